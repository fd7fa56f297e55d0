"""Background jobs, which outlive the request and the process that queued them."""

from gateway.jobs.kinds import all_kinds
from gateway.jobs.queue import cancel_job, find_job, latest_jobs, open_jobs, submit_job
from gateway.jobs.work import JobStoppedError, Kind, Work
from gateway.store.jobs import Job

__all__ = [
    "Job",
    "JobStoppedError",
    "Kind",
    "Work",
    "all_kinds",
    "cancel_job",
    "find_job",
    "latest_jobs",
    "open_jobs",
    "submit_job",
]
