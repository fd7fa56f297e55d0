"""Packing stored rows anew: those that are plain, and those whose dictionary is retired."""

from collections.abc import Sequence
from typing import Any

from gateway.store.database import Database
from gateway.store.errors import StoreError
from gateway.store.packing import PARTS, UnpackingError, dictionary_of

_BATCH = 1000
_ASSIGNMENTS = ", ".join(f"{part} = ?" for part in PARTS)
# In this order, since a row moves from the first to the second and never back.
_TABLES = ("records", "versions")


class Repacking:
    """No content changes, so neither does a change number. Each batch is a transaction."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._packing = database.packing

    def pack_all(self) -> None:
        """Pack every source that has records enough."""
        self._repack({name for (name,) in self._database.fetch("SELECT name FROM sources")})

    def drop_retired(self) -> bool:
        """False if a retired dictionary has to stay, for a row that cannot be unpacked."""
        return self._repack(set(self._packing.dictionaries.retired().values()))

    def _repack(self, sources: set[str]) -> bool:
        dictionaries = self._packing.dictionaries
        # Only what was retired before the walk is sure to be unused after it.
        retired = {number: of for number, of in dictionaries.retired().items() if of in sources}
        for source in sources:
            self._packing.train(source)
        if not (packed := {*filter(dictionaries.in_use, sources), *retired.values()}):
            return True
        needed = {number for table in _TABLES for number in self._walk(table, packed)}
        dictionaries.drop(retired.keys() - needed)
        return needed.isdisjoint(retired)

    def _walk(self, table: str, sources: set[str]) -> set[int]:
        """Gives the dictionaries of the rows that had to be left as they are."""
        after, needed = 0, set[int]()
        query = (
            f"SELECT source, change, id, {', '.join(PARTS)} FROM {table}"
            f" WHERE change > ? ORDER BY change LIMIT {_BATCH}"
        )
        while True:
            with self._database.writing():
                if not (rows := self._database.fetch(query, (after,))):
                    return needed
                after = rows[-1][1]
                for source in sources.intersection(row[0] for row in rows):
                    needed |= self._renew(table, source, [r[1:] for r in rows if r[0] == source])

    def _renew(self, table: str, source: str, rows: Sequence[Any]) -> set[int]:
        in_use, needed = set(self._packing.dictionaries.in_use(source).values()), set[int]()
        due = [row for row in rows if any(d and dictionary_of(d) not in in_use for d in row[2:])]
        try:
            self._rewrite(table, source, due)
        except UnpackingError:
            for row in due:
                try:
                    self._rewrite(table, source, [row])
                except UnpackingError:
                    needed.update(map(dictionary_of, row[2:]))
        return needed

    def _rewrite(self, table: str, source: str, rows: Sequence[Any]) -> None:
        if not rows:
            return
        changes, ids, *columns = zip(*rows, strict=True)
        written = []
        for pack, column in zip(self._packing.packers(source), columns, strict=True):
            plain = self._packing.unpack(column, ids)
            # What damage has turned into text or a number is left for `gateway verify` to find.
            written.append([pack(data) if isinstance(data, bytes) else data for data in plain])
            if self._packing.unpack(written[-1], ids) != plain:
                raise StoreError("Packing would have changed a record, and was stopped.")
        self._database.execute_many(
            f"UPDATE {table} SET {_ASSIGNMENTS} WHERE change = ?",
            list(zip(*written, changes, strict=True)),
        )
