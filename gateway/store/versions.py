"""Reading the versions of records, whether current or earlier."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from gateway.store.database import Database, marks
from gateway.store.records import COLUMNS
from gateway.store.stored import StoredRecord

_CHUNK = 400


class Stamp(NamedTuple):
    """A version without its content."""

    change: int
    id: str
    version: int
    run: int


_STAMP = ", ".join(Stamp._fields)


class Versions:
    """Each query reads both tables at once, so a version being archived is met exactly once."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, record_id: str, version: int) -> StoredRecord | None:
        return self._first("version = ?", record_id, version)

    def as_of(self, record_id: str, moment: int) -> StoredRecord | None:
        """The version that was current at `moment`; None before the record came."""
        return self._first("modified <= ?", record_id, moment)

    def before(self, record_id: str, version: int, limit: int) -> list[StoredRecord]:
        """The versions below `version`, newest first."""
        return self._newest("version < ?", record_id, version, limit)

    def latest_by_hand(self, limit: int) -> list[StoredRecord]:
        """The records whose current version no run made, newest first."""
        query = f"SELECT {COLUMNS} FROM records WHERE run = 0 ORDER BY change DESC LIMIT ?"
        return self._database.packing.records(query, (limit,))

    def made_by(self, run: int, after: int) -> list[Stamp]:
        """The next few versions that a run made, in order of change."""
        clause = f"WHERE run = ? AND change > ? ORDER BY change LIMIT {_CHUNK}"
        query = (
            f"SELECT * FROM (SELECT {_STAMP} FROM records {clause}) r UNION ALL"
            f" SELECT * FROM (SELECT {_STAMP} FROM versions {clause}) v"
            f" ORDER BY change LIMIT {_CHUNK}"
        )
        return [Stamp(*row) for row in self._database.fetch(query, (run, after) * 2)]

    def stamps(self, ids: Sequence[str]) -> dict[str, list[Stamp]]:
        """Every version of each record, oldest first."""
        found: dict[str, list[Stamp]] = {}
        for row in sorted(self._among(Stamp._fields, "id", ids)):
            found.setdefault(row[1], []).append(Stamp(*row))
        return found

    def by_change(self, changes: Sequence[int]) -> dict[int, StoredRecord]:
        rows = (StoredRecord(*row) for row in self._among(StoredRecord._fields, "change", changes))
        return {row.change: row for row in rows}

    def _among(self, columns: Sequence[str], key: str, values: Sequence[object]) -> list[Any]:
        rows = []
        for start in range(0, len(values), _CHUNK):
            chunk = values[start : start + _CHUNK]
            query = _both(", ".join(columns), f"{key} IN ({marks(len(chunk))})")
            rows += self._database.packing.fetch(columns, query, (*chunk, *chunk))
        return rows

    def _first(self, test: str, record_id: str, bound: int) -> StoredRecord | None:
        return next(iter(self._newest(test, record_id, bound, 1)), None)

    def _newest(self, test: str, record_id: str, bound: int, limit: int) -> list[StoredRecord]:
        # Both may come straight from a URL, and the drivers refuse what does not fit a column.
        if not (record_id.isascii() and record_id.isalnum() and abs(bound) < 2**63):
            return []
        query = _both(COLUMNS, f"id = ? AND {test}") + " ORDER BY version DESC LIMIT ?"
        return self._database.packing.records(query, (record_id, bound, record_id, bound, limit))


def _both(columns: str, test: str) -> str:
    tables = ("records", "versions")
    return " UNION ALL ".join(f"SELECT {columns} FROM {table} WHERE {test}" for table in tables)
