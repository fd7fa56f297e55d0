"""Cutting a stream of items into batches."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from schemas import Item

_HANDFUL = 100
_MOST_ITEMS = 1000
_MOST_BYTES = 8 * 1024 * 1024


class Batch(NamedTuple):
    """Items that are stored in one transaction."""

    items: Sequence[Item]
    checkpoint: Callable[[], None] | None = None
    """Called last within that transaction, to store how far the work has come."""


def joined(batches: Sequence[Batch]) -> Batch:
    def checkpoint() -> None:
        for batch in batches:
            if batch.checkpoint:
                batch.checkpoint()

    return Batch([item for batch in batches for item in batch.items], checkpoint)


def handfuls(items: Sequence[Item]) -> Iterator[Sequence[Item]]:
    """Each stage of the work is done for a handful before the next begins.

    The processor's caches then hold the stage's code and the records, which saves up to a tenth.
    """
    return (items[start : start + _HANDFUL] for start in range(0, len(items), _HANDFUL))


def batched(items: Iterable[Item], is_full: Callable[[], bool] = bool) -> Iterator[Batch]:
    """Batches bounded in items and in bytes. If `items` raises, what came before is given first."""
    portion: list[Item] = []
    size = 0
    try:
        for item in items:
            portion.append(item)
            size += len(item.original.data) if item.original else 0
            if len(portion) == _MOST_ITEMS or size > _MOST_BYTES or is_full():
                yield Batch(portion)
                portion, size = [], 0
    except Exception:
        if portion:
            yield Batch(portion)
        raise
    if portion:
        yield Batch(portion)
