"""Finishing the moving of datestamps after a large collection was restricted or released."""

import threading
from typing import TYPE_CHECKING

from gateway.access.restrictions import announce
from gateway.worker import Duty

if TYPE_CHECKING:
    from gateway.application import Gateway


def _turn(gateway: "Gateway", stop: threading.Event) -> None:
    announce(gateway, stop.is_set)


DUTY = Duty("restrictions", pause=5, turn=_turn)
