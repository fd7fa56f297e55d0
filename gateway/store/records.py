"""Reading records. Every walk seeks by change number, so it costs the same at any depth."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from gateway.store.database import Database, marks
from gateway.store.stored import Indexed, StoredRecord

COLUMNS = ", ".join(StoredRecord._fields)
_WITHOUT_ORIGINAL = ", ".join(StoredRecord._fields[:-1])
_CHUNK = 500


class Records:
    """Tombstones and hidden records are included: ask `StoredRecord.shown_to` before showing one.

    Where `original` is false the original's bytes are left unread.
    """

    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, record_id: str) -> StoredRecord | None:
        return self.many([record_id]).get(record_id)

    def many(self, ids: Iterable[str], *, original: bool = True) -> dict[str, StoredRecord]:
        """Those of the records that exist, by id."""
        # An id may come straight from a URL, and PostgreSQL refuses some characters outright.
        plausible = (each for each in ids if each.isascii() and each.isalnum())
        found: dict[str, StoredRecord] = {}
        while chunk := list(islice(plausible, _CHUNK)):
            rows = self._select(f"records WHERE id IN ({marks(len(chunk))})", chunk, original)
            found.update((row.id, row) for row in rows)
        return found

    def after(
        self, change: int, limit: int = _CHUNK, *, spec: str | None = None, original: bool = True
    ) -> list[StoredRecord]:
        """The next records in order of change, from the whole store or from the set `spec`."""
        if spec is None:
            clause = "records WHERE change > ? ORDER BY change LIMIT ?"
            return self._select(clause, (change, limit), original)
        clause = (
            "records WHERE change IN (SELECT change FROM memberships"
            " WHERE spec = ? AND change > ? ORDER BY change LIMIT ?) ORDER BY change"
        )
        return self._select(clause, (spec, change, limit), original)

    def to_index(self, change: int, limit: int) -> list[Indexed]:
        """Like `after`, with less than half the fields."""
        columns = ", ".join(Indexed._fields)
        query = f"SELECT {columns} FROM records WHERE change > ? ORDER BY change LIMIT ?"
        rows = self._database.packing.fetch(Indexed._fields, query, (change, limit))
        return [Indexed(*row) for row in rows]

    def changed_since(self, change: int, limit: int) -> list[str]:
        """Like `after`, with only the ids."""
        query = "SELECT id FROM records WHERE change > ? ORDER BY change LIMIT ?"
        return [record_id for (record_id,) in self._database.fetch(query, (change, limit))]

    def batches(
        self,
        *,
        spec: str | None = None,
        after: int = 0,
        until: int | None = None,
        original: bool = True,
    ) -> Iterator[list[StoredRecord]]:
        """Every record, a batch at a time, with no transaction held in between.

        A record that changes during the walk comes again at its end. A caller that changes
        records itself passes the last change number as `until`.
        """
        while rows := self.after(after, spec=spec, original=original):
            after = rows[-1].change
            if until is not None and after >= until:
                if last := [row for row in rows if row.change <= until]:
                    yield last
                return
            yield rows

    def history(self, record_id: str) -> list[StoredRecord]:
        """Every version of a record, newest first."""
        current = self.get(record_id)
        if current is None:
            return []
        clause = "versions WHERE id = ? AND version < ? ORDER BY version DESC"
        return [current, *self._select(clause, (record_id, current.version), True)]

    def once_had(self, record_id: str, checksum: str) -> bool:
        """Whether an earlier version had this original; for no checksum, was a tombstone."""
        query = "SELECT 1 FROM versions WHERE id = ? AND checksum = ? LIMIT 1"
        return bool(self._database.fetch(query, (record_id, checksum)))

    def _select(
        self, clause: str, parameters: Sequence[object], original: bool
    ) -> list[StoredRecord]:
        columns = COLUMNS if original else _WITHOUT_ORIGINAL
        return self._database.packing.records(f"SELECT {columns} FROM {clause}", parameters)

    def mappings_of_source(self, source: str) -> list[str]:
        """The mappings chosen for a source's live records. An empty name stands for no choice."""
        query = "SELECT DISTINCT mapping FROM records WHERE source = ? AND deleted = 0"
        return sorted(name for (name,) in self._database.fetch(query, (source,)))

    def sources_of_mapping(self, mapping: str) -> list[str]:
        """The sources that have live records made with a mapping. This reads every row."""
        query = "SELECT DISTINCT source FROM records WHERE mapping = ? AND deleted = 0"
        return sorted(name for (name,) in self._database.fetch(query, (mapping,)))
