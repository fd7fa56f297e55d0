"""Listing, retrying and discarding quarantined items."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, islice
from operator import attrgetter
from typing import TYPE_CHECKING

from crosswalks import Mapping
from gateway.ingest.batches import Batch, batched
from gateway.ingest.pipeline import Ingest
from gateway.ingest.remapping import RemapReport, concluded, mapping_for, stored_items
from gateway.ingest.run_log import running
from gateway.model.causes import Causes
from gateway.records.sync import following
from gateway.store.quarantine import Quarantined
from gateway.store.runs import Run
from schemas import GatewayError, Item

if TYPE_CHECKING:
    from gateway.application import Gateway


_PAGE = 100


def entries(gateway: "Gateway", source: str | None = None) -> Iterator[Quarantined]:
    """What is in the quarantine, oldest first."""
    quarantine, after = gateway.store.quarantine, 0
    if source is not None and source not in quarantine.sizes():
        gateway.store.sources.get(source)
    while page := quarantine.entries(source=source, after=after, limit=_PAGE):
        yield from page
        after = page[-1].id


def entry(gateway: "Gateway", entry_id: int) -> Quarantined:
    if found := gateway.store.quarantine.find(entry_id):
        return found
    raise GatewayError(
        f"There is no entry {entry_id} in the quarantine. `gateway quarantine list` shows them."
    )


def source_items(gateway: "Gateway", source: str) -> Iterator[Item]:
    """All that is kept of a source, to try a mapping on: its quarantine, then its records."""
    yield from (each.item for each in entries(gateway, source))
    yield from stored_items(gateway, source)


def discard(gateway: "Gateway", ids: Sequence[int] = (), source: str | None = None) -> int:
    """Drop the entries `ids`, or else all those of `source`, or else all. Returns how many."""
    chosen = [entry(gateway, each) for each in set(ids)] if ids else entries(gateway, source)
    numbers, dropped = (each.id for each in chosen), 0
    while page := list(islice(numbers, _PAGE)):
        gateway.store.quarantine.dismiss(page)
        dropped += len(page)
    return dropped


def retry(
    gateway: "Gateway",
    ids: Sequence[int] = (),
    source: str | None = None,
    *,
    mapping: Mapping | None = None,
    dry_run: bool = False,
    actor: str = "",
) -> list[RemapReport]:
    """Take in the entries `ids`, or else all those of `source`, or else all, if they now map.

    Each goes into the collections of the run that brought it, under that run's mapping as it now
    stands unless `mapping` (stored or built in) is given, which a harvested source then keeps.
    What fails again stays.
    """
    store = gateway.store
    named = [entry(gateway, each) for each in sorted(set(ids))]
    if named:
        names = sorted({each.source for each in named})
    elif source is not None:
        names = [store.sources.get(source).name]
    else:
        names = [name for name in sorted(store.quarantine.sizes()) if store.sources.find(name)]
    reports = []
    with following(gateway, enabled=not dry_run):
        for name in names:
            chosen = [each for each in named if each.source == name] or entries(gateway, name)
            with running(gateway, "retry", name, actor, dry=dry_run) as run:
                reports.append(_retry_source(gateway, run, chosen, mapping))
    return reports


def _retry_source(
    gateway: "Gateway", run: Run, chosen: Iterable[Quarantined], mapping: Mapping | None
) -> RemapReport:
    source = gateway.store.sources.get(run.source)
    if mapping and run.id and source.kind != "import":
        # Or else the next harvest would send the same records back to the quarantine.
        gateway.store.sources.update(source.name, mapping=mapping.name)
    rejections: list[str] = []
    causes = Causes()
    for run_id, group in groupby(chosen, attrgetter("run")):
        first = gateway.store.runs.get(run_id)
        with Ingest(
            gateway,
            run,
            mapping=mapping or mapping_for(gateway, source, first.details.get("mapping") or ""),
            collections=first.details.get("collections", ()),
            fresh=first.kind != "remap",
        ) as ingest:
            ingest.feed(_batches(gateway, run, group))
        run = replace(run, counts=ingest.counts)
        rejections += map(str, ingest.rejections[: _PAGE - len(rejections)])
        causes.add(ingest.causes)
    return concluded(gateway, run, rejections, causes)


def _batches(gateway: "Gateway", run: Run, group: Iterable[Quarantined]) -> Iterator[Batch]:
    """Batches that each settle their entries in the transaction that stores them."""
    drawn: list[Quarantined] = []

    def items() -> Iterator[Item]:
        for each in group:
            drawn.append(each)
            yield each.item

    for batch in batched(items()):
        tried = [(each.id, each.run) for each in drawn]
        drawn.clear()
        settle = partial(gateway.store.quarantine.settle_retried, run.id, tried)
        yield Batch(batch.items, settle if run.id else None)
