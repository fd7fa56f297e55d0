"""Recording a run's start and end, even when it fails."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any

from gateway.store import StoreError
from gateway.store.runs import Run

if TYPE_CHECKING:
    from gateway.application import Gateway


_STOPPED = "It was stopped. What it counted is stored; run it again to finish."


@contextmanager
def running(
    gateway: "Gateway", kind: str, source: str, actor: str, *, dry: bool = False, **details: Any
) -> Iterator[Run]:
    """A new run. The block ends it with `Runs.finish`; if it raises instead, the run has failed.

    Runs of the same kind whose processes died are closed first. A `dry` run is not logged.
    """
    if dry:
        yield Run(0, kind, source, actor, int(time.time()), details=details)
        return
    runs, claims = gateway.store.runs, gateway.store.claims
    with ExitStack() as stack:
        with gateway.store.transaction():
            for other in runs.latest(kind=kind, status="running", limit=100):
                if not claims.held(f"run {other.id}"):
                    runs.finish(other.id, "failed", error=_STOPPED)
            run = runs.start(kind, source, actor, **details)
            stack.enter_context(claims.hold(f"run {run.id}"))
        try:
            yield run
        except BaseException as error:
            with suppress(StoreError):
                runs.finish(run.id, "failed", error=str(error) or _STOPPED)
            raise
