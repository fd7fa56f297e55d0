"""Jobs that map stored records again."""

from typing import TYPE_CHECKING, Any

from crosswalks import Mapping
from gateway.catalogue.mappings import mapping_named
from gateway.ingest import quarantine
from gateway.ingest.mapping_preview import tried_mapping
from gateway.ingest.remapping import Progress, RemapReport, remap
from gateway.ingest.rescue import remap_and_retry
from gateway.jobs.work import Kind, Work
from gateway.model.counts import Counts
from gateway.model.sets import source_set
from gateway.records.membership import collection_size

if TYPE_CHECKING:
    from gateway.application import Gateway


def _remap(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Without the argument ``mapping`` each record keeps its own; an empty one means built in.

    With ``retry``, the source's quarantined items are tried with the mapping too.
    """
    job = work.job
    name = job.arguments.get("mapping")
    mapping = mapping_named(gateway, name or "")
    if mapping and job.arguments.get("retry"):
        return _apply_to_all(gateway, work, mapping)
    (report,) = remap(
        gateway,
        job.source,
        mapping=mapping,
        built_in=name == "",
        actor=job.actor,
        on_progress=_progress(gateway, work),
    )
    return report.as_json()


def _try_remap(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Counts what the unsaved ``text`` of the mapping ``mapping`` would change."""
    given = work.job.arguments
    return _apply_to_all(gateway, work, tried_mapping(given["mapping"], given["text"]), dry=True)


def _apply_to_all(
    gateway: "Gateway", work: Work, mapping: Mapping, *, dry: bool = False
) -> dict[str, Any]:
    job, advance = work.job, _progress(gateway, work)
    reports = remap_and_retry(
        gateway, job.source, mapping, dry_run=dry, actor=job.actor, on_progress=advance
    )
    whole = RemapReport(
        job.source,
        reports[-1].run,
        sum((each.counts for each in reports), Counts()),
        [reason for each in reports for reason in each.rejections],
    )
    return whole.as_json() | {"runs": [each.run for each in reports if each.run]}


def _progress(gateway: "Gateway", work: Work) -> Progress:
    size = collection_size(gateway, source_set(work.job.source))

    def advance(counts: Counts) -> None:
        work.advance(counts.seen, min(counts.seen / size, 1) if size else None)

    return advance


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
