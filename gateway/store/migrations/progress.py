"""Telling whoever opened a store how far its migration has come."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float | None], None]
"""Takes what is being done and, where it is known, the share of it that is done."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching_migrations(watcher: Watcher) -> Iterator[None]:
    """`watcher` is called only if the block migrates a store that holds records."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(text: str, share: float | None = None) -> None:
    if watcher := _watcher.get():
        watcher(text, share)
