"""The store: the database of record, and the only package with SQL."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from gateway.store.accounts import Accounts, Sessions, Tokens
from gateway.store.attempts import Attempts
from gateway.store.audit import AuditLog, watching_commits
from gateway.store.changes import Changes
from gateway.store.copying import Reader, reading
from gateway.store.database import Database
from gateway.store.documents import Documents
from gateway.store.erasing import Erasing
from gateway.store.errors import StoreError
from gateway.store.files import Files
from gateway.store.integrity import Integrity
from gateway.store.jobs import Jobs
from gateway.store.leases import Leases
from gateway.store.listings import Listings
from gateway.store.migrate import migrate
from gateway.store.preservation import Events, FixityChecks, SignedManifests
from gateway.store.quarantine import Quarantine
from gateway.store.records import Records
from gateway.store.runs import Runs
from gateway.store.seen_records import SeenRecords
from gateway.store.sources import Sources
from gateway.store.uploads import Uploads
from gateway.store.versions import Versions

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
        self.erasing = Erasing(database)
        self.claims = Leases(database, claim_seconds)
        self.accounts = Accounts(database)
        self.sessions = Sessions(database)
        self.tokens = Tokens(database)
        self.attempts = Attempts(database)
        self.audit = AuditLog(database)
        self.files = Files(database)
        self.events = Events(database)
        self.signed_manifests = SignedManifests(database)
        self.fixity_checks = FixityChecks(database)
        self.integrity = Integrity(database)
        self.jobs = Jobs(database)
        self.listings = Listings(database)
        self.uploads = Uploads(database)
        self.versions = Versions(database)

    def seen_records(self, source: str) -> SeenRecords:
        return SeenRecords(self.database, source)

    def snapshot(self) -> AbstractContextManager[object]:
        """Make all that this thread reads in the block come from one moment."""
        return self.database.snapshot()

    def table_reader(self) -> AbstractContextManager[Reader]:
        """Whole tables as they are at one moment, for a backup."""
        return reading(self.database)

    def watching_commits(self) -> AbstractContextManager[threading.Event]:
        """Gives an event that is set once anything is committed in the block."""
        return watching_commits(self.database)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Make all that this thread does to the store in the block one step. Keep it short."""
        with self.database.writing():
            yield

    def close(self) -> None:
        self.database.close()
