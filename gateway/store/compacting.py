"""Dropping earlier versions, and giving their space back to the disk."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from gateway.store.database import Database

_BATCH = 2000
_OLD_VERSIONS = f"""
SELECT v.change, v.run, coalesce(n.run, r.run), coalesce(n.modified, r.modified),
       r.version - v.version
FROM (SELECT change, id, version, run FROM versions WHERE change > ?
      ORDER BY change LIMIT {_BATCH}) v
JOIN records r ON r.id = v.id
LEFT JOIN versions n ON n.id = v.id AND n.version = v.version + 1
ORDER BY v.change"""


class OldVersion(NamedTuple):
    change: int
    run: int
    next_run: int
    """The run that replaced it, and whose undoing would bring it back."""
    replaced: int
    """When that was."""
    later: int
    """How many versions have come since."""


class Compacting:
    def __init__(self, database: Database) -> None:
        self._database = database

    def old_versions(self) -> Iterator[OldVersion]:
        """Every version that is not current, in order of change."""
        after = 0
        while rows := self._database.fetch(_OLD_VERSIONS, (after,)):
            after = rows[-1][0]
            yield from (OldVersion(*row) for row in rows)

    def drop(self, changes: Sequence[int]) -> None:
        """In short transactions, so that other writers get their turns."""
        for start in range(0, len(changes), _BATCH):
            keys = [(change,) for change in changes[start : start + _BATCH]]
            with self._database.writing():
                for table in ("versions", "checksums"):
                    self._database.execute_many(f"DELETE FROM {table} WHERE change = ?", keys)

    def size(self) -> int:
        """The bytes that the store takes on the disk."""
        if path := self._database.path:
            return sum(each.stat().st_size for each in (path, Path(f"{path}-wal")) if each.exists())
        query = (
            "SELECT sum(pg_total_relation_size(c.oid)) FROM pg_class c JOIN pg_namespace n"
            " ON n.oid = c.relnamespace WHERE c.relkind = 'r' AND n.nspname = current_schema()"
        )
        return int(self._database.fetch(query)[0][0])

    def return_space(self) -> bool:
        """False if a reader of SQLite was in the way, so that the file shrinks only later."""
        with self._database.outside_transactions() as connection:
            if self._database.path:
                connection.exec_driver_sql("VACUUM")
                return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]
            # Writing `records` anew would shut out every reader, and it reuses its space anyway.
            connection.exec_driver_sql("VACUUM (FULL, ANALYZE) versions, checksums")
            connection.exec_driver_sql("VACUUM (ANALYZE) records, memberships, upload_chunks")
            return True
