"""Jobs that undo a run and make a quality report.

Both take ``barred``, the sets that were closed to whoever asked.
"""

from typing import TYPE_CHECKING, Any

from gateway.editing.undoing import changed_by, undo_run
from gateway.jobs.work import Kind, Work
from gateway.model.audience import Audience
from gateway.model.counts import Counts
from gateway.quality.reports import make_report

if TYPE_CHECKING:
    from gateway.application import Gateway


def _undo(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    run_id = job.arguments["run"]
    size = changed_by(gateway.store.runs.get(run_id).counts)

    def advance(counts: Counts) -> None:
        work.advance(counts.seen, min(counts.seen / size, 1) if size else None)

    audience = Audience(frozenset(job.arguments["barred"]))
    report = undo_run(gateway, run_id, actor=job.actor, audience=audience, on_progress=advance)
    # Others may read a job's result, so the records are listed by a page that knows who asks.
    return report.as_json() | {"left_alone": []}


def _report(gateway: "Gateway", work: Work) -> dict[str, Any]:
    job = work.job
    audience = Audience(frozenset(job.arguments["barred"]), job.arguments["sees_hidden"])
    make_report(gateway, job.source, audience, keep=True, on_progress=work.advance)
    return {"source": job.source}


KINDS = [Kind("undo", _undo), Kind("report", _report, writes=False)]
