"""The indexer: catching up with the store, and rebuilding."""

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, repeat
from typing import Protocol

from filelock import Timeout
from msgspec.structs import replace

from gateway.catalogue.base import Catalogue
from gateway.search.index.directory import (
    Folder,
    IndexUnavailableError,
    Position,
    is_tantivy_failure,
)
from gateway.search.index.documents import DocumentMaker
from gateway.search.index.meaning import with_public_file
from gateway.search.index.missed_text import TextFetcher
from gateway.store.stored import Indexed

log = logging.getLogger(__name__)

LONG_JOB = 4000
"""From this many changes on, searches do not wait for the index."""

# Writing a segment out is half the work, and with one thread a core idles meanwhile. But two share
# the records out by chance, and so change the order of equal hits. Smaller jobs are spared that.
_SHARED_JOB = 20_000
_BATCH = 500
# Each commit makes segments that will have to be merged, so in a long job they grow rarer.
_COMMIT_SECONDS = (15, 30, 60)
_SMALLEST_HEAP = 16_000_000


class Linger(Protocol):
    def __call__(self, reached: int, /) -> bool:
        """Wait a little for a change after `reached`, and say whether to go on."""


class StoppedError(Exception):
    """The indexer was told to stop. What it had committed stands."""


class _Session:
    """One tantivy writer on one generation."""

    def __init__(self, catalogue: Catalogue, folder: Folder, position: Position, size: int) -> None:
        """`size` is how many changes the whole job is known to have."""
        heap = catalogue.settings.index_memory * 1_000_000 if size >= LONG_JOB else _SMALLEST_HEAP
        threads = 2 if size >= _SHARED_JOB and heap >= 4 * _SMALLEST_HEAP else 1
        self.position = position
        self.pending = False
        self._catalogue = catalogue
        self._records = catalogue.store.records
        self._writer = folder.open(position.generation, to_write=True).writer(heap, threads)
        self._make = DocumentMaker(position.plan, lambda: catalogue.attributes)
        self._text = TextFetcher(catalogue)
        # A delete costs about as much as an addition, so none is sent for a record that cannot
        # be in the index: one first stored later than all that it holds, and not met since.
        is_as_noted = self._writer.commit_opstamp == position.opstamp
        self._horizon = position.last[2] if is_as_noted else math.inf
        self._second = 0
        self._met_this_second: set[str] = set()

    def advance(self, unchanged_until: int = 0) -> int:
        """Take the next batch of changes. None up to `unchanged_until` replaces anything."""
        rows = self._records.to_index(self.position.change, _BATCH)
        if rows:
            self._write(rows, unchanged_until)
            last = rows[-1]
            noted = (last.id, last.change, last.datestamp)
            self.position = replace(self.position, change=last.change, last=noted)
            self.pending = True
        return len(rows)

    def _write(self, rows: Sequence[Indexed], unchanged_until: int) -> None:
        add, met = self._writer.add_json, self._met_this_second
        documents = ["" if row.deleted else self._make(row) for row in rows]
        changes = rows[0].change - 1, rows[-1].change
        with_files = {row.id: row for row in self._catalogue.store.files.records(*changes, _BATCH)}
        for row, document in zip(rows, documents, strict=True):
            if row.datestamp != self._second:
                self._second = row.datestamp
                met.clear()
            is_new = row.version <= 1 and row.created == row.datestamp > self._horizon
            if row.change > unchanged_until and (not is_new or row.id in met):
                self._writer.delete_documents_by_term("id", row.id)
            met.add(row.id)
            if document and with_files and row.id in with_files:
                stored = with_files[row.id]
                add(self._text.added_to(with_public_file(document, stored), stored))
            elif document:
                add(document)

    def commit(self) -> Position:
        opstamp = self._writer.commit()
        self.position = replace(self.position, opstamp=opstamp, plan=dict(self._make.plan))
        self.pending = False
        return self.position

    def __enter__(self) -> "_Session":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        # The writer must be gone before the lock is released, whatever a traceback holds on to.
        try:
            if kind is None:
                self._writer.wait_merging_threads()
        finally:
            del self._writer


class Indexer:
    """All writing to one machine's index. Any number of these may work at once."""

    def __init__(self, catalogue: Catalogue, folder: Folder, stop: threading.Event) -> None:
        self._catalogue = catalogue
        self._folder = folder
        self._stop = stop
        self._followed = 0
        """How many changes it has taken while lingering."""

    def catch_up(self) -> int:
        """Return the change reached, once all that was committed before the call is indexed."""
        target = self._catalogue.store.changes.state().change
        while True:
            position = self.sound_position()
            if position is None:
                self.rebuild(unless_sound=True)
            elif position.change >= target:
                return position.change
            elif not self.write(target):
                self._folder.want_commit()
            self._check_stop()

    def sound_position(self) -> Position | None:
        """The current position, unless the index has to be rebuilt."""
        position, catalogue = self._folder.position(), self._catalogue
        if position and not position.follows(catalogue.store):
            log.warning("The search index follows another store, or a later state of this one.")
            self._folder.discard(position.generation)
            return None
        return position if position and position.fits(catalogue.attributes) else None

    def write(self, target: int, linger: Linger | None = None) -> bool:
        """Index up to `target`, and on for as long as `linger` wishes.

        False if someone else is writing.
        """
        try:
            with self._writable(), self._folder.lock("write").acquire(0.05, poll_interval=0.01):
                position = self._folder.position()
                if position is None or position.change >= target:
                    return True
                try:
                    self._write(position, target, linger)
                except BaseException as error:
                    if not (is_tantivy_failure(error) and self._folder.damage(position.generation)):
                        raise
                else:
                    return True
        except Timeout:
            return False
        log.warning("The search index is damaged, and will be rebuilt.")
        self._folder.discard(position.generation)
        return True

    def _write(self, position: Position, target: int, linger: Linger | None) -> None:
        size = max(self._followed + target - position.change, LONG_JOB if linger else 0)
        folder, long = self._folder, size >= LONG_JOB
        try:
            with _Session(self._catalogue, folder, position, size) as session:
                intervals = chain(_COMMIT_SECONDS, repeat(_COMMIT_SECONDS[-1]))
                due = time.monotonic() + next(intervals)
                while not self._stop.is_set():
                    reached = session.position.change
                    if reached >= target and not (linger and linger(reached)):
                        break
                    if long:
                        folder.set_busy(True)
                    if not (count := session.advance()):
                        session.position = replace(session.position, change=max(target, reached))
                        break
                    self._followed += count if linger else 0
                    if size < _SHARED_JOB <= self._followed:
                        break  # The follower goes on with another writer.
                    if session.pending and (time.monotonic() > due or folder.commit_is_wanted()):
                        folder.save(session.commit())
                        due = time.monotonic() + next(intervals)
                folder.save(session.commit() if session.pending else session.position)
        finally:
            if long:
                folder.set_busy(False)

    def rebuild(
        self, on_progress: Callable[[int], None] | None = None, *, unless_sound: bool = False
    ) -> None:
        """Build a new generation while the old one serves and follows, then change over."""
        folder = self._folder
        with self._writable(), self._waiting_for("rebuild"):
            if unless_sound and self.sound_position():
                return
            try:
                self._remove_unused()
                position = self._build(on_progress)
                with self._waiting_for("write"):
                    # No search may see the index step back to before what the old one held.
                    old = folder.position()
                    if old and old.change > position.change:
                        position = self._fill(position, old.change, None)
                    folder.save(position)
            finally:
                self._remove_unused()

    def _build(self, on_progress: Callable[[int], None] | None) -> Position:
        state = self._catalogue.store.changes.state()
        position = self._folder.create(state.identity)
        return self._fill(position, state.change, on_progress) if state.change else position

    def _fill(
        self, position: Position, target: int, on_progress: Callable[[int], None] | None
    ) -> Position:
        unchanged_until, done = 0 if position.change else target, 0
        with _Session(self._catalogue, self._folder, position, target - position.change) as session:
            while session.position.change < target and (count := session.advance(unchanged_until)):
                self._check_stop()
                done += count
                if on_progress:
                    on_progress(done)
            return session.commit()

    def _remove_unused(self) -> None:
        current = self._folder.position()
        self._folder.remove_all_but(current.generation if current else None)

    @contextmanager
    def _waiting_for(self, name: str) -> Iterator[None]:
        lock = self._folder.lock(name)
        while not lock.is_locked:
            self._check_stop()
            try:
                lock.acquire(0.2, poll_interval=0.01)
            except Timeout:
                continue
        try:
            yield
        finally:
            lock.release()

    @contextmanager
    def _writable(self) -> Iterator[None]:
        try:
            yield
        except Timeout:
            raise
        except (OSError, ValueError) as error:
            raise IndexUnavailableError(
                f"The search index in {self._folder.path} cannot be written: "
                f"{str(error).rstrip('.')}. The records are safe in the store. Check the disk's "
                "space and permissions, then run `gateway reindex`."
            ) from error

    def _check_stop(self) -> None:
        if self._stop.is_set():
            raise StoppedError
