"""Items that could not be taken in, kept whole with the reason."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256

import msgspec
from sqlalchemy import func, select

from gateway.store.database import Database
from gateway.store.stored import public_id
from gateway.store.tables.core import quarantine
from schemas import Item
from schemas.text import legal_xml

_KEEP = (
    "INSERT INTO quarantine"
    " (source, fingerprint, record_id, identifier, position, reason, run, arrived, item)"
    " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (source, fingerprint) DO UPDATE SET"
    " position = excluded.position, reason = excluded.reason, run = excluded.run"
)
_DISMISS = (
    "INSERT INTO documents (kind, name, body)"
    " SELECT 'dismissed', source || ' ' || fingerprint, '' FROM quarantine WHERE id = ?"
    " ON CONFLICT (kind, name) DO NOTHING"
)


@dataclass(frozen=True, slots=True)
class Rejection:
    """An item, and why it cannot go in."""

    item: Item
    reason: str
    identifier: str = ""

    def __str__(self) -> str:
        return legal_xml(f"{self.item.position}: {self.reason}")

    @property
    def fingerprint(self) -> str:
        """The same for the same bad record in a later run, so that it is kept once."""
        item = self.item
        data = item.original.data if item.original else b""
        key = self.identifier if data or self.identifier else legal_xml(item.position)
        return sha256(key.encode() + b"\0" + data).hexdigest()


@dataclass(frozen=True, slots=True)
class Quarantined:
    """An entry in the quarantine."""

    id: int
    source: str
    identifier: str
    position: str
    reason: str
    run: int
    arrived: int
    item: Item


class Quarantine:
    def __init__(self, database: Database) -> None:
        self._database = database

    def keep(self, source: str, run: int, rejections: Sequence[Rejection]) -> None:
        now = int(time.time())
        self._database.execute_many(_KEEP, [_row(source, run, now, each) for each in rejections])

    def entries(
        self, *, source: str | None = None, after: int = 0, limit: int = 500
    ) -> list[Quarantined]:
        """The entries after the id `after`, oldest first."""
        column = quarantine.c
        query = select(
            column.id,
            column.source,
            column.identifier,
            column.position,
            column.reason,
            column.run,
            column.arrived,
            column.item,
        ).where(column.id > after)
        if source is not None:
            query = query.where(column.source == source)
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(column.id).limit(limit)).mappings()
            return [
                Quarantined(**{**row, "item": msgspec.msgpack.decode(row["item"], type=Item)})
                for row in rows
            ]

    def find(self, entry_id: int) -> Quarantined | None:
        entries = self.entries(after=entry_id - 1, limit=1) if 0 < entry_id < 2**63 else []
        return entries[0] if entries and entries[0].id == entry_id else None

    def sizes(self) -> dict[str, int]:
        """How many entries each source has."""
        query = select(quarantine.c.source, func.count()).group_by(quarantine.c.source)
        with self._database.reading() as connection:
            return {source: size for source, size in connection.execute(query)}  # noqa: C416

    def discard(self, entry_ids: Sequence[int]) -> None:
        rows = [(entry_id,) for entry_id in entry_ids]
        self._database.execute_many("DELETE FROM quarantine WHERE id = ?", rows)

    def dismiss(self, entry_ids: Sequence[int]) -> None:
        """Discard entries, and keep their fingerprints to know them if they come again."""
        self._database.execute_many(_DISMISS, [(entry_id,) for entry_id in entry_ids])
        self.discard(entry_ids)

    def was_dismissed(self, source: str, rejection: Rejection) -> bool:
        query = "SELECT 1 FROM documents WHERE kind = 'dismissed' AND name = ?"
        return bool(self._database.fetch(query, (f"{source} {rejection.fingerprint}",)))

    def release(self, source: str, run: int, record_ids: Sequence[str]) -> None:
        """Drop what earlier runs rejected of these records, now that a sound version has come."""
        database = self._database
        earlier = "SELECT 1 FROM quarantine WHERE source = ? AND run < ? LIMIT 1"
        if database.fetch(earlier, (source, run)):
            rows = [(record_id, run) for record_id in record_ids]
            database.execute_many("DELETE FROM quarantine WHERE record_id = ? AND run < ?", rows)

    def settle_retried(self, retry: int, tried: Sequence[tuple[int, int]]) -> None:
        """Drop those of the (entry, run) pairs that the run `retry` did not reject again.

        The others go back to the run that brought them, which knows their mapping and collections.
        """
        self._database.execute_many(
            "DELETE FROM quarantine WHERE id = ? AND run = ?",
            [(entry, run) for entry, run in tried],
        )
        self._database.execute_many(
            "UPDATE quarantine SET run = ? WHERE id = ? AND run = ?",
            [(run, entry, retry) for entry, run in tried],
        )


def _row(source: str, run: int, now: int, rejection: Rejection) -> tuple[object, ...]:
    identifier, item = rejection.identifier, rejection.item
    position = legal_xml(item.position)
    problem = item.problem and legal_xml(item.problem)
    return (
        source,
        rejection.fingerprint,
        public_id(source, identifier) if identifier else "",
        identifier,
        position,
        legal_xml(rejection.reason),
        run,
        now,
        msgspec.msgpack.encode(item._replace(position=position, problem=problem)),
    )
