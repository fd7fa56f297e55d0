"""Jobs that ask a partner, or that touch every record of a source."""

from typing import TYPE_CHECKING, Any

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.repository_report import check_repository
from gateway.harvesting.sources import claim_name, remove_source
from gateway.jobs.work import Kind, Work
from gateway.model.audience import Visibility
from gateway.model.counts import Counts
from gateway.records.visibility import set_source_visibility

if TYPE_CHECKING:
    from gateway.application import Gateway

_SAMPLED = 100
_LOOK_EVERY = 0.5


def _harvest(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Takes ``full`` and ``confirm_deletions``, both optional."""
    job = work.job

    def advance(_source: str, counts: Counts) -> None:
        # Not `advance`: the harvest stops by itself, at a place from which it can resume.
        work.progress = {"done": counts.seen, "share": None}

    # A scheduled run may be under way, or the claim of a worker that died may not have run out.
    while gateway.store.claims.held(claim_name(job.source)):
        work.stop.wait(_LOOK_EVERY)
        work.check()
    report = harvest_source(
        gateway,
        job.source,
        full=job.arguments.get("full", False),
        confirm_deletions=job.arguments.get("confirm_deletions", False),
        actor=job.actor,
        stop=work.stop,
        on_progress=advance,
        raise_store_errors=True,
    )
    if report.status != "complete":
        work.check()
    return report.as_json()


def _check(gateway: "Gateway", work: Work) -> dict[str, Any]:
    """Checks the job's source, or else the repository at ``url`` with ``options``."""
    job = work.job
    where, options = job.source or job.arguments["url"], job.arguments.get("options", {})
    return check_repository(gateway, where, size=_SAMPLED, **options).as_json()


def _remove(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job, keep = work.job, work.job.arguments["keep_records"]
    return {"changed": remove_source(gateway, job.source, keep_records=keep, actor=job.actor)}


def _set_visibility(gateway: "Gateway", work: Work) -> dict[str, Any]:
    visibility = Visibility(work.job.arguments["visibility"])
    return {"changed": set_source_visibility(gateway, work.job.source, visibility)}


KINDS = [
    Kind("harvest", _harvest),
    Kind("check", _check, writes=False),
    Kind("source-removal", _remove),
    # Hiding is urgent, and is safe beside a harvest, so it waits for none.
    Kind(
        "source-visibility",
        _set_visibility,
        writes=False,
        target=lambda job: f"visibility {job.source}",
        repeatable=True,
    ),
]
