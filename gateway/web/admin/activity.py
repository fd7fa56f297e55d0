"""The Activity page: runs and jobs in one list, the newest first."""

from typing import NamedTuple

from flask import Blueprint, render_template, request

from gateway.jobs import Job, latest_jobs
from gateway.operations.source_status import as_it_stands
from gateway.store.runs import Run
from gateway.web.admin.navigation import WORK, Link
from gateway.web.admin.paging import page_of
from gateway.web.context import current_gateway
from gateway.web.guard import may, needs
from gateway.web.permissions import may_follow, sources_for
from gateway.web.translations import N_

blueprint = Blueprint("activity", __name__, url_prefix="/activity")
NAVIGATION = [
    Link(
        N_("Activity"),
        "admin.activity.index",
        WORK,
        order=30,
        can_be_first=False,
        also=("admin.runs", "admin.jobs", "admin.undo"),
    )
]

_PAGE = 50
_LISTED = 2000


class Entry(NamedTuple):
    """A job with the runs that it made, or a run that a schedule or a command made."""

    time: int
    job: Job | None
    runs: list[Run]


@blueprint.get("/")
@needs("edit", "mappings")
def index() -> str:
    gateway, sources = current_gateway(), sources_for("edit", stored=True)
    chosen = next((each.name for each in sources if each.name == request.args.get("source")), None)
    entries, page, pages = page_of(_entries(chosen), _PAGE)
    return render_template(
        "admin/activity.html",
        entries=[e._replace(runs=[as_it_stands(gateway, run) for run in e.runs]) for e in entries],
        sources=[(each.name, each.label) for each in sources],
        chosen=chosen,
        page=page,
        pages=pages,
    )


def _entries(source: str | None) -> list[Entry]:
    gateway = current_gateway()
    latest = gateway.store.runs.latest(source=source, limit=_LISTED)
    allowed = {name for name in {run.source for run in latest} if may("edit", source=name)}
    runs = {run.id: run for run in latest if run.source in allowed}
    entries = []
    for job in filter(may_follow, latest_jobs(gateway, limit=_LISTED)):
        made = [runs.pop(number) for number in _run_ids(job, runs) if number in runs]
        if made or source in (None, job.source):
            entries.append(Entry(job.created, job, made))
    entries += (Entry(run.started, None, [run]) for run in runs.values())
    return sorted(entries, key=lambda each: -each.time)


def _run_ids(job: Job, runs: dict[int, Run]) -> list[int]:
    if job.status == "running":
        same = (job.kind, job.actor, "running")
        mine = (run for run in runs.values() if (run.kind, run.actor, run.status) == same)
        return [run.id for run in mine if job.source in ("", run.source)]
    return list(job.result.get("runs") or [job.result.get("run") or 0])
