"""`LocalCopies`: the assets that were last fetched from a bucket, kept briefly on this machine."""

import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

_MOST_KEPT = 4
_SECONDS = 60


class _Copy:
    """Its file goes with the last reference to it, so never from under a reader."""

    def __init__(self) -> None:
        self.path: Path | None = None
        self.fetching = threading.Lock()
        self.expiry: threading.Timer | None = None
        self.cleanup = ExitStack()
        weakref.finalize(self, self.cleanup.close)


class LocalCopies:
    """A viewer asks for dozens of tiles of one file, which must not be fetched for each."""

    def __init__(self, seconds: float = _SECONDS) -> None:
        self._seconds = seconds
        self._lock = threading.RLock()
        self._kept: dict[str, _Copy] = {}

    @contextmanager
    def using(
        self, sha256: str, fetch: Callable[[], AbstractContextManager[Path]]
    ) -> Iterator[Path]:
        with self._lock:
            copy = self._kept.get(sha256) or _Copy()
            self.discard(sha256)
            self._kept[sha256] = copy
            copy.expiry = threading.Timer(self._seconds, self.discard, [sha256])
            copy.expiry.daemon = True
            copy.expiry.start()
            if len(self._kept) > _MOST_KEPT:
                self.discard(next(iter(self._kept)))
        with copy.fetching:
            copy.path = copy.path or copy.cleanup.enter_context(fetch())
        yield copy.path

    def discard(self, sha256: str) -> None:
        with self._lock:
            if (copy := self._kept.pop(sha256, None)) and copy.expiry:
                copy.expiry.cancel()
