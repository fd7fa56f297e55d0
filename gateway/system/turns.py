"""Limits on how many do something at once, which hold across the processes of one server."""

import math
import threading
import time
from pathlib import Path
from typing import IO

_POLL_SECONDS = 0.01

_folder: Path | None = None


def share_turns(folder: Path) -> None:
    """From now on, count together with every process that names this folder. POSIX only."""
    global _folder
    _folder = folder


class Turns:
    """A semaphore. Between processes a turn is a locked file, which a death unlocks."""

    def __init__(self, name: str, count: int) -> None:
        self._names = [f"{name}-{number}.lock" for number in range(count)]
        self._here = threading.BoundedSemaphore(count)
        self._files: list[IO[bytes]] = []

    def acquire(self, timeout: float | None = None) -> bool:
        deadline = math.inf if timeout is None else time.monotonic() + timeout
        if not self._here.acquire(timeout=timeout):
            return False
        is_held = False
        try:
            while not (is_held := _folder is None or self._lock_one(_folder)):
                if time.monotonic() >= deadline:
                    break
                time.sleep(_POLL_SECONDS)
        finally:
            if not is_held:
                self._here.release()
        return is_held

    def release(self) -> None:
        if self._files:
            self._files.pop().close()
        self._here.release()

    def __enter__(self) -> None:
        self.acquire()

    def __exit__(self, *_: object) -> None:
        self.release()

    def _lock_one(self, folder: Path) -> bool:
        import fcntl

        for name in self._names:
            file = (folder / name).open("ab")
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                file.close()
            else:
                self._files.append(file)
                return True
        return False
