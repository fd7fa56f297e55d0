"""Long work that outlives the request that asked for it, and the process that began it."""

from gateway.jobs.queue import cancel_job, find_job, latest_jobs, open_jobs, submit_job
from gateway.jobs.work import JobStoppedError, Kind, Work, all_kinds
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
