"""Keeping this machine's search index in step with what others write to the store."""

import threading
from typing import TYPE_CHECKING

from gateway.worker import Duty

if TYPE_CHECKING:
    from gateway.application import Gateway


def _follow_store(gateway: "Gateway", stop: threading.Event) -> None:
    # A long import on this machine does its own indexing, and is not to be hurried into commits.
    if not gateway.index.is_busy():
        gateway.index.catch_up(stop)


DUTY = Duty("indexing", pause=1.0, turn=_follow_store, local=True)
