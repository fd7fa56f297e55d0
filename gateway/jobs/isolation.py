"""Performing a job in a process of its own."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from gateway.ingest.isolation import Tell, isolated
from gateway.jobs.work import Work
from gateway.store.jobs import Job

if TYPE_CHECKING:
    from gateway.application import Gateway

Perform = Callable[["Gateway", Work], Mapping[str, Any]]


def in_own_process(perform: Perform) -> Perform:
    """For a job that parses an upload. If the parser crashes, that job fails and nothing else."""

    def supervise(gateway: "Gateway", work: Work) -> Mapping[str, Any]:
        task = partial(_perform, perform, work.job)
        return isolated(
            gateway, task, stop=work.stop, on_progress=partial(setattr, work, "progress")
        )

    return supervise


@dataclass(kw_only=True)
class _ReportedWork(Work):
    tell: Tell

    def advance(self, done: int, share: float | None = None) -> None:
        self.tell({"done": done, "share": share})
        super().advance(done, share)


def _perform(
    perform: Perform, job: Job, gateway: "Gateway", stop: threading.Event, tell: Tell
) -> Mapping[str, Any]:
    return perform(gateway, _ReportedWork(job, stop, tell=tell))
