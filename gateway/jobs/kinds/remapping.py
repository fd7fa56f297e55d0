"""Jobs that map stored records again."""

from typing import TYPE_CHECKING, Any

from gateway import quarantine
from gateway.counts import Counts
from gateway.jobs.work import Kind, Work
from gateway.mappings import mapping_named
from gateway.publishing.membership import collection_size
from gateway.remapping import remap
from gateway.sets import source_set

if TYPE_CHECKING:
    from gateway.application import Gateway


def _remap(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Without the argument ``mapping`` each record keeps its own; an empty one means built in."""
    job, size = work.job, collection_size(gateway, source_set(work.job.source))
    name = job.arguments.get("mapping")

    def advance(counts: Counts) -> None:
        work.advance(counts.seen, min(counts.seen / size, 1) if size else None)

    (report,) = remap(
        gateway,
        job.source,
        mapping=mapping_named(gateway, name or ""),
        built_in=name == "",
        dry_run=job.kind == "remap-trial",
        actor=job.actor,
        on_progress=advance,
    )
    return report.as_json()


def _retry(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    mapping = mapping_named(gateway, job.arguments.get("mapping", ""))
    ids = job.arguments.get("ids", ())
    (report,) = quarantine.retry(gateway, ids, job.source, mapping=mapping, actor=job.actor)
    return report.as_json()


KINDS = [
    Kind("remap", _remap),
    Kind("remap-trial", _remap, writes=False),
    Kind("retry", _retry),
]
