"""Background work: the duties that `gateway serve` and `gateway worker` repeat."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING

from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway

log = logging.getLogger(__name__)

_LONGEST_BACKOFF = 60


@dataclass(frozen=True, slots=True)
class Duty:
    """Something to do again and again, in a thread of its own."""

    name: str
    pause: float
    """Seconds between the end of one turn and the start of the next."""
    turn: Callable[["Gateway", threading.Event], None]
    """Does what is due. It should return soon after the event is set."""
    local: bool = False
    """Whether it serves this machine's web server, rather than the store that all share."""


def all_duties() -> list[Duty]:
    """Every duty, in the order in which their threads start: what readers wait for is first."""
    # Imported here, because each of them imports `Duty`.
    from gateway.duties import (
        clearing,
        indexing,
        jobs,
        query_sets,
        restrictions,
        schedules,
        verifying,
    )

    modules = (indexing, restrictions, query_sets, jobs, schedules, verifying, clearing)
    return [module.DUTY for module in modules]


@contextmanager
def working(gateway: "Gateway", duties: Iterable[Duty]) -> Iterator[None]:
    """Perform `duties` for the length of the block, then give them time to stop cleanly."""
    stop = threading.Event()
    threads = [
        threading.Thread(target=_repeat, args=(duty, gateway, stop), name=duty.name, daemon=True)
        for duty in duties
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        deadline = time.monotonic() + gateway.settings.shutdown_seconds
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))


def _repeat(duty: Duty, gateway: "Gateway", stop: threading.Event) -> None:
    pause = duty.pause
    while not stop.is_set():
        # A full disk or a lost database would otherwise be tried, and logged, every second.
        pause = max(min(2 * pause, _LONGEST_BACKOFF), duty.pause)
        try:
            duty.turn(gateway, stop)
            pause = duty.pause
        except GatewayError as error:
            log.error("%s: %s", duty.name, error)
        except Exception:
            log.exception("%s failed", duty.name)
        stop.wait(pause)
