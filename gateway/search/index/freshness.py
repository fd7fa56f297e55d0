"""Giving each search the latest commit, after a short wait for the index to catch up."""

import logging
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from gateway.catalogue.base import Catalogue
from gateway.search.index.directory import Folder, IndexUnavailableError, Position
from gateway.search.index.indexer import Indexer, StoppedError
from gateway.search.index.view import Hints, Snapshot
from gateway.store.changes import State

log = logging.getLogger(__name__)

_LARGE_BACKLOG = 500
_BRIEF_SECONDS = 0.5


class _CatchingUp(threading.Thread):
    """In a thread, so that a search can stop waiting, and outside the caller's transaction."""

    def __init__(self, indexer: Indexer) -> None:
        super().__init__(name="index", daemon=True)
        self.began = time.monotonic()
        self.error: Exception | None = None
        self._indexer = indexer

    def run(self) -> None:
        try:
            self._indexer.catch_up()
        except StoppedError:
            pass
        except Exception as error:
            log.error("The search index could not catch up: %s", error)
            self.error = error


class Freshness:
    def __init__(self, catalogue: Catalogue, folder: Folder) -> None:
        self._catalogue = catalogue
        self._folder = folder
        self._stop = threading.Event()
        self._lock = threading.Lock()
        self._thread: _CatchingUp | None = None
        self._open: tuple[Position, Snapshot] | None = None
        self._trusted = ""

    def position(self, state: State) -> Position:
        """The position to search at: the store's `state`, unless that takes too long to reach."""
        catalogue, folder = self._catalogue, self._folder
        attributes = catalogue.attributes
        patience = catalogue.settings.index_wait_seconds
        deadline = time.monotonic() + patience
        thread: _CatchingUp | None = None
        while True:
            position = self._usable(state.identity, state.change)
            if position and position.change >= state.change and position.fits(attributes):
                return position
            if position and folder.is_busy():
                return position
            if position and state.change - position.change > _LARGE_BACKLOG:
                # An import is under way. Searches that waited for it would fill every thread.
                patience = min(patience, _BRIEF_SECONDS)
            if not (thread and (thread.is_alive() or thread.error)):
                thread = self._catching_up()
            # Once a catch-up has proved to be long, later searches do not wait for it again.
            limit = min(deadline, thread.began + patience) if position else deadline
            if thread.error or time.monotonic() >= limit:
                if position:
                    return position
                raise thread.error or IndexUnavailableError(
                    "The search index is being built. Try again in a moment."
                )
            thread.join(0.005)

    def _usable(self, identity: str, change: int) -> Position | None:
        position = self._folder.position()
        if position is None or position.identity != identity:
            return None
        if position.generation != self._trusted or position.change > change:
            if not self._follows(position):
                return None
            self._trusted = position.generation
        return position

    def _follows(self, position: Position) -> bool:
        """Asked from another thread: this one may be reading the store as it was a while ago."""
        with ThreadPoolExecutor(1) as elsewhere:
            return elsewhere.submit(position.follows, self._catalogue.store).result()

    def _catching_up(self) -> _CatchingUp:
        with self._lock:
            if self._thread is None or not self._thread.is_alive():
                self._thread = _CatchingUp(Indexer(self._catalogue, self._folder, self._stop))
                self._thread.start()
            return self._thread

    def snapshot(self, position: Position) -> Snapshot:
        with self._lock:
            known, old = self._open or (None, None)
            if known and old and known.generation == position.generation:
                if known.change >= position.change:
                    return old
                index, hints = old.index, old.hints
                index.reload()
            else:
                index, hints = self._folder.open(position.generation), Hints()
            latest = position.last[2] << 32 | position.change & 0xFFFFFFFF
            self._open = (
                position,
                Snapshot(index, index.searcher(), position.change, latest, hints),
            )
            return self._open[1]

    def close(self) -> None:
        self._stop.set()
        if self._thread:
            self._thread.join()
        self._open = None
        self._stop.clear()
