"""Moving a SQLite home into PostgreSQL."""

import os
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from gateway.operations.backup import Progress, reported
from gateway.operations.settings_file import with_settings
from gateway.settings import DATABASE_FILE, SETTINGS_FILE, load_settings
from gateway.store.copying import Reader, alone_with, is_unused, loading, reading
from gateway.store.database import Database
from gateway.store.migrate import FORMAT, known_format, migrate
from gateway.system.atomic_files import write_privately
from schemas import GatewayError


class MoveError(GatewayError):
    """A home cannot be moved as asked."""


class Moved(NamedTuple):
    store: str
    """Where the store is now, with no password."""
    counts: dict[str, int]
    """The rows of each table, which are as many as before."""
    left: Path
    """The SQLite file, which is no longer used."""


def move_to_postgresql(
    home: Path,
    url: str,
    environ: Mapping[str, str] = os.environ,
    on_progress: Progress | None = None,
) -> Moved:
    """Copy every table in one transaction, then make the home use `url`.

    It is the same store afterwards, so resumption tokens and the index go on.
    """
    path, settings = home.absolute() / DATABASE_FILE, home / SETTINGS_FILE
    in_use = load_settings(home, environ).database_url
    if not path.exists() or in_use not in ("", url):
        raise MoveError(
            f"{home} does not keep its store in SQLite, so there is nothing to move. From one "
            "PostgreSQL database to another, use `gateway backup` and `gateway restore`."
        )
    with closing(Database(url)) as target, closing(Database(path)) as source:
        migrate(source)
        with alone_with(source) as reader:
            if is_unused(target):
                _copy(reader, target, on_progress)
            elif not _is_copy(reader, target):
                raise MoveError(
                    f"The database at {target} holds another store, or another state of this "
                    "one. Nothing was changed. Name an empty database."
                )
            counts = reader.counts()
            if not in_use:
                written = settings.read_bytes() if settings.exists() else b""
                write_privately(settings, with_settings(written, {"database_url": url}))
    # Under its old name, it would be served again if the setting were ever lost.
    return Moved(str(target), counts, path.replace(path.with_name(f"{DATABASE_FILE}.moved")))


def _copy(reader: Reader, target: Database, on_progress: Progress | None) -> None:
    expected = reader.counts()
    with loading(target, FORMAT) as loader:
        for layout in reader.layouts():
            frames = reported(layout.name, reader.frames(layout.name), on_progress)
            if (rows := loader.load(layout, (f.data for f in frames))) != expected[layout.name]:
                raise MoveError(
                    f"The table {layout.name} has {expected[layout.name]} rows, but {rows} "
                    "arrived. Nothing was moved. Run `gateway verify`."
                )


def _is_copy(reader: Reader, target: Database) -> bool:
    """Whether an attempt that was cut short has copied all that there is."""
    if known_format(target) != FORMAT:
        return False
    with reading(target) as copy:
        counts = reader.counts()
        return counts == copy.counts() and all(
            reader.fingerprint(name) == copy.fingerprint(name) for name in counts
        )
