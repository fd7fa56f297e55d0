"""Recent attempts to sign in, which every machine counts together."""

import time
from typing import NamedTuple

from gateway.store.database import Database


class Attempt(NamedTuple):
    name_digest: str
    address: str
    expires: int


class Attempts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def like(self, attempt: Attempt) -> list[Attempt]:
        """Those still counted that share its name or its address, oldest first."""
        rows = self._database.fetch(
            "SELECT name_digest, address, expires FROM sign_in_attempts"
            " WHERE (name_digest = ? OR address = ?) AND expires > ? ORDER BY expires",
            (attempt.name_digest, attempt.address, int(time.time())),
        )
        return [Attempt(*row) for row in rows]

    def add(self, attempt: Attempt) -> None:
        execute = self._database.execute_many
        with self._database.writing():
            execute("DELETE FROM sign_in_attempts WHERE expires <= ?", [(int(time.time()),)])
            execute(
                "INSERT INTO sign_in_attempts (name_digest, address, expires) VALUES (?, ?, ?)",
                [attempt],
            )

    def forget(self, name_digest: str, address: str | None = None) -> None:
        """Stop counting the attempts at a name: those from one address, or all."""
        statement = "DELETE FROM sign_in_attempts WHERE name_digest = ?"
        if address is None:
            self._database.execute_many(statement, [(name_digest,)])
        else:
            self._database.execute_many(f"{statement} AND address = ?", [(name_digest, address)])
