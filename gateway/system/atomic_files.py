"""Atomic replacement of files, so that no reader and no crash leaves half of one."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

_TRIES = 100


@contextmanager
def replacing(path: Path, *, contested: bool = False) -> Iterator[BinaryIO]:
    """A draft that takes the place of `path` if the block ends well.

    It overwrites the draft of a writer that was killed, unless several may write at once.
    """
    draft = path.with_name(f".{uuid4().hex if contested else path.name}.part")
    try:
        with draft.open("wb") as file:
            yield file
        put_in_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def put_in_place(draft: Path, path: Path) -> None:
    for _ in range(_TRIES):
        with suppress(PermissionError):  # Windows refuses while someone is reading.
            draft.replace(path)
            return
        time.sleep(0.01)
    draft.replace(path)


@contextmanager
def private_file(path: Path) -> Iterator[BinaryIO]:
    """A file that only its owner may read. It takes the place of `path` once it is on the disk."""
    draft = path.with_name(f".{path.name}.part")
    draft.unlink(missing_ok=True)
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
            if not os.path.samestat(os.fstat(file.fileno()), draft.stat()):
                raise OSError(errno.EBUSY, "Another process is writing the same file")
        put_in_place(draft, path)
    finally:
        draft.unlink(missing_ok=True)
    sync_folder(path.parent)


def sync_folder(path: Path) -> None:
    """A new name is durable only with its folder. Some file systems cannot be asked."""
    if sys.platform != "win32":
        with suppress(OSError):
            folder = os.open(path, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def write_privately(path: Path, data: bytes) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with private_file(path) as file:
        file.write(data)
