"""Applying a mapping to all that is kept of a source: its records, and its quarantined items."""

from typing import TYPE_CHECKING

from crosswalks import Mapping
from gateway.ingest import quarantine
from gateway.ingest.remapping import Progress, RemapReport, remap

if TYPE_CHECKING:
    from gateway.application import Gateway


def remap_and_retry(
    gateway: "Gateway",
    source: str,
    mapping: Mapping,
    *,
    dry_run: bool = False,
    actor: str = "",
    on_progress: Progress | None = None,
) -> list[RemapReport]:
    """Make `mapping` the source's. The reports are the remap's and the retry's, if each is due."""
    store, reports = gateway.store, []
    waiting = _never_stored(gateway, source)
    if store.records.mappings_of_source(source) or not waiting:
        reports += remap(
            gateway, source, mapping=mapping, dry_run=dry_run, actor=actor, on_progress=on_progress
        )
        # The remap lets go of an item that it found a sound version of.
        waiting = sorted(set(waiting).intersection(_never_stored(gateway, source)))
    elif not dry_run:
        store.sources.update(source, mapping=mapping.name)
    if waiting:
        reports += quarantine.retry(gateway, waiting, mapping=mapping, dry_run=dry_run, actor=actor)
    return reports


def _never_stored(gateway: "Gateway", source: str) -> list[int]:
    """The quarantined items but for those that a remap noted, which are stored records too."""
    entries = [(each.id, each.run) for each in quarantine.entries(gateway, source)]
    kinds = {run: gateway.store.runs.get(run).kind for run in {run for _, run in entries}}
    return [entry for entry, run in entries if kinds[run] != "remap"]
