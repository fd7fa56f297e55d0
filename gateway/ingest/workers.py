"""Running a task over batches on every core, in order, in bounded memory."""

import queue
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import TypeVar

from gateway.ingest.batches import Batch
from gateway.system.pickling import Parcel
from gateway.system.processes import Pool
from schemas import Item

B = TypeVar("B")
R = TypeVar("R")

# Starting processes costs more than it saves on a small job.
_ITEMS_BEFORE_WORKERS = 2000
_MOST_IN_GROUP = 4
_ITEMS_IN_GROUP = 2000


def in_groups(
    task: Callable[[Sequence[Item]], R], batches: Iterable[Batch], processes: int = 0
) -> Generator[list[tuple[Batch, R]], None, None]:
    """Each batch, in order, with what `task`, which must be picklable, makes of its items.

    `batches` is drawn in a thread of its own, a few ahead, so a batch that is slow to come never
    holds up those before it. If it raises, all that came before is given out first. In a long
    job, a few batches that have all been drawn are given out together.
    """

    def started() -> Iterator[tuple[Batch, Callable[[], R], bool]]:
        items = 0
        for batch in batches:
            items += len(batch.items)
            if pool.size > 1 and items > _ITEMS_BEFORE_WORKERS:
                yield batch, pool.submit(Parcel(Item, batch.items)).result, True
            else:
                yield batch, partial(task, batch.items), False

    with closing(Pool(task, processes)) as pool:
        group: list[tuple[Batch, R]] = []
        try:
            for (batch, result, is_long), more_is_drawn in _ahead(started(), pool.size + 1):
                group.append((batch, result()))
                if not (is_long and more_is_drawn() and _has_room(group)):
                    ready, group = group, []
                    yield ready
        except Exception:
            if group:
                yield group
            raise
        if group:
            yield group


def _has_room(group: Sequence[tuple[Batch, object]]) -> bool:
    items = sum(len(batch.items) for batch, _ in group)
    return len(group) < _MOST_IN_GROUP and items < _ITEMS_IN_GROUP


def _ahead(source: Iterator[B], depth: int) -> Iterator[tuple[B, Callable[[], int]]]:
    """Each value, with what tells whether the next can be had without waiting."""
    ready: queue.Queue[list[B] | BaseException] = queue.Queue(depth)
    abandoned = threading.Event()

    def draw() -> None:
        try:
            for each in source:
                ready.put([each])
                if abandoned.is_set():
                    return
            ready.put([])
        except BaseException as error:
            ready.put(error)

    threading.Thread(target=draw, name="read-ahead", daemon=True).start()
    try:
        while drawn := ready.get():
            if isinstance(drawn, BaseException):
                raise drawn
            yield drawn[0], ready.qsize
    finally:
        abandoned.set()
        with suppress(queue.Empty):
            while True:
                ready.get_nowait()
