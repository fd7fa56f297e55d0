"""Uploaded files, kept in chunks so that any machine can read them and none holds one whole."""

import secrets
import time
from dataclasses import dataclass

from gateway.store.database import Database


@dataclass(frozen=True, slots=True)
class Upload:
    id: str
    """Random, so it cannot be guessed."""
    name: str
    actor: str
    created: int
    size: int


class Uploads:
    """Each chunk is a transaction of its own, so a large file holds up no other writer."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def begin(self, name: str, actor: str) -> str:
        """The id of a new upload, which nobody can find until it is completed."""
        upload_id = secrets.token_hex(16)
        self._database.execute_many(
            "INSERT INTO uploads (id, name, actor, created) VALUES (?, ?, ?, ?)",
            [(upload_id, name, actor, int(time.time()))],
        )
        return upload_id

    def append(self, upload_id: str, start: int, data: bytes) -> None:
        statement = "INSERT INTO upload_chunks (upload, start, data) VALUES (?, ?, ?)"
        self._database.execute_many(statement, [(upload_id, start, data)])

    def complete(self, upload_id: str, size: int) -> None:
        self._database.execute_many("UPDATE uploads SET size = ? WHERE id = ?", [(size, upload_id)])

    def find(self, upload_id: str) -> Upload | None:
        if not upload_id.isalnum():
            return None
        query = "SELECT id, name, actor, created, size FROM uploads WHERE id = ? AND size >= 0"
        return next((Upload(*row) for row in self._database.fetch(query, (upload_id,))), None)

    def chunk(self, upload_id: str, start: int) -> bytes:
        """The chunk that begins at byte `start`; empty if there is none."""
        query = "SELECT data FROM upload_chunks WHERE upload = ? AND start = ?"
        rows = self._database.fetch(query, (upload_id, start))
        return bytes(rows[0][0]) if rows else b""

    def older_than(self, moment: int) -> list[str]:
        query = "SELECT id FROM uploads WHERE created < ?"
        return [row[0] for row in self._database.fetch(query, (moment,))]

    def remove(self, upload_id: str) -> None:
        """The upload's own row goes last, so that an interrupted removal is found again."""
        database = self._database
        database.execute_many("UPDATE uploads SET size = NULL WHERE id = ?", [(upload_id,)])
        query = "SELECT upload, start FROM upload_chunks WHERE upload = ? LIMIT 32"
        while keys := [tuple(row) for row in database.fetch(query, (upload_id,))]:
            database.execute_many("DELETE FROM upload_chunks WHERE upload = ? AND start = ?", keys)
        database.execute_many("DELETE FROM uploads WHERE id = ?", [(upload_id,)])
