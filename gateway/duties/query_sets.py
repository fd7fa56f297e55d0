"""Keeping query sets right after a change of synonyms, or an import that was killed."""

import threading
from typing import TYPE_CHECKING

from gateway.following import catch_up
from gateway.publishing.collections import Collections
from gateway.worker import Duty

if TYPE_CHECKING:
    from gateway.application import Gateway


def _turn(gateway: "Gateway", _stop: threading.Event) -> None:
    if any(each.query for each in Collections(gateway.store).all()):
        catch_up(gateway)


DUTY = Duty("query sets", pause=10, turn=_turn)
