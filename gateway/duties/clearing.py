"""Clears away uploads that nobody used, and jobs that ended long ago."""

import threading
import time
from typing import TYPE_CHECKING

from gateway.jobs.uploads import clear_uploads
from gateway.store.jobs import Jobs
from gateway.worker import Duty

if TYPE_CHECKING:
    from gateway.application import Gateway

_JOBS_KEPT_SECONDS = 90 * 24 * 3600


def _clear(gateway: "Gateway", _stop: threading.Event) -> None:
    clear_uploads(gateway)
    Jobs(gateway.store.database).forget(int(time.time()) - _JOBS_KEPT_SECONDS)


DUTY = Duty("clearing", 900, _clear)
