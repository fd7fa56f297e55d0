"""Copying whole tables from one database to another, of either kind.

Rows travel in frames: MessagePack arrays of rows, with JSON columns as their text.
"""

import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from hashlib import sha256
from typing import Any, NamedTuple

import msgspec
from sqlalchemy import JSON, Connection, Table, Text, cast, func, select, table, text
from sqlalchemy.exc import DBAPIError, IntegrityError, ProgrammingError

from gateway.store.database import Database, marks
from gateway.store.errors import StoreError
from gateway.store.migrate import FORMAT, known_format, stored_format, upgrade
from gateway.store.tables import whole_schema

# Claims belong to processes, which do not come along.
_LEFT_BEHIND = ("claims",)
_FRAME_BYTES = 4 * 2**20
_MOST_ROWS = 5000


class Layout(msgspec.Struct, frozen=True):
    """What has to be known of a table to load its frames."""

    name: str
    columns: tuple[str, ...]
    counter: tuple[str, int] | None = None
    """The column that numbers new rows, and the last number given out, even to a deleted row."""


class Frame(NamedTuple):
    rows: int
    data: bytes


class Reader:
    """The tables of a store in this release's format, at one moment."""

    def __init__(self, database: Database, connection: Connection) -> None:
        self._is_sqlite = database.path is not None
        self._connection = connection
        self._tables = {str(each.name): each for each in _tables()}
        self._results = ExitStack()

    def close(self) -> None:
        """End the reading of any table that was left half read."""
        self._results.close()

    def layouts(self) -> list[Layout]:
        """In an order in which they can be loaded."""
        return [
            Layout(name, tuple(str(c.name) for c in each.columns), self._counter(each))
            for name, each in self._tables.items()
        ]

    def frames(self, name: str) -> Iterator[Frame]:
        columns = self._tables[name].columns
        plain = (cast(each, Text) if isinstance(each.type, JSON) else each for each in columns)
        query = select(*plain).execution_options(stream_results=True)
        result, size = self._results.enter_context(self._connection.execute(query)), 1
        while rows := result.fetchmany(size):
            data = msgspec.msgpack.encode([tuple(row) for row in rows])
            yield Frame(len(rows), data)
            fitting = size * _FRAME_BYTES // len(data)
            size = max(min(fitting, size * 4, _MOST_ROWS), 1)

    def counts(self) -> dict[str, int]:
        return {name: _count(self._connection, name) for name in self._tables}

    def fingerprint(self, name: str) -> int:
        """The same for the same rows, in any order and on either database."""
        rows = (row for frame in self.frames(name) for row in msgspec.msgpack.decode(frame.data))
        return sum(int.from_bytes(sha256(msgspec.msgpack.encode(row)).digest()) for row in rows)

    def _counter(self, of: Table) -> tuple[str, int] | None:
        if (numbered := of.autoincrement_column) is None:
            return None
        query = (
            "SELECT seq FROM sqlite_sequence WHERE name = :table"
            if self._is_sqlite
            else "SELECT pg_sequence_last_value(pg_get_serial_sequence(:table, :column))"
        )
        given = self._connection.scalar(text(query), {"table": of.name, "column": numbered.name})
        highest = self._connection.scalar(select(func.max(numbered)))
        return str(numbered.name), max(given or 0, highest or 0)


@contextmanager
def reading(database: Database) -> Iterator[Reader]:
    """No writer is held up meanwhile."""
    with (
        database.snapshot(),
        database.reading() as connection,
        closing(Reader(database, connection)) as reader,
    ):
        yield reader


class Loader:
    """Fills the empty tables of a store."""

    def __init__(self, database: Database, connection: Connection) -> None:
        self._database = database
        self._connection = connection
        self._quoted = connection.dialect.identifier_preparer.quote

    def load(self, layout: Layout, frames: Iterable[bytes]) -> int:
        """Returns how many rows the table holds afterwards."""
        target = f"{self._quoted(layout.name)} ({', '.join(map(self._quoted, layout.columns))})"
        for frame in frames:
            rows = msgspec.msgpack.decode(frame, type=list[tuple[Any, ...]])
            if self._database.path:
                statement = f"INSERT INTO {target} VALUES ({marks(len(layout.columns))})"
                self._database.execute_many(statement, rows)
            else:
                self._copy(f"COPY {target} FROM STDIN", rows)
        if layout.counter and layout.counter[1]:
            self._set_counter(layout.name, *layout.counter)
        return _count(self._connection, layout.name)

    def begin_anew(self, *, redate: bool) -> str:
        """Mark a store that has gone back in time, and give its new identity.

        Its change numbers will be given out again, so no token or index of its past may count.
        """
        identity, now = uuid.uuid4().hex, int(time.time())
        self._database.execute_many(
            "UPDATE state SET identity = ?, clock = CASE WHEN clock > ? THEN clock ELSE ? END",
            [(identity, now, now)],
        )
        if redate:
            statement = "UPDATE records SET datestamp = (SELECT clock FROM state)"
            self._connection.exec_driver_sql(statement)
        return identity

    def _copy(self, statement: str, rows: Sequence[Sequence[object]]) -> None:
        driver: Any = self._connection.connection.driver_connection
        try:
            with driver.cursor() as cursor, cursor.copy(statement) as copy:
                for row in rows:
                    copy.write_row(row)
        except self._connection.dialect.loaded_dbapi.Error as error:
            raise DBAPIError(statement, None, error) from error

    def _set_counter(self, name: str, numbered: str, last: int) -> None:
        if self._database.path:
            self._database.execute_many("DELETE FROM sqlite_sequence WHERE name = ?", [(name,)])
            statement = "INSERT INTO sqlite_sequence (name, seq) VALUES (?, ?)"
            self._database.execute_many(statement, [(name, last)])
        else:
            query = "SELECT setval(pg_get_serial_sequence(?, ?), ?)"
            self._database.fetch(query, (name, numbered, last))


@contextmanager
def loading(database: Database, format_: str) -> Iterator[Loader]:
    """Give an unused database the tables of a format, to be filled in one transaction.

    At its end they are brought to this release's format.
    """
    try:
        with database.writing() as connection:
            if not is_unused(database):
                raise StoreError(f"The store at {database} has come into use. Nothing was changed.")
            if stored_format(connection):
                whole_schema().drop_all(connection)
                connection.exec_driver_sql("DROP TABLE alembic_version")
            upgrade(connection, format_)
            connection.exec_driver_sql("DELETE FROM state")
            if database.path:
                connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
            yield Loader(database, connection)
            upgrade(connection, FORMAT)
            if not database.path:
                # Until the planner has statistics, it may read whole tables for one page.
                connection.exec_driver_sql(f"ANALYZE {', '.join(t.name for t in _tables())}")
    except (IntegrityError, ProgrammingError) as error:
        cause = str(error.orig).partition("\n")[0]
        raise StoreError(
            f"The database at {database} refused the copy: {cause}. Nothing was kept. "
            "Use a database of the gateway's own, in which it may create tables."
        ) from error


def is_unused(database: Database) -> bool:
    """Whether there is no store, or only the empty one that any command makes on opening it."""
    found = known_format(database)
    if found != FORMAT:
        return found is None
    with database.reading() as connection:
        probes = (select(1).select_from(t).limit(1) for t in _tables() if t.name != "state")
        return not any(connection.scalar(probe) for probe in probes)


@contextmanager
def alone_with(database: Database) -> Iterator[Reader]:
    """Shut every other process out of a SQLite store until `database` is closed.

    It is an error if one has the store open, even idly.
    """
    database.keep_locks()
    try:
        with database.writing(wait_ms=1000):
            pass
    except StoreError as error:
        raise StoreError(
            f"Another process has {database} open. Stop `gateway serve`, every worker and every "
            "other command, then try again."
        ) from error
    with database.writing() as connection, closing(Reader(database, connection)) as reader:
        yield reader


def _tables() -> list[Table]:
    return [each for each in whole_schema().sorted_tables if each.name not in _LEFT_BEHIND]


def _count(connection: Connection, name: str) -> int:
    return connection.scalar(select(func.count()).select_from(table(name))) or 0
