"""Jobs that map stored records again."""

from typing import TYPE_CHECKING, Any

from gateway.catalogue.mappings import mapping_named
from gateway.ingest import quarantine
from gateway.ingest.mapping_preview import tried_mapping
from gateway.ingest.remapping import remap
from gateway.jobs.work import Kind, Work
from gateway.model.counts import Counts
from gateway.model.sets import source_set
from gateway.records.membership import collection_size

if TYPE_CHECKING:
    from gateway.application import Gateway


def _remap(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Without the argument ``mapping`` each record keeps its own; an empty one means built in."""
    name = work.job.arguments.get("mapping")
    return _walk(gateway, work, mapping=mapping_named(gateway, name or ""), built_in=name == "")


def _try_remap(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Counts what the unsaved ``text`` of the mapping ``mapping`` would change."""
    given = work.job.arguments
    return _walk(
        gateway, work, mapping=tried_mapping(given["mapping"], given["text"]), dry_run=True
    )


def _walk(gateway: "Gateway", work: Work, **how: Any) -> dict[str, Any]:
    job, size = work.job, collection_size(gateway, source_set(work.job.source))

    def advance(counts: Counts) -> None:
        work.advance(counts.seen, min(counts.seen / size, 1) if size else None)

    (report,) = remap(gateway, job.source, actor=job.actor, on_progress=advance, **how)
    return report.as_json()


def _retry(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    mapping = mapping_named(gateway, job.arguments.get("mapping", ""))
    ids = job.arguments.get("ids", ())
    (report,) = quarantine.retry(gateway, ids, job.source, mapping=mapping, actor=job.actor)
    return report.as_json()


KINDS = [
    Kind("remap", _remap),
    Kind("remap-trial", _try_remap, writes=False),
    Kind("retry", _retry),
]
