"""Making a SQLite file, and telling one that was emptied from one that is new."""

import sqlite3
from contextlib import closing
from pathlib import Path

from filelock import FileLock

from gateway.store.errors import StoreError

_SMALLEST_PAGE = 512


def create_if_absent(path: Path) -> None:
    """Make a database that only its owner may read, as will its log.

    It takes its name once it has its first page. So a shorter file is never a new one.
    """
    if path.exists():
        return
    draft = path.with_name(f"{path.name}.new")
    try:
        with FileLock(f"{path}.lock"):
            if path.exists():
                return
            # The log of a store that was deleted must not be played into this one.
            for leftover in (draft, Path(f"{path}-wal"), Path(f"{path}-shm")):
                leftover.unlink(missing_ok=True)
            draft.touch(0o600)
            with closing(sqlite3.connect(draft)) as connection:
                connection.execute("PRAGMA journal_mode = WAL")
            draft.replace(path)
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise StoreError(
            f"The store at {path} cannot be made: {cause}. Check the disk's space and permissions."
        ) from None


def check_present(path: Path) -> None:
    """SQLite takes an empty file for a new database, and throws its log away."""
    try:
        size = path.stat().st_size
    except OSError as error:
        raise StoreError(
            f"The store at {path} cannot be found: {error.strerror}. Check its disk, or restore a "
            "backup into a new home."
        ) from None
    if size < _SMALLEST_PAGE:
        raise StoreError(
            f"The store at {path} is damaged: it was cut to {size} bytes. Restore a backup into a "
            "new home. To begin again with an empty store instead, delete the file."
        )
