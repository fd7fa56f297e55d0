"""Records' events and signed manifests, and the last check of every copy."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import msgspec

from gateway.model.events import Event
from gateway.store.database import Database, marks

SIGNATURES = "signatures"
"""The place whose subjects are records' ids. Those of any other are assets' digests."""


class Events:
    def __init__(self, database: Database) -> None:
        self._database = database

    def bodies(self, record_id: str) -> list[str]:
        """A record's events as JSON, in the order in which they were noted."""
        query = "SELECT body FROM events WHERE record_id = ? ORDER BY position"
        return [body for (body,) in self._database.fetch(query, (record_id,))]

    def put(self, record_id: str, events: Iterable[Event]) -> None:
        """An event takes the place of one with its id."""
        self._database.execute_many(
            "INSERT INTO events (record_id, id, body, position) VALUES (?, ?, ?,"
            " (SELECT coalesce(max(position), 0) + 1 FROM events WHERE record_id = ?))"
            " ON CONFLICT (record_id, id) DO UPDATE SET body = excluded.body",
            [(record_id, e.id, msgspec.json.encode(e).decode(), record_id) for e in events],
        )

    def forget(self, record_id: str) -> None:
        self._database.execute_many("DELETE FROM events WHERE record_id = ?", [(record_id,)])


class SignedManifest(msgspec.Struct, frozen=True):
    """A manifest with all that proves it. Each part is a whole file."""

    name: str
    """The start of the manifest's SHA-256."""
    edition: int
    key_id: str
    manifest: bytes
    description: bytes
    """The record's values when it was signed. The manifest has their digest."""
    ssh_signature: bytes
    minisign_signature: bytes
    timestamp: bytes = b""
    """An RFC 3161 reply for the manifest, if there is one."""


_COLUMNS = ", ".join(f'"{name}"' for name in SignedManifest.__struct_fields__)


class SignedManifests:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, record_id: str) -> list[SignedManifest]:
        """Oldest first."""
        query = f"SELECT {_COLUMNS} FROM signed_manifests WHERE record_id = ? ORDER BY position"
        return [
            SignedManifest(name, edition, key_id, *map(_as_bytes, parts))
            for name, edition, key_id, *parts in self._database.fetch(query, (record_id,))
        ]

    def put(self, record_id: str, signed: SignedManifest) -> None:
        """It takes the place of one with its name."""
        fields = SignedManifest.__struct_fields__
        updates = ", ".join(f'"{name}" = excluded."{name}"' for name in fields[1:])
        self._database.execute_many(
            f"INSERT INTO signed_manifests (record_id, {_COLUMNS}, position)"
            f" VALUES ({marks(1 + len(fields))},"
            " (SELECT coalesce(max(position), 0) + 1 FROM signed_manifests WHERE record_id = ?))"
            f" ON CONFLICT (record_id, name) DO UPDATE SET {updates}",
            [(record_id, *msgspec.structs.astuple(signed), record_id)],
        )

    def remove(self, record_id: str, names: Iterable[str]) -> None:
        statement = "DELETE FROM signed_manifests WHERE record_id = ? AND name = ?"
        self._database.execute_many(statement, [(record_id, name) for name in names])

    def unstamped(self, after: str, limit: int = 100) -> list[str]:
        """The next records, by id, that have a manifest with no time stamp."""
        query = (
            "SELECT DISTINCT record_id FROM signed_manifests"
            ' WHERE record_id > ? AND length("timestamp") = 0 ORDER BY record_id LIMIT ?'
        )
        return [record_id for (record_id,) in self._database.fetch(query, (after, limit))]


def _as_bytes(value: object) -> bytes:
    """SQLite gives whatever was put there, and a damaged row is for the audit to report."""
    return bytes(value) if isinstance(value, bytes | memoryview) else str(value).encode()


class Check(NamedTuple):
    place: str
    subject: str
    checked: int = 0
    """Zero if it never was."""
    fault: str = ""


class PlaceTotals(NamedTuple):
    copies: int = 0
    unchecked: int = 0
    faulty: int = 0
    oldest: int = 0
    """The earliest of the last checks; zero if there was none."""
    newest: int = 0


class FixityChecks:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, place: str, subject: str) -> Check:
        query = "SELECT checked, fault FROM fixity_checks WHERE place = ? AND subject = ?"
        rows = self._database.fetch(query, (place, subject))
        return Check(place, subject, *(rows[0] if rows else ()))

    def add(self, checks: Sequence[Check]) -> None:
        """Those that have no row yet."""
        self._database.execute_many(
            "INSERT INTO fixity_checks (place, subject, checked, fault) VALUES (?, ?, ?, ?)"
            " ON CONFLICT DO NOTHING",
            [tuple(each) for each in checks],
        )

    def update(self, checks: Sequence[Check]) -> None:
        self._database.execute_many(
            "UPDATE fixity_checks SET checked = ?, fault = ? WHERE place = ? AND subject = ?",
            [(each.checked, each.fault, each.place, each.subject) for each in checks],
        )

    def forget(self, subject: str) -> None:
        statement = "DELETE FROM fixity_checks WHERE place = ? AND subject = ?"
        places = self._database.fetch("SELECT DISTINCT place FROM fixity_checks")
        self._database.execute_many(statement, [(place, subject) for (place,) in places])

    def enrol(self, places: Sequence[str]) -> None:
        """Have a row for each asset in each of `places`, and each record with files; no other."""
        assets = "SELECT sha256 AS subject FROM files WHERE sha256 <> ''"
        records = "SELECT id AS subject FROM records WHERE editions_json <> ''"
        wanted = dict.fromkeys(places, assets) | {SIGNATURES: records}
        run = self._database.execute_many
        run(f"DELETE FROM fixity_checks WHERE place NOT IN ({marks(len(wanted))})", [(*wanted,)])
        for place, subjects in wanted.items():
            run(
                "DELETE FROM fixity_checks WHERE place = ? AND NOT EXISTS"
                f" (SELECT 1 FROM ({subjects}) s WHERE s.subject = fixity_checks.subject)",
                [(place,)],
            )
            run(
                "INSERT INTO fixity_checks (place, subject, checked, fault)"
                f" SELECT DISTINCT CAST(? AS TEXT), subject, 0, '' FROM ({subjects}) s"
                " WHERE subject <> '' ON CONFLICT DO NOTHING",
                [(place,)],
            )

    def oldest(self, after: Check | None, until: int, limit: int = 200) -> list[Check]:
        """The next of the checks that were made by `until`, oldest first."""
        start = (after.checked, after.subject, after.place) if after else (-1, "", "")
        query = (
            "SELECT place, subject, checked, fault FROM fixity_checks"
            " WHERE checked >= ? AND checked <= ? AND (checked, subject, place) > (?, ?, ?)"
            " ORDER BY checked, subject, place LIMIT ?"
        )
        return [
            Check(*row) for row in self._database.fetch(query, (start[0], until, *start, limit))
        ]

    def faulty(self) -> list[Check]:
        query = (
            "SELECT place, subject, checked, fault FROM fixity_checks WHERE fault <> ''"
            " ORDER BY checked, subject, place"
        )
        return [Check(*row) for row in self._database.fetch(query)]

    def totals(self) -> dict[str, PlaceTotals]:
        query = (
            "SELECT place, count(*), count(CASE WHEN checked = 0 THEN 1 END),"
            " count(nullif(fault, '')), coalesce(min(nullif(checked, 0)), 0), max(checked)"
            " FROM fixity_checks GROUP BY place"
        )
        return {place: PlaceTotals(*rest) for place, *rest in self._database.fetch(query)}
