"""Remapping: applying a mapping again to the stored originals."""

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice
from typing import TYPE_CHECKING

from crosswalks import Crosswalk, Mapping
from gateway.catalogue.mappings import mapping_of
from gateway.catalogue.revisions import corrected
from gateway.ingest import remap_due
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.model.causes import Cause, Causes
from gateway.model.counts import Counts
from gateway.model.sets import source_set
from gateway.records.attribute_migration import finish_refiling
from gateway.records.sync import following
from gateway.store.runs import Run
from gateway.store.sources import Source
from gateway.store.stored import StoredRecord
from schemas import GatewayError, Header, Item

if TYPE_CHECKING:
    from gateway.application import Gateway


Progress = Callable[[Counts], None]

_SAMPLE = 50
_MOST_NAMED = 5


@dataclass(frozen=True, slots=True)
class RemapReport:
    """What a remap or a retry did to one source, or with no `run` what it would do."""

    source: str
    run: int | None
    counts: Counts
    rejections: Sequence[str]
    """The position and reason of the first few records that could not be mapped."""
    causes: Sequence[Cause] = ()
    """Why records were quarantined, each reason once and with its count."""

    @property
    def status(self) -> str:
        return "partial" if self.counts.quarantined else "complete"

    def as_json(self) -> dict[str, object]:
        return {
            "source": self.source,
            "run": self.run,
            "status": self.status,
            **self.counts.as_json(),
            "rejections": list(self.rejections),
        }


def remap(
    gateway: "Gateway",
    source: str | None = None,
    *,
    mapping: Mapping | None = None,
    built_in: bool = False,
    dry_run: bool = False,
    actor: str = "",
    on_progress: Progress | None = None,
) -> list[RemapReport]:
    """Map the records of a source, or of all, again. Only those that change get a new datestamp.

    Each record gets the mapping that was chosen for it, as that now stands. `mapping` (stored or
    built in) or `built_in` (no choice at all) becomes the source's choice instead. A record that
    can no longer be mapped stays as it was, and is noted in the quarantine.
    """
    store = gateway.store
    overruled = mapping is not None or built_in
    if overruled and source is None:
        raise GatewayError("Name the source whose mapping is to change.")
    sources = store.sources.all() if source is None else [store.sources.get(source)]
    if not dry_run:
        finish_refiling(gateway)
    reports = []
    with following(gateway, enabled=not dry_run):
        for each in sources:
            used = store.records.mappings_of_source(each.name)
            if source is None and not used:
                continue
            choices = {
                name: mapping if overruled else mapping_for(gateway, each, name) for name in used
            }
            if overruled and not dry_run:
                store.sources.update(each.name, mapping=mapping.name if mapping else "")
            with running(gateway, "remap", each.name, actor, dry=dry_run) as run:
                reports.append(_remap_source(gateway, run, choices, on_progress))
            if not dry_run:
                remap_due.note_remapped(store, each.name)
    return reports


def sources_to_remap(gateway: "Gateway", among: Container[str] | None = None) -> list[str]:
    """Some sources that a remap would improve since an upgrade, going by their oldest records."""
    due = (name for name in remap_due.sources_due(gateway.store) if among is None or name in among)
    return list(islice((name for name in due if _improves(gateway, name)), _MOST_NAMED))


def remap_advice(gateway: "Gateway") -> str | None:
    named = sources_to_remap(gateway)
    return remap_due.advice(named) if named else None


def _improves(gateway: "Gateway", name: str) -> bool:
    if (source := gateway.store.sources.find(name)) is None:
        return False
    crosswalk = cache(lambda own: Crosswalk(gateway.attributes, mapping_for(gateway, source, own)))
    rows = chain.from_iterable(gateway.store.records.batches(spec=source_set(name)))
    for row in islice((each for each in rows if each.original), _SAMPLE):
        values = crosswalk(row.mapping).apply(Item(row.original)).record.values
        if values and set(corrected(values, row.correction)) != set(row.values):
            return True
    return False


def mapping_for(gateway: "Gateway", source: Source, chosen: str) -> Mapping | None:
    """The mapping that now applies to a record of `source` that came in under `chosen`."""
    return mapping_of(gateway, source.name, chosen)


def usual_mapping(gateway: "Gateway", name: str) -> Mapping | None:
    """The mapping to show a source's records under: the one they all share, else the source's."""
    used = gateway.store.records.mappings_of_source(name)
    return mapping_for(gateway, gateway.store.sources.get(name), used[0] if len(used) == 1 else "")


def stored_items(
    gateway: "Gateway", source: str, wanted: Callable[[StoredRecord], bool] = bool
) -> Iterator[Item]:
    """The originals of a source's live records, as they stand when the walk begins."""
    until = gateway.store.changes.state().change
    for rows in gateway.store.records.batches(spec=source_set(source), until=until):
        for row in filter(wanted, rows):
            if original := row.original:
                yield Item(original, f"record {row.identifier}", Header(row.identifier))


def concluded(
    gateway: "Gateway", run: Run, rejections: Sequence[str], causes: Causes
) -> RemapReport:
    """End `run`, whose counts are final, and report on it."""
    report = RemapReport(run.source, run.id or None, run.counts, rejections, list(causes))
    if run.id:
        gateway.store.runs.finish(run.id, report.status, rejections=list(rejections))
    return report


def _remap_source(
    gateway: "Gateway", run: Run, choices: dict[str, Mapping | None], on_progress: Progress | None
) -> RemapReport:
    """`choices` gives the mapping to apply by the name of the one that a record was made with."""

    def due(mapping: Mapping | None) -> Callable[[StoredRecord], bool]:
        names = {name for name, chosen in choices.items() if chosen == mapping}
        return lambda row: row.mapping in names

    rejections: list[str] = []
    causes = Causes()
    for mapping in dict.fromkeys(choices.values()):
        with Ingest(gateway, run, mapping=mapping, fresh=False, on_progress=on_progress) as ingest:
            ingest.add(stored_items(gateway, run.source, due(mapping)))
        run = replace(run, counts=ingest.counts)
        rejections += map(str, ingest.rejections)
        causes.add(ingest.causes)
    return concluded(gateway, run, rejections, causes)
