"""The page that follows a job to its report.

A kind of job is worded by the template ``admin/jobs/KIND.html``, or by that of the part of its
name before the first hyphen. It may define these macros, which each take the job: ``title``,
``steps``, ``meanwhile`` (beside the progress), ``report`` and ``after_failure``.
"""

import time
from typing import Any

from flask import Blueprint, abort, current_app, redirect, render_template, url_for
from jinja2 import Template
from werkzeug import Response

from gateway.jobs import Job, cancel_job, find_job, submit_job
from gateway.store.runs import Run
from gateway.web.admin import activity
from gateway.web.context import current_gateway
from gateway.web.guard import actor, needs
from gateway.web.permissions import may_follow

blueprint = Blueprint("jobs", __name__, url_prefix="/jobs")

_SECONDS_BEFORE_DOUBT = 10


def start_job(kind: str, /, source: str = "", **arguments: Any) -> Response:
    """End a POST: queue a job for the asker, and go to its page."""
    job = submit_job(current_gateway(), kind, actor=actor(), source=source, **arguments)
    return redirect(url_for("admin.jobs.show", job_id=job.id), 303)


def own_job(job_id: int, kind: str) -> Job:
    """A job of the asker's own, such as the trial that they now confirm."""
    job = find_job(current_gateway(), job_id)
    return job if job and job.kind == kind and job.actor == actor() else abort(404)


@blueprint.get("/")
@needs("edit", "mappings")
def index() -> str:
    return activity.index()


@blueprint.get("/<int:job_id>")
@needs("view", "mappings")
def show(job_id: int) -> str:
    job = _followed(job_id)
    unclaimed = job.status == "queued" and time.time() - job.created > _SECONDS_BEFORE_DOUBT
    return render_template("admin/job.html", job=job, unclaimed=unclaimed, runs=_runs_of(job))


@blueprint.post("/<int:job_id>/cancel")
@needs("view", "mappings")
def cancel(job_id: int) -> Response:
    cancel_job(current_gateway(), _followed(job_id).id)
    return redirect(url_for(".show", job_id=job_id), 303)


@blueprint.app_template_global()
def job_wording(job: Job) -> Template:
    names = (job.kind, job.kind.partition("-")[0], "other")
    return current_app.jinja_env.select_template([f"admin/jobs/{name}.html" for name in names])


def _followed(job_id: int) -> Job:
    job = find_job(current_gateway(), job_id)
    return job if job and may_follow(job) else abort(404)


def _runs_of(job: Job) -> list[Run]:
    """The runs of earlier or unfinished attempts, which stored records that no report counts."""
    if not (job.source and job.started and job.ended):
        return []
    runs = current_gateway().store.runs.latest(source=job.source, kind=job.kind)
    return [
        run
        for run in runs
        if run.actor == job.actor
        and job.started <= run.started <= job.ended
        and run.status != "complete"
        and run.id != job.result.get("run")
    ]
