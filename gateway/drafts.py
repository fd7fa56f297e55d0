"""Replacing a file in one step, so that no reader meets half of it."""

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
