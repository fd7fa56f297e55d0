"""What a harvest has done that the protocol allows, but that somebody should look at."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from crosswalks import Crosswalk
from gateway.catalogue.mappings import mapping_named
from gateway.harvesting.options import Options
from gateway.harvesting.probing import mapping_warnings
from gateway.harvesting.sources import REMOVAL
from gateway.harvesting.sweeping import is_much
from gateway.ingest.collisions import Collisions, unrelated
from gateway.model.counts import Counts
from gateway.model.sets import source_set
from gateway.store.runs import Run
from gateway.store.sources import Source
from gateway.store.stored import StoredRecord, public_id
from harvester import Verdict
from harvester.single_records import is_outside
from schemas import Item
from schemas.envelope import legal_set_spec
from schemas.namespaces import OAI_DC

if TYPE_CHECKING:
    from gateway.application import Gateway


_SAMPLE = 200
_NEW_SAMPLE = 5000
_FORMAT_SAMPLE = 5


class Surprises:
    """Looks at what a run has stored only where its counts give cause, so a quiet run is quick."""

    def __init__(self, gateway: "Gateway", source: Source, run: Run) -> None:
        self.rivals: list[Item] = []
        self._gateway = gateway
        self._source = source
        self._run = run
        self._sets = Options.of(source).sets
        self._seen = gateway.store.seen_records(source.name)
        self._is_first = not self._seen.has_any()
        self._share = gateway.settings.sweep_hold_share
        self._tombstones = self._outsiders = 0
        self._outsider = ""
        self._sample: list[Item] = []

    def see(self, items: Sequence[Item]) -> None:
        if not self._sample:
            self._sample = [item for item in items if item.original][:_FORMAT_SAMPLE]
        for item in items if self._sets else ():
            if item.header and item.original and is_outside(item.header, self._sets):
                self._outsiders += 1
                self._outsider = self._outsider or item.header.identifier

    def count_tombstones(self, counts: Counts) -> None:
        """Call it before the sweep, which has a guard of its own."""
        if counts.deleted > 1 and not self._is_first:
            self._tombstones = self._seen.count_deleted_by(self._run.id)

    def sentences(self, counts: Counts) -> list[str]:
        found = (
            self._mass_deletion(counts),
            self._renaming(counts),
            self._outside_the_set(counts),
            self._shared_identifiers(),
            self._reused_identifiers(counts),
        )
        return [
            f"{each} To take this run back: `gateway undo {self._run.id}`."
            for each in found
            if each
        ]

    def warnings(self, counts: Counts, prefix: str, verdict: Verdict) -> list[str]:
        """Lesser matters, which leave the exit status alone."""
        warnings = []
        if self._is_first and verdict.status == "complete" and counts.seen == counts.deleted:
            warnings.append(
                "The repository gave no records. If it should have, check the format and the sets "
                f"with `gateway source check {self._source.name}`."
            )
        unusual = [item for item in self._sample if item.header and item.header.namespace != OAI_DC]
        if unusual and counts.seen > counts.unchanged + counts.skipped + counts.deleted:
            warnings += mapping_warnings(prefix, unusual, self._crosswalk)
        if versions := self._rivalries[1]:
            warnings.append(
                f"{versions.count} identifiers were listed with two titles ({versions}). The newer "
                "entry is kept."
            )
        added = counts.added and not self._is_first
        if back := self._seen.revived_by(self._run.id, REMOVAL) if added else []:
            warnings.append(
                f"{len(back)} records that were deleted by hand have come back, such as {back[0]}, "
                "because the partner still has them. To keep one out of sight, use `gateway hide`."
            )
        return warnings

    @cached_property
    def _crosswalk(self) -> Crosswalk:
        return Crosswalk(
            self._gateway.attributes, mapping_named(self._gateway, self._source.mapping)
        )

    def _live_before(self, part: int, counts: Counts) -> int | None:
        """How many live records the run found here, if `part` is much of that."""
        if part < 2 or self._is_first:
            return None
        enough = int(part / max(self._share, 0.001)) + counts.added + 1
        before = self._seen.count_live_up_to(enough) + self._tombstones - counts.added
        return before if before > 0 and is_much(part, before, self._share) else None

    def _mass_deletion(self, counts: Counts) -> str | None:
        if not (before := self._live_before(self._tombstones, counts)):
            return None
        return (
            f"The partner sent tombstones for {self._tombstones} of the {before} stored records. "
            "They were applied, since this may be a takedown."
        )

    def _renaming(self, counts: Counts) -> str | None:
        if not self._live_before(counts.added, counts):
            return None
        records = self._gateway.store.records
        first = records.after(0, 2 * _SAMPLE, spec=source_set(self._source.name), original=False)
        old = {self._work(row): row for row in first if row.run != self._run.id and not row.deleted}
        ids = self._seen.made_by(self._run.id, _NEW_SAMPLE, new=True)
        new = {self._work(row): row for row in records.many(ids, original=False).values()}
        twice = sorted(old.keys() & new.keys())
        # Where only a part of the new records is compared, only a part of the old can be met.
        expected = min(len(old), len(new)) * len(ids) / counts.added
        if len(twice) < max(2, expected / 2):
            return None
        return (
            f"The partner seems to have renamed its identifiers: {old[twice[0]].identifier} has "
            f"come again as {new[twice[0]].identifier}, among {counts.added} new records. Both "
            "are kept until a full harvest finds the old ones gone."
        )

    def _work(self, row: StoredRecord) -> tuple[str, ...]:
        attributes, record = self._gateway.attributes, row.record
        marks = (v.text for role in ("creator", "issued") for v in attributes.values(record, role))
        return attributes.title(record) or row.checksum, *marks

    def _outside_the_set(self, counts: Counts) -> str | None:
        # A set that no header names may be a saved query, which is only worth one mention.
        news = self._outsiders and (counts.added or counts.updated)
        if not (news and (self._is_first or self._names_set)):
            return None
        return (
            f"{self._outsiders} records came from outside the chosen set, by their own headers, "
            f"such as {self._outsider}. The partner may be ignoring the set."
        )

    @property
    def _names_set(self) -> bool:
        """Whether the header of any stored record named a chosen set."""
        specs = (f"{source_set(self._source.name)}:{legal_set_spec(spec)}" for spec in self._sets)
        return any(self._gateway.store.records.after(0, 1, spec=spec) for spec in specs)

    @cached_property
    def _rivalries(self) -> tuple[Collisions, Collisions]:
        """Identifiers that came with two titles: of different works, and perhaps of one work."""
        store, attributes = self._gateway.store, self._gateway.attributes
        works, versions = Collisions(), Collisions()
        for item in self.rivals:
            rival, stamp = self._crosswalk.apply(item).record, item.header and item.header.datestamp
            row = store.records.get(public_id(self._source.name, rival.identifier or ""))
            if row is None or not attributes.title(rival):
                continue
            earlier = (r for r in store.versions.before(row.id, row.version, 1) if r.run == row.run)
            for other in (row, *earlier):
                if attributes.title(other.record) not in (None, attributes.title(rival)):
                    at_once = other.origin is not None and other.origin.datestamp == stamp
                    apart = at_once or unrelated(other.record, rival, attributes)
                    (works if apart else versions).note(other.record, rival, attributes)
                    break
        return works, versions

    def _shared_identifiers(self) -> str | None:
        found = self._rivalries[0]
        if not found:
            return None
        return (
            f"The partner lists different records under one identifier, {found.count} times "
            f"({found}). Only one of each is kept."
        )

    def _reused_identifiers(self, counts: Counts) -> str | None:
        if not self._live_before(counts.updated, counts):
            return None
        store, attributes, found = self._gateway.store, self._gateway.attributes, Collisions()
        ids = self._seen.made_by(self._run.id, _SAMPLE, new=False)
        for row in self._rows(ids):
            for before in store.versions.before(row.id, row.version, 1):
                if unrelated(before.record, row.record, attributes):
                    found.note(before.record, row.record, attributes)
        if not is_much(found.count, len(ids), 0.5):
            return None
        return f"Many identifiers now stand for different records than before ({found})."

    def _rows(self, ids: Iterable[str]) -> Iterable[StoredRecord]:
        return self._gateway.store.records.many(ids, original=False).values()
