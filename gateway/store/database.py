"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from filelock import FileLock
from sqlalchemy import Connection, CursorResult
from sqlalchemy.exc import DBAPIError, IntegrityError, ProgrammingError

from gateway.store.engines import (
    IN_BINARY,
    WAIT_MS,
    SqliteReaders,
    postgresql_engine,
    sqlite_engine,
)
from gateway.store.errors import StoreError
from gateway.store.packing import Packing
from gateway.store.sqlite_file import check_present

# The advisory lock that makes PostgreSQL's writers take turns, as SQLite's do.
_WRITE_LOCK = 0x6F61695F6777
# A machine that vanishes in mid-transaction would otherwise keep that lock for hours.
_SILENCE_MS = 60_000
_KEPT = "What was reported as stored is kept."
_OWN_DATABASE = "Use a database of the gateway's own, in which it may create tables."
_ADVICE: dict[int | str, str] = {
    # PostgreSQL's codes for a missing privilege, no usable schema, and a table that is in the way.
    "42501": f"{_OWN_DATABASE} Make its user the owner, or GRANT ALL ON SCHEMA public to it.",
    "3F000": _OWN_DATABASE,
    "42P07": _OWN_DATABASE,
    sqlite3.SQLITE_FULL: f"{_KEPT} Make room on the disk, then try again.",
    sqlite3.SQLITE_IOERR: f"{_KEPT} Check the disk and its free space, then try again.",
    sqlite3.SQLITE_CORRUPT: "It is damaged: run `gateway verify`, and restore a backup.",
    sqlite3.SQLITE_NOTADB: "It is damaged: restore a backup into a new home.",
}


class _ThisThread(threading.local):
    transaction: Connection | None = None
    snapshot: Connection | None = None


class Database:
    """One database. Writers take turns, so change numbers become visible in order."""

    def __init__(self, location: Path | str) -> None:
        self.path = location if isinstance(location, Path) else None
        """The SQLite file; None on PostgreSQL."""
        self.engine = (
            sqlite_engine(location) if isinstance(location, Path) else postgresql_engine(location)
        )
        self._local = _ThisThread()
        self.readers = SqliteReaders(self.path) if self.path else None
        self.packing = Packing(self)
        """Rows of records and versions are read and written through this."""

    def __str__(self) -> str:
        url = self.engine.url.difference_update_query(["password", "sslpassword"])
        return str(self.path or url.set(drivername="postgresql").render_as_string())

    @property
    def in_transaction(self) -> bool:
        """Whether this thread holds the write lock."""
        return self._local.transaction is not None

    def close(self) -> None:
        if self.readers:
            self.readers.close()
        self.engine.dispose()

    def check_file(self) -> None:
        """Raise if the SQLite file is gone or emptied, which open connections do not notice."""
        if self.path:
            check_present(self.path)

    def keep_locks(self) -> None:
        """From here on use one connection to SQLite, which gives up no lock until `close`."""
        self.close()
        self.readers = None
        self.fetch("PRAGMA locking_mode = EXCLUSIVE")

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection that never waits for a writer; within `writing`, that transaction's."""
        if current := self._local.transaction or self._local.snapshot:
            yield current
            return
        with self._connected() as connection:
            yield connection

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Let all that this thread reads in the block show the store at one moment."""
        with self._connected() as connection:
            connection.exec_driver_sql(
                "BEGIN" if self.path else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"
            )
            outer, self._local.snapshot = self._local.snapshot, connection
            try:
                yield
            finally:
                self._local.snapshot = outer

    @contextmanager
    def outside_transactions(self) -> Iterator[Connection]:
        """A connection for ``VACUUM``."""
        with self._connected() as connection:
            yield (
                connection
                if self.path
                else connection.execution_options(isolation_level="AUTOCOMMIT")
            )

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            is_setup = getattr(error.orig, "sqlstate", None) in _ADVICE
            if isinstance(error, IntegrityError | ProgrammingError) and not is_setup:
                raise
            raise self._failure(error.orig) from error

    def _failure(self, error: BaseException | None) -> StoreError:
        cause = " ".join(str(error).partition("\nLINE ")[0].split()).rstrip(".")
        code = getattr(error, "sqlstate", None) or getattr(error, "sqlite_errorcode", 0) & 0xFF
        advice = _ADVICE.get(code, f"{_KEPT} Mend the cause, then try again.")
        return StoreError(f"The store at {self} failed: {cause}. {advice}")

    @contextmanager
    def writing(self, *, wait_ms: int = WAIT_MS) -> Iterator[Connection]:
        """The one write transaction. Nested uses in a thread join the outermost.

        If another writer's turn outlasts `wait_ms`, that is a `StoreError`.
        """
        if self._local.transaction:
            yield self._local.transaction
            return
        with self._connected() as connection:
            self._take_turn(connection, wait_ms)
            self._local.transaction = connection
            try:
                yield connection
                connection.commit()
            finally:
                self._local.transaction = None

    def _take_turn(self, connection: Connection, wait_ms: int) -> None:
        execute = connection.exec_driver_sql
        if self.path is None:
            execute(
                f"SELECT set_config('lock_timeout', '{wait_ms}', true),"
                f" set_config('idle_in_transaction_session_timeout', '{_SILENCE_MS}', true)"
            )
            execute(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
            return
        execute(f"PRAGMA busy_timeout = {wait_ms}")
        try:
            with ExitStack() as stack:
                # SQLite's waiters only poll, and would seldom hit the gap between an import's
                # batches. Whoever waits holds this lock, which the import has to pass again.
                # It is only a courtesy, so a timeout or a file that cannot be made is no matter.
                with suppress(OSError):
                    queue = FileLock(f"{self.path}.queue")
                    stack.enter_context(queue.acquire(min(wait_ms / 1000, 10), poll_interval=0.002))
                execute("BEGIN IMMEDIATE")
        finally:
            execute(f"PRAGMA busy_timeout = {WAIT_MS}")

    def fetch(self, sql: str, parameters: Sequence[object] = ()) -> list[Any]:
        """The rows of a query with ``?`` marks, as the driver gives them: for hot paths."""
        if self.readers and not (self._local.transaction or self._local.snapshot):
            try:
                return self.readers.fetch(sql, parameters)
            except sqlite3.DatabaseError as error:
                raise self._failure(error) from error
        with self.reading() as connection:
            result = connection.exec_driver_sql(self._marked(sql), tuple(parameters), IN_BINARY)
            try:
                return list(result.cursor.fetchall())
            except self.engine.dialect.loaded_dbapi.Error as error:
                raise DBAPIError(sql, None, error) from error
            finally:
                result.close()

    def execute_many(self, sql: str, rows: Sequence[tuple[object, ...]]) -> None:
        """Run a statement with ``?`` marks once for each row: for hot paths."""
        if rows:
            with self.writing() as connection:
                connection.exec_driver_sql(self._marked(sql), rows)

    def _marked(self, sql: str) -> str:
        return sql if self.path else sql.replace("?", "%s")


def marks(count: int) -> str:
    return ", ".join("?" * count)


def inserted_id(result: CursorResult[Any]) -> int:
    """The number of a new row. SQLite has ``RETURNING`` only from 3.35, and RHEL 9 has 3.34."""
    assert result.inserted_primary_key
    return int(result.inserted_primary_key[0])
