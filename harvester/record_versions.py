"""Choosing among the versions of a record that a harvest receives more than once."""

from harvester.journal import Journal
from harvester.list_progress import is_late
from harvester.single_records import SingleRecords
from schemas import Header, Item

_GENERATION = 50_000
_MOST_DISPUTES = 1000
_MOST_RIVALS = 100

_Version = tuple[str, str | None, int]
"""A datestamp, the set that listed it, and a hash of the metadata, which is 0 for a tombstone."""


class Versions:
    """The newest version met of each recent record. It forgets its older half when it is full."""

    def __init__(self, journal: Journal, singles: SingleRecords) -> None:
        self.rivals: dict[str, Item] = {}
        """Records that differ from an earlier one under their identifier, and are no edit of it."""
        self._journal = journal
        self._singles = singles
        self._young: dict[int, _Version] = {}
        self._old: dict[int, _Version] = {}

    def admit(self, item: Item, header: Header, spec: str | None) -> bool:
        """Whether this version, listed in the set `spec`, should replace what came before it."""
        key = hash(header.identifier)
        content = hash(item.original.data) if item.original else 0
        version = (header.datestamp or "", spec, content)
        known = self._young.get(key) or self._old.get(key)
        if known and not self._replaces(item, header, version, known):
            return False
        if (
            header.deleted
            and not known
            and self._is_suspect(header)
            and self._dispute(header, True)
        ):
            return False
        if len(self._young) > _GENERATION:
            self._old, self._young = self._young, {}
        self._young[key] = version
        return True

    def _replaces(self, item: Item, header: Header, version: _Version, known: _Version) -> bool:
        (stamp, spec, content), (newest, listed_in, known_content) = version, known
        outdated = bool(stamp) and stamp < newest[: len(stamp)]
        if header.deleted and known_content:
            # A record that has left one set is reported as deleted there, and lives on in another.
            if stamp == newest and spec != listed_in:
                return False
            if self._dispute(header, not outdated):
                return False
        elif content and not known_content:
            self._dispute(header, outdated)
        elif content != known_content and len(self.rivals) < _MOST_RIVALS:
            edited = stamp > newest and is_late(stamp, self._journal.state.started)
            if not edited:
                self.rivals[header.identifier] = item
        if outdated:
            self._journal.warn(
                "Some records were listed twice; the outdated entries were passed over."
            )
        return not outdated

    def _is_suspect(self, header: Header) -> bool:
        """A list of changes can hold a stray tombstone without the live record that belies it."""
        journal = self._journal
        climb = journal.state.climb
        if not (climb.root if climb else journal.window).start:
            return False
        return journal.memory.stray_tombstones or self._singles.belies(header.identifier)

    def _dispute(self, header: Header, deleted: bool) -> bool:
        """Leave the matter to GetRecord, unless too many are left to it already."""
        disputed = self._journal.state.disputed
        if len(disputed) >= _MOST_DISPUTES and header.identifier not in disputed:
            return False
        self._journal.update(disputed=disputed | {header.identifier: deleted})
        return True
