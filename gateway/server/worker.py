"""The threads that repeat periodic tasks."""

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
class PeriodicTask:
    """Something to do again and again, in a thread of its own."""

    name: str
    pause: float
    """Seconds between the end of one turn and the start of the next."""
    turn: Callable[["Gateway", threading.Event], None]
    """Does what is due. It should return soon after the event is set."""
    local: bool = False
    """Whether it serves this machine's web server, rather than the store that all share."""


@contextmanager
def working(gateway: "Gateway", tasks: Iterable[PeriodicTask]) -> Iterator[None]:
    """Perform `tasks` for the length of the block, then give them time to stop cleanly."""
    stop = threading.Event()
    threads = [
        threading.Thread(target=_repeat, args=(task, gateway, stop), name=task.name, daemon=True)
        for task in tasks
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


def _repeat(task: PeriodicTask, gateway: "Gateway", stop: threading.Event) -> None:
    pause = task.pause
    while not stop.is_set():
        # A full disk or a lost database would otherwise be tried, and logged, every second.
        pause = max(min(2 * pause, _LONGEST_BACKOFF), task.pause)
        try:
            task.turn(gateway, stop)
            pause = task.pause
        except GatewayError as error:
            log.error("%s: %s", task.name, error)
        except Exception:
            log.exception("%s failed", task.name)
        stop.wait(pause)
