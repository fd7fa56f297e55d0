"""The store: the only truth, and the only place with SQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gateway.store.changes import Changes
from gateway.store.claims import Claims
from gateway.store.database import Database
from gateway.store.documents import Documents
from gateway.store.errors import StoreError
from gateway.store.migrate import migrate
from gateway.store.quarantine import Quarantine
from gateway.store.records import Records
from gateway.store.runs import Runs
from gateway.store.sources import Sources

__all__ = ["Store", "StoreError"]


class Store:
    """A SQLite file or a PostgreSQL URL, opened in this release's format."""

    def __init__(self, location: Path | str, *, claim_seconds: int = 60) -> None:
        self.database = database = Database(location)
        try:
            migrate(database)
        except BaseException:
            database.close()
            raise
        self.records = Records(database)
        self.changes = Changes(database)
        self.sources = Sources(database)
        self.runs = Runs(database)
        self.quarantine = Quarantine(database)
        self.documents = Documents(database)
        self.claims = Claims(database, claim_seconds)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make all that this thread does to the store in the block one step. Keep it short."""
        with self.database.writing():
            yield

    def close(self) -> None:
        self.database.close()
