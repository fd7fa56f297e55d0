"""Fetching the next page while the caller stores this one."""

from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def prefetched(source: Iterator[T]) -> Generator[T, None, None]:
    """The values of `source`, which runs in another thread, exactly one value ahead."""
    thread = ThreadPoolExecutor(1, "harvester-prefetch")
    try:
        coming = thread.submit(next, source, None)
        while (value := coming.result()) is not None:
            coming = thread.submit(next, source, None)
            yield value
    finally:
        # A request still under way ends when its client is closed.
        thread.shutdown(wait=False, cancel_futures=True)
