"""The database's integrity checks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Select, Table, func, select
from sqlalchemy.exc import ProgrammingError

from gateway.store.changes import memberships_of
from gateway.store.checksums import Checksums
from gateway.store.database import Database
from gateway.store.errors import StoreError
from gateway.store.packing import UnpackingError
from gateway.store.records import COLUMNS
from gateway.store.stored import StoredRecord
from gateway.store.tables import whole_schema
from gateway.store.tables.core import memberships, records

RECORD_TABLES = ("records", "versions")

_BATCH = 500
_PRIME = 1_000_003


class Unpackable(NamedTuple):
    """A row with a frame that is damaged, or whose dictionary is damaged or missing."""

    id: str
    source: str
    identifier: str
    version: int


class Integrity:
    """Each check reads a store that others may be writing to, and raises no false alarm."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def structure(self) -> list[str]:
        """SQLite's complaints about its pages, indexes and keys. PostgreSQL has no such check."""
        if self._database.path is None:
            return []
        self._database.check_file()
        fetch = self._database.fetch
        faults = [" ".join(text.split()) for (text,) in fetch("PRAGMA integrity_check(20)")]
        orphaned = sorted({(row[0], row[2]) for row in fetch("PRAGMA foreign_key_check")})
        orphans = [f"{table} refers to rows that {parent} lacks" for table, parent in orphaned]
        return [fault for fault in faults if fault != "ok"] + orphans

    def unreadable_tables(self) -> list[str]:
        """The tables, besides those of records, that are missing or cannot be read to the end."""
        tables = (t for t in whole_schema().sorted_tables if t.name not in RECORD_TABLES)
        return [str(table.name) for table in tables if not self._is_readable(table)]

    def rows(self, table: str) -> Iterator[StoredRecord | Unpackable | int]:
        """Every row of one of `RECORD_TABLES`; for one that cannot be read, its change number."""
        fetch, after = self._database.fetch, -1
        rest = f"FROM {table} WHERE change > ? ORDER BY change LIMIT {_BATCH}"
        while True:
            try:
                batch = self._database.packing.records(f"SELECT {COLUMNS} {rest}", (after,))
                changes = [row.change for row in batch]
                yield from batch
            except StoreError:
                changes = [change for (change,) in fetch(f"SELECT change {rest}", (after,))]
                for change in changes:
                    yield from self._alone(table, change)
            if not changes or changes[-1] <= after:
                return
            after = changes[-1]

    def damaged_dictionaries(self) -> dict[int, str]:
        """The source of each, by id."""
        return self._database.packing.dictionaries.damaged()

    def checksums_from(self, change: int) -> dict[int, Checksums]:
        """The next checksums, by change number."""
        query = "SELECT change, content, oai_dc FROM checksums WHERE change >= ? ORDER BY change"
        rows = self._database.fetch(f"{query} LIMIT {_BATCH}", (change,))
        return {number: Checksums(*sums) for number, *sums in rows}

    def counters_are_behind(self) -> bool:
        """Whether the next change would get a number or a datestamp earlier than a record's."""
        return not self._database.fetch(
            "SELECT 1 FROM state WHERE change >= (SELECT coalesce(max(change), 0) FROM records)"
            " AND clock >= (SELECT coalesce(max(datestamp), 0) FROM records)"
        )

    def wrong_sets(self) -> list[str]:
        """The sets whose lists of members differ from what the records say."""
        difference: Counter[tuple[str, int]] = Counter()
        with self._database.snapshot(), self._database.reading() as connection:
            by_columns = connection.execute(_tally(records, "set_list", "openaire"))
            for set_list, openaire, *sums in map(list, by_columns):
                for spec in memberships_of(str(set_list), openaire):
                    difference.update({(spec, place): int(n) for place, n in enumerate(sums)})
            for spec, *sums in connection.execute(_tally(memberships, "spec")):
                difference.subtract({(spec, place): int(n) for place, n in enumerate(sums)})
        return sorted({spec for (spec, _), left in difference.items() if left})

    def relist(self, spec: str) -> None:
        """Make a set's list of members afresh from the records, in one transaction."""
        database, after = self._database, 0
        query = "SELECT change, set_list, openaire FROM records WHERE change > ? ORDER BY change"
        with database.writing():
            database.execute_many("DELETE FROM memberships WHERE spec = ?", [(spec,)])
            while rows := database.fetch(f"{query} LIMIT 10000", (after,)):
                after = rows[-1][0]
                database.execute_many(
                    "INSERT INTO memberships (spec, change) VALUES (?, ?)",
                    [(spec, change) for change, *sets in rows if spec in memberships_of(*sets)],
                )

    def _is_readable(self, table: Table) -> bool:
        try:
            with self._database.reading() as connection:
                for _ in connection.execute(select(table).execution_options(yield_per=50)):
                    pass
        except (StoreError, ProgrammingError, ValueError, TypeError):
            self._database.fetch("SELECT 1")  # A server that is away has not lost a table.
            return False
        return True

    def _alone(self, table: str, change: int) -> Sequence[StoredRecord | Unpackable | int]:
        try:
            query = f"SELECT {COLUMNS} FROM {table} WHERE change = ?"
            return self._database.packing.records(query, (change,))
        except UnpackingError:
            query = f"SELECT {', '.join(Unpackable._fields)} FROM {table} WHERE change = ?"
            return [Unpackable(*row) for row in self._database.fetch(query, (change,))]
        except StoreError:
            self._database.fetch("SELECT 1")
            return [change]


def _tally(table: Table, *by: str) -> Select[Any]:
    """Sums that tell one group of change numbers from another, with no need to hold either."""
    groups, small = [table.c[name] for name in by], table.c.change % _PRIME
    sums = func.count(), func.sum(table.c.change), func.sum(small * small % _PRIME)
    return select(*groups, *sums).group_by(*groups)
