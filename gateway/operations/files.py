"""Writing files that hold secrets, so that each is whole or absent after a crash."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gateway.drafts import put_in_place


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
    if sys.platform != "win32":
        # The new name is durable only with its folder. Some file systems cannot be asked.
        with suppress(OSError):
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def write_privately(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with private_file(path) as file:
        file.write(data)
