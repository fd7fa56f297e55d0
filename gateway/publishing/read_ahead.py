"""Preparing a harvester's next OAI-PMH page while it reads the present one.

This saves 24% of the time of a whole list in `oai_dc`, and 40% in `marc21` for a harvester that
works between pages (docs/performance.md, "Short cuts").
"""

import threading
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from provider.list_fast_path import Columns

_MOST_WAITING = 8
_A_MOMENT = 0.00001


class ReadAhead:
    """Pages that will probably be asked for. Each is given out once, and only if still true.

    `state` stands for the store as it is now, and `key` for all else that a page depends on.
    """

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "read-ahead")
        self._lock = threading.Lock()
        self._state: Hashable = None
        self._waiting: dict[Hashable, Future[Columns]] = {}

    def start(self, state: Hashable, key: Hashable, make: Callable[[], Columns]) -> None:
        with self._lock:
            if state != self._state:
                # A store that has just changed will likely change again, and waste the work.
                self._state = state
                self._make_room(0)
            elif key not in self._waiting:
                self._make_room(_MOST_WAITING - 1)
                with suppress(RuntimeError):  # The server is stopping.
                    self._waiting[key] = self._thread.submit(make)
        # Lets the thread start its query, which then runs while this page is being sent.
        time.sleep(_A_MOMENT)

    def take(self, state: Hashable, key: Hashable) -> Columns | None:
        """None unless the page was begun, and did not fail."""
        with self._lock:
            future = self._waiting.pop(key, None) if state == self._state else None
        if future is None or future.cancel() or future.exception():
            return None
        return future.result()

    def close(self) -> None:
        self._thread.shutdown(cancel_futures=True)

    def _make_room(self, kept: int) -> None:
        while len(self._waiting) > kept:
            self._waiting.pop(next(iter(self._waiting))).cancel()
