"""Leases, by which processes on any number of machines agree on who does a piece of work."""

import os
import socket
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from gateway.store.database import Database
from gateway.store.errors import StoreError
from schemas import GatewayError


class ClaimError(GatewayError):
    """Another process holds the claim."""


@dataclass(frozen=True, slots=True)
class Claim:
    name: str
    token: str
    database: Database

    def check(self) -> None:
        """Raise if the claim ran out and was taken over. Within a transaction, that is final."""
        query = "SELECT 1 FROM claims WHERE name = ? AND token = ?"
        if not self.database.fetch(query, (self.name, self.token)):
            raise ClaimError(f"Another process has taken over {self.name!r}.")


class Leases:
    """A claim lasts `seconds` unless renewed, and its holder renews it for as long as it lives."""

    def __init__(self, database: Database, seconds: int) -> None:
        self._database = database
        self._seconds = seconds
        # The database's clock is the only one that all machines share.
        self._now = (
            "CAST(strftime('%s', 'now') AS INTEGER)"
            if database.path
            else "CAST(extract(epoch FROM clock_timestamp()) AS BIGINT)"
        )

    def held(self, name: str) -> bool:
        """Whether a living process holds the claim."""
        query = f"SELECT machine, process FROM claims WHERE name = ? AND expires >= {self._now}"
        return any(
            machine != _machine() or _may_be_alive(process)
            for machine, process in self._database.fetch(query, (name,))
        )

    @contextmanager
    def hold(self, name: str) -> Iterator[Claim]:
        """Hold the claim `name` for the length of the block, or raise `ClaimError`."""
        database = self._database
        claim = Claim(name, uuid.uuid4().hex, database)
        with database.writing():
            if self.held(name):
                raise ClaimError(f"Another process is at work on {name!r}. Wait for it to end.")
            database.execute_many("DELETE FROM claims WHERE name = ?", [(name,)])
            database.execute_many(
                "INSERT INTO claims (name, token, machine, process, expires)"
                f" VALUES (?, ?, ?, ?, {self._now} + ?)",
                [(name, claim.token, _machine(), os.getpid(), self._seconds)],
            )
        released = threading.Event()
        threading.Thread(target=self._renew, args=(claim, released), daemon=True).start()
        try:
            yield claim
        finally:
            released.set()
            # If the store is away, the claim runs out by itself.
            with suppress(StoreError):
                database.execute_many("DELETE FROM claims WHERE token = ?", [(claim.token,)])

    def _renew(self, claim: Claim, released: threading.Event) -> None:
        statement = f"UPDATE claims SET expires = {self._now} + ? WHERE token = ?"
        while not released.wait(self._seconds / 4):
            with suppress(StoreError):
                self._database.execute_many(statement, [(self._seconds, claim.token)])


def _machine() -> str:
    """Names the space in which process ids mean the same: containers may share a host name."""
    with suppress(OSError):
        return f"{socket.gethostname()} {Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()


def _may_be_alive(process: int) -> bool:
    """Spares the wait for a claim to run out when its holder died on this very machine."""
    if sys.platform == "win32":  # There, signal 0 is not a mere question.
        return True
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass
    return True
