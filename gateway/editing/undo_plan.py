"""Planning what an undo does to each record that a run changed. Nothing here writes.

The verdict rests on content alone. So an undo that was killed needs no checkpoint, and once the
later runs have been undone an earlier one can be too.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from gateway.catalogue.collections import Collections
from gateway.editing.edition_history import standing_editions, with_editions_of
from gateway.editing.history import with_content_of
from gateway.model.audience import Audience
from gateway.model.sets import SOURCES, within
from gateway.records.privacy import without_private_values
from gateway.store.stored import StoredRecord
from gateway.store.versions import Stamp

if TYPE_CHECKING:
    from gateway.application import Gateway


UNDO = "undo"
"""The kind of run that takes another back."""

Fate = Literal["added", "updated", "deleted", "unchanged", "skipped"]


class Verdict(NamedTuple):
    """``unchanged`` is a record that is already as it was; ``skipped``, one that is left alone."""

    fate: Fate
    record: StoredRecord | None
    """As it is to be; if skipped, as it is. None if it is closed to the asker."""


class _Trail(NamedTuple):
    """The change numbers of the versions that decide a record's fate."""

    before: int | None
    last: int
    current: int
    interrupted: bool
    """Whether somebody else made a version between two of the run's, or the one before is gone."""


class Reversal:
    """Walks the records of one run, a batch at a time."""

    def __init__(self, gateway: "Gateway", run_id: int, audience: Audience | None = None) -> None:
        self._gateway = gateway
        self._run_id = run_id
        self._audience = audience or Audience()
        self._versions = gateway.store.versions
        self._after = 0
        self._fillable: set[str] = set()

    def next_batch(self) -> list[Verdict] | None:
        """None at the end. Call it within a transaction, or a snapshot."""
        made = self._versions.made_by(self._run_id, self._after)
        if not made:
            return None
        self._after = made[-1].change
        self._fillable = {c.spec for c in Collections(self._gateway.store).all() if not c.query}
        stamps = self._versions.stamps(list({each.id for each in made}))
        # A record that the run changed several times is judged once, at the last of them.
        trails = [
            trail for each in made if (trail := self._trail(stamps[each.id])).last == each.change
        ]
        wanted = {change for trail in trails for change in trail[:3] if change}
        rows = self._versions.by_change(sorted(wanted))
        return [self._judge(trail, rows) for trail in trails]

    def __iter__(self) -> Iterator[list[Verdict]]:
        """The batches, for reading only."""
        while True:
            with self._gateway.store.snapshot():
                batch = self.next_batch()
            if batch is None:
                return
            yield batch

    def _trail(self, stamps: list[Stamp]) -> _Trail:
        places = [place for place, each in enumerate(stamps) if each.run == self._run_id]
        first, last = places[0], places[-1]
        before = stamps[first - 1].change if first else None
        # With the version before it dropped, a record would pass for one that the run added.
        interrupted = last - first >= len(places) or (not first and stamps[0].version > 1)
        return _Trail(before, stamps[last].change, stamps[-1].change, interrupted)

    def _judge(self, trail: _Trail, rows: dict[int, StoredRecord]) -> Verdict:
        current, before = rows[trail.current], rows[trail.before] if trail.before else None
        if not all(self._audience.admits(row.sets) for row in (current, before) if row):
            return Verdict("skipped", None)
        target = self._as_before(current, before)
        # A run that hid or revealed the record is taken back in that too. Others leave it as it is.
        if (
            before
            and not trail.interrupted
            and before.own_visibility != rows[trail.last].own_visibility
        ):
            target = target._replace(own_visibility=before.own_visibility)
        as_visible = target.own_visibility == current.own_visibility
        if as_visible and self._content(target) == self._content(current):
            return Verdict("unchanged", current)
        if trail.interrupted or not self._as_the_run_left_it(current, rows[trail.last]):
            return Verdict("skipped", current)
        fate: Fate = "deleted" if target.deleted else "added" if current.deleted else "updated"
        return Verdict(fate, target)

    def _as_before(self, current: StoredRecord, before: StoredRecord | None) -> StoredRecord:
        current = with_editions_of(before, current, access=True)
        if before is None or before.deleted:
            return current.tombstone()
        followed = set(current.sets) - self._chosen_sets(current)
        restored = with_content_of(before, current, self._gateway.attributes)
        restored = without_private_values(self._gateway, restored)
        return restored.in_sets(
            self._chosen_sets(before) | (set() if current.deleted else followed)
        )

    def _as_the_run_left_it(self, current: StoredRecord, last: StoredRecord) -> bool:
        if current.version == last.version:
            return True
        # All tombstones are alike, but somebody's own deletion is a decision to respect.
        if current.deleted and current.reason != UNDO:
            return False
        same = self._content(current) == self._content(last)
        return same and current.own_visibility == last.own_visibility

    def _content(self, row: StoredRecord) -> tuple[object, ...]:
        if row.deleted:
            return ()
        described = row.values_json, row.checksum, row.correction_json
        return *described, self._chosen_sets(row), standing_editions(row)

    def _chosen_sets(self, row: StoredRecord) -> set[str]:
        """Without the collections that follow a query, or have been removed."""
        return {spec for spec in row.sets if spec in self._fillable or within(spec, SOURCES)}
