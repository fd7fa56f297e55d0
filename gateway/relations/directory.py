"""The graph's folder in the home.

A query's process cannot safely read a store that is being written. So each update makes a new
generation, which shares its unchanged files with the last, and a published one never changes.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path

import msgspec
from filelock import FileLock

from gateway.system.atomic_files import replacing


class Generation(msgspec.Struct, frozen=True):
    """A published state of the graph."""

    number: int = 0
    change: int = 0
    """The last change of the store that it has followed."""
    frame: str = ""
    """A digest of all else that decides a record's triples. If that differs, it is built anew."""
    sets: str = ""
    """A digest of what it says of the collections and sources."""


class Directory:
    def __init__(self, home: Path) -> None:
        self._root = home / "graph"
        self._note = self._root / "current.json"

    def lock(self) -> FileLock:
        self._root.mkdir(exist_ok=True)
        return FileLock(self._root / "lock")

    def path(self, generation: Generation) -> Path:
        return self._root / str(generation.number)

    def current(self) -> Generation:
        try:
            found = msgspec.json.decode(self._note.read_bytes(), type=Generation)
        except (OSError, msgspec.DecodeError):
            return Generation()
        return found if self.path(found).is_dir() else Generation()

    def begin(self, new: Generation, basis: Generation | None) -> Path:
        """The folder of `new`, as a copy of `basis`. Hold the lock."""
        path = self.path(new)
        shutil.rmtree(path, ignore_errors=True)
        if basis:
            logs = shutil.ignore_patterns("LOG", "LOG.old.*")
            shutil.copytree(self.path(basis), path, ignore=logs, copy_function=_share)
        return path

    def publish(self, new: Generation) -> None:
        with replacing(self._note) as file:
            file.write(msgspec.json.encode(new))
        # The one before stays, for a query that has chosen it and not opened it yet.
        self._clear(keep={str(new.number), str(new.number - 1)})

    def discard(self) -> None:
        """Remove the graph. The next update builds it again."""
        if self._root.exists():
            with self.lock():
                self._note.unlink(missing_ok=True)
                self._clear(keep=set())

    def _clear(self, keep: set[str]) -> None:
        for path in self._root.iterdir():
            if path.is_dir() and path.name not in keep:
                shutil.rmtree(path, ignore_errors=True)


def _share(source: str, target: str) -> None:
    """Table files are never written again, so a hard link serves where the disk has them."""
    if source.endswith(".sst"):
        with suppress(OSError):
            os.link(source, target)
            return
    shutil.copyfile(source, target)
