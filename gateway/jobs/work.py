"""`Kind`, which defines a kind of job, and `Work`, which its function is given."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gateway.store.jobs import Job
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


class JobStoppedError(GatewayError):
    """The job was cancelled or taken over, or its worker is shutting down."""


@dataclass
class Work:
    """One attempt at a job."""

    job: Job
    stop: threading.Event = field(default_factory=threading.Event)
    """Set when the attempt should end as soon as it cleanly can."""
    progress: dict[str, Any] = field(default_factory=dict)

    def advance(self, done: int, share: float | None = None) -> None:
        """Tell how many records are done, and stop here if that is wanted. It costs nothing."""
        self.progress = {"done": done, "share": share}
        self.check()

    def check(self) -> None:
        if self.stop.is_set():
            raise JobStoppedError("It was stopped. What it counted is stored.")


@dataclass(frozen=True, slots=True)
class Kind:
    name: str
    """Stored with its jobs, so it never changes."""
    perform: Callable[["Gateway", Work], Mapping[str, Any]]
    """Gives the result, as JSON. After a crash or a restart it is called again from the start."""
    writes: bool = True
    """Jobs that write to the same source wait for each other, in the order they came."""
    target: Callable[[Job], str] | None = None
    """Names what a job changes, if that is not its source's records."""
    repeatable: bool = False
    """Whether it sets a state, so that asking again while it runs must run it again."""

    def target_of(self, job: Job) -> str | None:
        """Jobs with the same target run one at a time, in the order they came."""
        if self.target:
            return self.target(job)
        return f"source {job.source}" if self.writes and job.source else None
