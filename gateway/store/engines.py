"""How each kind of database is connected to."""

import re
import sqlite3
from collections.abc import Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from sqlalchemy import URL, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from gateway.store.errors import StoreError

WAIT_MS = 120_000
"""How long a writer waits for its turn."""
IN_BINARY = {"in_binary": True}
"""The execution options of a query that gives large values."""

_MOST_IDLE = 8
_AROUND_HOSTS = re.compile(r"([\w+]+://(?:[^:/]*(?::[^@]*)?@)?)([^/?@]*)([/?].*)?", re.DOTALL)
_HOST = re.compile(r"\[?(.*?)\]?(?::([0-9]*))?")
_POSTGRESQL_OPTIONS = {
    "connect_timeout": 10,
    "client_encoding": "utf8",
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "tcp_user_timeout": 60_000,
}
_PRAGMAS = (
    f"busy_timeout = {WAIT_MS}",
    "synchronous = FULL",
    "foreign_keys = ON",
    "wal_autocheckpoint = 16384",
    "journal_size_limit = 134217728",
)
# A batch stays in memory until it commits, and the index of ids from one batch to the next.
# Readers keep the default, since a larger cache only slows a scan.
_WRITER_PRAGMAS = ("cache_size = -24000", "cache_spill = 8192")


class SqliteReaders:
    """Connections for single queries. The engine's pool would take ten times as long as one."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.idle: list[sqlite3.Connection] = []

    def fetch(self, sql: str, parameters: Sequence[object]) -> list[Any]:
        try:
            reader = self.idle.pop()
        except IndexError:
            reader = sqlite3.connect(self._path, isolation_level=None, check_same_thread=False)
            _configure(reader, _PRAGMAS)
        try:
            with closing(reader.cursor()) as cursor:
                return cursor.execute(sql, parameters).fetchall()
        finally:
            if len(self.idle) < _MOST_IDLE:
                self.idle.append(reader)
            else:
                reader.close()

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self.idle.pop().close()


def _configure(connection: sqlite3.Connection, pragmas: Sequence[str]) -> None:
    for pragma in pragmas:
        connection.execute(f"PRAGMA {pragma}")


def sqlite_engine(path: Path) -> Engine:
    # With no isolation level the driver opens no transactions; `Database.writing` does.
    engine = create_engine(
        URL.create("sqlite", database=str(path)),
        connect_args={"isolation_level": None},
        max_overflow=-1,
        pool_use_lifo=True,
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _record: object) -> None:
        _configure(connection, _PRAGMAS + _WRITER_PRAGMAS)

    @event.listens_for(engine, "invalidate")
    def give_up_turn(connection: sqlite3.Connection, _record: object, _error: object) -> None:
        # Ctrl-C within a statement discards the connection. Closing it would not be enough: SQLite
        # keeps the write lock for as long as the traceback keeps the statement's cursor.
        with suppress(sqlite3.Error):
            connection.rollback()

    return engine


def postgresql_engine(location: str) -> Engine:
    try:
        url = _url_of(location)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgres", "postgresql"):
        raise StoreError(
            "The setting database_url must look like postgresql://user:password@host/database. "
            "Leave it empty to use SQLite."
        )
    try:
        engine = create_engine(
            url.set(drivername="postgresql+psycopg"),
            connect_args={k: v for k, v in _POSTGRESQL_OPTIONS.items() if k not in url.query},
            pool_pre_ping=True,
            max_overflow=30,
        )
    except ArgumentError as error:
        raise StoreError(f"The setting database_url cannot be used: {error}") from None
    except ImportError:
        raise StoreError(
            "PostgreSQL needs its driver. Install the gateway with the [postgresql] extra."
        ) from None

    @event.listens_for(engine, "connect", insert=True)
    def notice_pooler(connection: Any, _record: object) -> None:
        # A pooler greets us with a process id of its own making. It may give each transaction
        # another session, which lacks our prepared statements or has others of the same names.
        (process,) = connection.execute("SELECT pg_backend_pid()").fetchone()
        connection.rollback()
        if process != connection.info.backend_pid:
            connection.prepare_threshold = None

    @event.listens_for(engine, "before_cursor_execute")
    def choose_format(_connection: object, cursor: Any, *rest: Any) -> None:
        # As text, every byte of a record would travel as two hexadecimal digits.
        context = rest[2]
        if context and context.execution_options.get("in_binary"):
            cursor.format = engine.dialect.loaded_dbapi.pq.Format.BINARY

    return engine


def _url_of(location: str) -> URL:
    """SQLAlchemy takes libpq's several hosts, or its escaped socket folder, only in the query."""
    parts = _AROUND_HOSTS.fullmatch(location)
    if not parts or not {",", "%"} & set(parts[2]):
        return make_url(location)
    found = [match for each in parts[2].split(",") if (match := _HOST.fullmatch(each))]
    query = {"host": ",".join(unquote(each[1]) for each in found)}
    if len(found) > 1 or found[0][2]:
        query["port"] = ",".join(each[2] or "" for each in found)
    return make_url(parts[1] + (parts[3] or "")).update_query_dict(query)
