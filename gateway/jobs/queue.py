"""Submitting, listing and cancelling jobs."""

import time
from operator import attrgetter
from typing import TYPE_CHECKING, Any

from gateway.jobs.kinds import all_kinds
from gateway.store.jobs import Job
from schemas.errors import GatewayError, nearest

if TYPE_CHECKING:
    from gateway.application import Gateway


def submit_job(
    gateway: "Gateway", kind: str, /, *, actor: str, source: str = "", **arguments: Any
) -> Job:
    """Queue a job. `arguments` are JSON, whose lists must be lists.

    After a double click the answer is the job of the first click. A request is never taken for
    that once another on the same target has come between, so the last request wins.
    """
    if kind not in all_kinds():
        raise GatewayError(f"There is no kind of job {kind!r}. {nearest(kind, list(all_kinds()))}")
    jobs = gateway.store.jobs
    with gateway.store.transaction():
        asked = Job(0, kind, source, actor, arguments, created=0)
        return _repeated_by(asked, jobs.open()) or jobs.add(kind, source, actor, arguments)


def _repeated_by(asked: Job, open_: list[Job]) -> Job | None:
    """The open job that will do what is asked, with no later one that could take it back."""
    kinds, request = all_kinds(), attrgetter("kind", "source", "actor", "arguments")
    kind = kinds[asked.kind]
    target = kind.target_of(asked)
    for job in reversed(open_):
        if request(job) == request(asked) and not job.cancelling:
            return None if kind.repeatable and job.started else job
        if target and job.kind in kinds and kinds[job.kind].target_of(job) == target:
            return None
    return None


def find_job(gateway: "Gateway", job_id: int) -> Job | None:
    return gateway.store.jobs.find(job_id)


def open_jobs(gateway: "Gateway") -> list[Job]:
    """The jobs that wait or run, oldest first."""
    return gateway.store.jobs.open()


def latest_jobs(
    gateway: "Gateway", *, kind: str | None = None, source: str | None = None, limit: int = 50
) -> list[Job]:
    return gateway.store.jobs.latest(kind=kind, source=source, limit=limit)


def cancel_job(gateway: "Gateway", job_id: int) -> None:
    """Call a job off. One that runs stops after the batch in hand, and keeps what it stored."""
    jobs = gateway.store.jobs
    with gateway.store.transaction():
        job = jobs.find(job_id)
        if job is None or not job.is_open:
            return
        if gateway.store.claims.held(job.claim_name):
            jobs.update(job.id, cancelling=True)
        else:
            jobs.update(job.id, status="cancelled", ended=int(time.time()))
