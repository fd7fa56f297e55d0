"""What the web processes of one server know of each other."""

import mmap
import os
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

_ABSENT = 2**31 - 1
_LATELY_SECONDS = 1
_START_SECONDS = 2
"""How long the first process to be ready waits for the others, or it would get every reader."""
_GIVE_WAY_SECONDS = 0.02
"""How long a new connection is left for a less busy process, which may be stuck."""


def _shared_numbers(count: int) -> memoryview:
    return memoryview(mmap.mmap(-1, 4 * count)).cast("i")


class Siblings:
    """A place for each process, in memory that they inherit, and a folder that they share."""

    def __init__(self, count: int, folder: Path) -> None:
        self.count = count
        self.folder = folder
        self.place = 0
        """This process's own."""
        self._pids, self._loads = _shared_numbers(count), _shared_numbers(count)
        for place in range(count):
            self.vacate(place)

    def occupy(self, place: int) -> None:
        self.place = place
        self._pids[place] = os.getpid()

    def vacate(self, place: int) -> None:
        self._pids[place], self._loads[place] = 0, _ABSENT

    def pids(self) -> list[int]:
        return [pid for pid in self._pids if pid]

    def are_ready(self) -> bool:
        return _ABSENT not in self._loads

    def is_least_busy(self, channels: Iterable[Any]) -> bool:
        """Also tells the others how many of this process's connections are in use."""
        lately = time.time() - _LATELY_SECONDS
        load = sum(bool(each.requests) or each.last_activity > lately for each in channels)
        self._loads[self.place] = load
        # Of equals always the last, which has no tasks. So a lone harvester that connects anew for
        # each page still finds the page that was read ahead for it.
        return self.place == min(reversed(range(self.count)), key=self._loads.__getitem__)


class Doorman:
    """Makes a waitress server leave new connections to a less busy process.

    Otherwise whichever wakes first takes a whole burst, and keeps those readers for good.
    """

    def __init__(self, server: Any, siblings: Siblings) -> None:
        self._server, self._siblings = server, siblings
        self._readable, self._accept = server.readable, server.handle_accept
        server.readable, server.handle_accept = self._may_accept, self._accept_or_give_way
        self._until = 0.0
        self._opens = time.monotonic() + _START_SECONDS
        self._has_waited = False

    @property
    def is_giving_way(self) -> bool:
        return bool(self._until or self._opens)

    def _is_least_busy(self) -> bool:
        return self._siblings.is_least_busy(self._server.active_channels.values())

    def _may_accept(self) -> bool:
        # For one turn of the loop after a wait, a connection that is still there is taken.
        self._has_waited = 0 < self._until <= time.monotonic()
        if self._is_least_busy() or self._has_waited:
            self._until = 0
        if self._opens and (self._siblings.are_ready() or self._opens <= time.monotonic()):
            self._opens = 0
        return bool(self._readable()) and not self.is_giving_way

    def _accept_or_give_way(self) -> None:
        if self._has_waited or self._is_least_busy():
            self._accept()
        else:
            self._until = time.monotonic() + _GIVE_WAY_SECONDS
