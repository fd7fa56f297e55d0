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

    def count_unseen(self, change: int) -> int:
        """How many live records, last changed no later than `change`, have not been met."""
        query = f"SELECT count(*) {_UNSEEN}"
        return int(self._database.fetch(query, (self._source, change))[0][0])

    def unseen(self, change: int, limit: int) -> list[str]:
        """The identifiers of the first of those records."""
        query = f"SELECT identifier {_UNSEEN} ORDER BY change LIMIT ?"
        return [row[0] for row in self._database.fetch(query, (self._source, change, limit))]
