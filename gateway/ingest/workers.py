"""Running a task over batches on every core, in order, in bounded memory."""

import queue
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import TypeVar

from gateway.ingest.batches import Batch
from gateway.ingest.parcels import Parcel
from gateway.processes import Pool
from schemas import Item

B = TypeVar("B")
R = TypeVar("R")

# Starting processes costs more than it saves on a small job.
_ITEMS_BEFORE_WORKERS = 2000


def in_order(
    task: Callable[[Sequence[Item]], R], batches: Iterable[Batch], processes: int = 0
) -> Generator[tuple[Batch, R], None, None]:
    """Each batch with what `task`, which must be picklable, makes of its items.

    `batches` is drawn in a thread of its own, a few ahead, so a batch that is slow to come never
    holds up those before it. If it raises, all that came before is given out first.
    """

    def started() -> Iterator[tuple[Batch, Callable[[], R]]]:
        items = 0
        for batch in batches:
            items += len(batch.items)
            if pool.size > 1 and items > _ITEMS_BEFORE_WORKERS:
                yield batch, pool.submit(Parcel(Item, batch.items)).result
            else:
                yield batch, partial(task, batch.items)

    with closing(Pool(task, processes)) as pool:
        for batch, result in _ahead(started(), pool.size + 1):
            yield batch, result()


def _ahead(source: Iterator[B], depth: int) -> Iterator[B]:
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
            yield drawn[0]
    finally:
        abandoned.set()
        with suppress(queue.Empty):
            while True:
                ready.get_nowait()
