"""`Ingest`: maps items on every core, stores them in batches, and counts each outcome."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from crosswalks.crosswalk import unused_mapping
from gateway.catalogue.privacy import privacy_of
from gateway.ingest import collisions, remap_due
from gateway.ingest.attachments import Attachment, Attachments
from gateway.ingest.batches import Batch, batched, joined
from gateway.ingest.cautions import Cautions
from gateway.ingest.collisions import Collisions
from gateway.ingest.merging import Merger
from gateway.ingest.package_editions import PackageEditions
from gateway.ingest.preparing import Prepared, Preparer
from gateway.ingest.returning import Returns
from gateway.ingest.sinks import DrySink, StoreSink
from gateway.ingest.workers import in_groups
from gateway.model.causes import Causes
from gateway.model.counts import Counts
from gateway.model.sets import LONGEST_SPEC
from gateway.store.quarantine import Rejection
from gateway.store.runs import Run
from gateway.store.stored import StoredRecord, public_id
from schemas import Item

if TYPE_CHECKING:
    from crosswalks import Mapping
    from gateway.application import Gateway


_REJECTIONS_SHOWN = 20
_MOST_WAITING = 10_000
_SAME_KEY = "an earlier package has the same key but other files, so each is a record of its own"
_LONG_SPEC = (
    f"A setSpec is longer than the limit of {LONGEST_SPEC:,} characters. Its records are stored, "
    "in the set above it."
)


class _Arrival(NamedTuple):
    id: str
    item: Item
    prepared: Prepared


@dataclass
class _Step:
    """The state of one transaction."""

    known: dict[str, StoredRecord]
    counts: Counts = field(default_factory=Counts)
    changed: dict[str, StoredRecord] = field(default_factory=dict)
    refreshed: dict[str, StoredRecord] = field(default_factory=dict)
    stale: set[str] = field(default_factory=set)
    """Ids for which `known` is not to be trusted."""


class Ingest:
    """Takes items into the source of one run. Use it as a context manager.

    A run with the id 0 is a dry run. Items that are not `fresh` are stored originals being mapped
    again: their headers give their keys and nothing else.
    """

    def __init__(
        self,
        gateway: "Gateway",
        run: Run,
        *,
        mapping: "Mapping | None" = None,
        collections: Sequence[str] = (),
        fresh: bool = True,
        on_progress: Callable[[Counts], None] | None = None,
        attachments: Attachments | None = None,
    ) -> None:
        self.counts = run.counts
        """What has been committed."""
        self.causes = Causes()
        self.rejections: list[Rejection] = []
        """The first few items that were quarantined."""
        self.replaced = Collisions()
        """Records that took the place of unrelated ones from an earlier run."""
        self.kept_apart = Collisions()
        """Records that repeated an unrelated one's identifier in this run, and got their own."""
        self._attachments = (
            Attachments(gateway, dry_run=True) if attachments is None else attachments
        )
        self.editions = PackageEditions(gateway, run, self._attachments)
        self._gateway = gateway
        self._run = run
        self._mapping = mapping
        self._collections = collections
        self._fresh = fresh
        self._on_progress = on_progress
        self._by_chosen_mapping: set[bool] = set()
        self._cautions = Cautions()
        self._waiting: dict[str, _Arrival] = {}
        self._adopt_attributes()
        self._sink = (StoreSink if run.id else DrySink)(gateway.store, run)

    def __enter__(self) -> "Ingest":
        return self

    def __exit__(self, *_: object) -> None:
        self._sink.close()
        self.editions.remove_refused()

    @property
    def warnings(self) -> list[str]:
        unused = self._by_chosen_mapping == {False}
        warnings = [unused_mapping(self._mapping)] if self._mapping and unused else []
        if self._merger.held_back:
            warnings.append(remap_due.advice([self._run.source]))
        warnings = warnings + self._cautions.warnings
        return [*warnings, _LONG_SPEC] if self._merger.met_long_spec else warnings

    def add(self, items: Iterable[Item]) -> None:
        self.feed(batched(items, self._attachments.fill_a_batch))

    def feed(self, batches: Iterable[Batch]) -> None:
        """Store each batch in one transaction with its checkpoint and the run's counts.

        `batches` is drawn in another thread, a few ahead of what is committed. In a long job, those
        that have come already may share a transaction.
        """
        preparer, processes = self._preparer, self._gateway.settings.processes
        with closing(in_groups(preparer, batches, processes)) as results:
            for group in results:
                batch = joined([batch for batch, _ in group])
                self._commit(batch, [each for _, some in group for each in some], preparer)
        if waiting := list(self._waiting.values()):
            self._waiting.clear()
            batch = Batch([arrival.item for arrival in waiting])
            self._commit(batch, [arrival.prepared for arrival in waiting], preparer, last=True)

    def _adopt_attributes(self) -> None:
        attributes, mapping = self._gateway.attributes, self._mapping
        self._preparer = Preparer(attributes, mapping, privacy_of(self._gateway))
        self._returns = Returns(self._gateway, tuple(self._collections))
        self._merger = Merger(
            self._run.source,
            attributes,
            mapping.name if mapping else "",
            self._collections,
            fresh=self._fresh,
            keep_values=self._fresh
            and remap_due.keeps_values(self._gateway.store, self._run.source, mapping),
        )

    def _commit(
        self, batch: Batch, prepared: list[Prepared], preparer: Preparer, *, last: bool = False
    ) -> None:
        with self._sink.transaction():
            used = self._preparer.crosswalk
            is_current = self._gateway.attributes is used.attributes
            if not is_current or privacy_of(self._gateway) != used.privacy:
                self._adopt_attributes()
            if preparer is not self._preparer:
                # The attributes or the private fields changed while the workers were mapping.
                prepared = self._preparer(batch.items)
            counts = self._store(batch.items, prepared, last)
            if batch.checkpoint:
                batch.checkpoint()
        self.counts = counts
        if self._attachments:
            self._attachments.release(batch.items)
        if self._fresh and not last:
            self._note_cautions(batch.items, prepared)
        if self._mapping:
            live = (each for each in prepared if each.status == "live")
            self._by_chosen_mapping.update(each.by_chosen_mapping for each in live)
        if self._on_progress:
            self._on_progress(counts)

    def _note_cautions(self, items: Sequence[Item], prepared: list[Prepared]) -> None:
        for item, each in zip(items, prepared, strict=True):
            if not each.has_title:
                self._cautions.note_untitled(item.position)
            elif each.status == "skipped":
                self._cautions.note_skipped(each.reason)
        self._cautions.sample(items, self._preparer.crosswalk)

    def _store(self, items: Sequence[Item], prepared: list[Prepared], last: bool) -> Counts:
        step, source = _Step({}), self._run.source
        arrivals, rejections = [], []
        has_packages = bool(self._attachments)
        for item, each in zip(items, prepared, strict=True):
            if has_packages:
                item, each = self._attachments.judged(item, each)
            if each.status in ("live", "deleted"):
                arrivals.append(_Arrival(public_id(source, each.identifier), item, each))
                continue
            step.counts.note_repairs(each.repairs)
            rejection = Rejection(item, each.reason, each.identifier)
            unwanted = each.status == "skipped" or self._is_erased(each.identifier)
            if unwanted or self._was_dismissed(rejection):
                step.counts.skipped += 1
            else:
                step.counts.quarantined += 1
                rejections.append(rejection)
                self.causes.note(item.position, each.reason)
        step.known = self._sink.known(arrival.id for arrival in arrivals)
        for arrival in arrivals:
            self._take(arrival, step, last)
        self._flush(step)
        self.editions.deposit()
        self.rejections += rejections[: _REJECTIONS_SHOWN - len(self.rejections)]
        counts = self.counts + step.counts
        self._sink.account([arrival.id for arrival in arrivals], rejections, counts)
        return counts

    def _was_dismissed(self, rejection: Rejection) -> bool:
        """A partner sends a bad record again and again; somebody who imports a file chose to."""
        quarantine, run = self._gateway.store.quarantine, self._run
        return run.kind == "harvest" and quarantine.was_dismissed(run.source, rejection)

    def _is_erased(self, identifier: str) -> bool:
        """A damaged copy of an erased record must not be kept in the quarantine either."""
        known = self._sink.known([public_id(self._run.source, identifier)] if identifier else [])
        return any(row.erased for row in known.values())

    def _take(self, arrival: _Arrival, step: _Step, last: bool) -> None:
        old = self._stored(arrival.id, step)
        files = self._attachments.of(arrival.item) if arrival.prepared.status == "live" else None
        if old and old.erased:
            self.editions.refuse(
                f for each in (files.versions if files else ()) for f in each.files
            )
            step.counts.skipped += 1
            return
        if files and self.editions.clashes(arrival.id, files):
            self._take(self._with_own_key(arrival, files, step), step, last)
            return
        is_from_file = arrival.item.header is None
        returned = self._returns.merge(*arrival[1:], old) if old and is_from_file else None
        merged = returned or self._merger.merge(*arrival, old)
        # An identifier in an envelope is the repository's word; one in a file may be a slip.
        if old and merged.row and merged.fate != "unchanged" and is_from_file and not returned:
            if merged.fate == "updated" and (apart := self._apart(arrival, old, merged.row, step)):
                self._take(apart, step, last)
                return
            if not last and not files and self._may_be_superseded(old, merged.row):
                self._pass_over_waiting(arrival.id, step)
                self._waiting[arrival.id] = arrival
                return
        if self._waiting:
            self._pass_over_waiting(arrival.id, step)
        counts = step.counts
        record = merged.row or old
        has_new_files = files and record and self.editions.plan(record, old, files)
        fate = "updated" if has_new_files and merged.fate == "unchanged" else merged.fate
        setattr(counts, fate, getattr(counts, fate) + 1)
        counts.note_repairs(arrival.prepared.repairs)
        if merged.row:
            (step.refreshed if merged.fate == "unchanged" else step.changed)[arrival.id] = (
                merged.row
            )

    def _stored(self, record_id: str, step: _Step) -> StoredRecord | None:
        if record_id in step.changed or record_id in step.refreshed:
            self._flush(step)
        if record_id in step.stale:
            step.known |= self._sink.known([record_id])
        return step.known.get(record_id)

    def _flush(self, step: _Step) -> None:
        self._sink.refresh(list(step.refreshed.values()))
        self._sink.publish(list(step.changed.values()))
        step.stale.update(step.changed, step.refreshed)
        step.changed, step.refreshed = {}, {}

    def _apart(
        self, arrival: _Arrival, old: StoredRecord, new: StoredRecord, step: _Step
    ) -> _Arrival | None:
        """The arrival under a key of its own, if it is another work and came with the first."""
        attributes, old_record, new_record = self._preparer.attributes, old.record, new.record
        if collisions.REPAIR in new.repairs or not collisions.unrelated(
            old_record, new_record, attributes
        ):
            return None
        identifier = collisions.distinct_identifier(new_record, attributes)
        record_id = public_id(self._run.source, identifier)
        step.stale.add(record_id)
        if old.run != self._run.id and self._stored(record_id, step) is None:
            self.replaced.note(old_record, new_record, attributes)
            return None
        self.kept_apart.note(old_record, new_record, attributes)
        repairs = (*arrival.prepared.repairs, collisions.REPAIR)
        prepared = arrival.prepared._replace(identifier=identifier, repairs=repairs)
        return _Arrival(record_id, arrival.item, prepared)

    def _with_own_key(self, arrival: _Arrival, files: Attachment, step: _Step) -> _Arrival:
        """Of two packages under one key, neither may take the place of the other's files."""
        identifier = f"{arrival.prepared.identifier}#{files.digest[:12]}"
        step.stale.add(record_id := public_id(self._run.source, identifier))
        self._attachments.note(arrival.item, _SAME_KEY)
        return _Arrival(record_id, arrival.item, arrival.prepared._replace(identifier=identifier))

    def _may_be_superseded(self, old: StoredRecord, new: StoredRecord) -> bool:
        """Whether this is an earlier version come back, which a later item may replace again.

        It then waits for the end of the input, so that a file of successive versions changes
        nothing when it is imported again.
        """
        return (
            old.version > 1
            and old.run != self._run.id
            and len(self._waiting) < _MOST_WAITING
            and self._gateway.store.records.once_had(old.id, new.checksum)
        )

    def _pass_over_waiting(self, record_id: str, step: _Step) -> None:
        if earlier := self._waiting.pop(record_id, None):
            step.counts.unchanged += 1
            step.counts.note_repairs(earlier.prepared.repairs)
