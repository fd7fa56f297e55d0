"""The records of a source that a full harvest has seen, to find those that are gone."""

from collections.abc import Iterable

from gateway.store.database import Database
from gateway.store.stored import public_id

_LIVE = "FROM records WHERE source = ? AND deleted = 0"
# A record with no origin was imported or made here, so the partner's list says nothing of it.
_UNSEEN = (
    f"{_LIVE} AND change <= ? AND origin_json <> '' AND NOT EXISTS"
    " (SELECT 1 FROM sightings s WHERE s.source = records.source AND s.record_id = records.id)"
)


class SeenRecords:
    def __init__(self, database: Database, source: str) -> None:
        self._database = database
        self._source = source

    def add(self, identifiers: Iterable[str]) -> None:
        self._database.execute_many(
            "INSERT INTO sightings (source, record_id) VALUES (?, ?) ON CONFLICT DO NOTHING",
            [(self._source, public_id(self._source, identifier)) for identifier in identifiers],
        )

    def clear(self) -> None:
        self._database.execute_many("DELETE FROM sightings WHERE source = ?", [(self._source,)])

    def count_live(self) -> int:
        return int(self._database.fetch(f"SELECT count(*) {_LIVE}", (self._source,))[0][0])

    def count_live_up_to(self, most: int) -> int:
        """Like `count_live`, but it stops at `most`, and so is quick in a large source."""
        query = f"SELECT count(*) FROM (SELECT 1 AS one {_LIVE} LIMIT ?) AS some_live"
        return int(self._database.fetch(query, (self._source, most))[0][0])

    def has_any(self) -> bool:
        """Whether the source has a record or a tombstone."""
        query = "SELECT 1 FROM records WHERE source = ? LIMIT 1"
        return bool(self._database.fetch(query, (self._source,)))

    def count_deleted_by(self, run: int) -> int:
        """How many stored records a run has turned into tombstones."""
        query = "SELECT count(*) FROM records WHERE run = ? AND deleted = 1 AND version > 1"
        return int(self._database.fetch(query, (run,))[0][0])

    def revived_by(self, run: int, unless: str) -> list[str]:
        """The identifiers of records that a run brought back after somebody had deleted them by
        hand, for another reason than `unless`."""
        query = (
            "SELECT r.identifier FROM records r JOIN versions v"
            " ON v.id = r.id AND v.version = r.version - 1"
            " WHERE r.run = ? AND r.deleted = 0 AND v.deleted = 1 AND v.run = 0 AND v.reason <> ?"
            " ORDER BY r.change"
        )
        return [row[0] for row in self._database.fetch(query, (run, unless))]

    def made_by(self, run: int, limit: int, *, new: bool) -> list[str]:
        """The ids of the first live records that a run has added, or else has changed."""
        version = "version = 1" if new else "version > 1"
        query = f"SELECT id FROM records WHERE run = ? AND deleted = 0 AND {version}"
        query += " ORDER BY change LIMIT ?"
        return [row[0] for row in self._database.fetch(query, (run, limit))]

    def count_unseen(self, change: int) -> int:
        """How many live records, last changed no later than `change`, have not been met."""
        query = f"SELECT count(*) {_UNSEEN}"
        return int(self._database.fetch(query, (self._source, change))[0][0])

    def unseen(self, change: int, limit: int) -> list[str]:
        """The identifiers of the first of those records."""
        query = f"SELECT identifier {_UNSEEN} ORDER BY change LIMIT ?"
        return [row[0] for row in self._database.fetch(query, (self._source, change, limit))]
