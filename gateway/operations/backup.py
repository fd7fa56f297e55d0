"""Backing up a running gateway."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from gateway import __version__
from gateway.operations.archive import BackupError, BackupWriter, Manifest, opened_backup
from gateway.settings import DATABASE_FILE, SETTINGS_FILE
from gateway.store.copying import Frame
from gateway.system.atomic_files import private_file

if TYPE_CHECKING:
    from gateway.application import Gateway


Progress = Callable[[str, int], None]
"""Takes a table's name, and how many of its rows are done."""


class MadeBackup(NamedTuple):
    path: Path
    manifest: Manifest


def back_up(
    gateway: "Gateway", target: Path, on_progress: Progress | None = None, *, files: bool = True
) -> MadeBackup:
    """Write the store as it is at one moment, with the home's own files, to the file `target`.

    If that is a folder, the file is named after the time. An earlier backup is replaced only once
    the new one is whole, and any other file never. `files` says whether deposited files go in.
    """
    made = int(time.time())
    gateway.store.database.check_file()
    path = _file_for(target, made)
    try:
        with private_file(path) as file, BackupWriter.into(file) as writer:
            for own in _own_files(gateway):
                writer.add_file(own.relative_to(gateway.home).as_posix(), own)
            with gateway.store.table_reader() as reader:
                for layout in reader.layouts():
                    frames = reported(layout.name, reader.frames(layout.name), on_progress)
                    writer.add_table(layout, frames)
                digests = [digest for digest, _ in gateway.store.files.assets()] if files else []
            if digests:
                # After the snapshot, which would hold up the store's log for as long as this takes.
                report = on_progress or (lambda *_: None)
                writer.add_assets(gateway.assets, digests, lambda done: report("files", done))
            manifest = writer.finish(__version__, made)
            if not manifest.counts["records"] and (earlier := _records_in(path)):
                raise BackupError(
                    f"The store has no records, and {path} has {earlier:,}, so that is kept. If "
                    "the store was lost, restore it. Otherwise name another file."
                )
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        raise BackupError(
            f"The backup {path} was not made: {error.strerror}{where}. Any earlier one is kept. "
            "Check the disk's space and permissions, then try again."
        ) from error
    return MadeBackup(path, manifest)


def reported(name: str, frames: Iterable[Frame], on_progress: Progress | None) -> Iterator[Frame]:
    done = 0
    for frame in frames:
        yield frame
        done += frame.rows
        if on_progress:
            on_progress(name, done)


def _file_for(target: Path, made: int) -> Path:
    if target.is_dir():
        return target / f"gateway-{datetime.fromtimestamp(made, UTC):%Y%m%dT%H%M%SZ}.zip"
    if target.exists() and not _is_replaceable(target):
        raise BackupError(f"{target} exists, and is no backup. Name another file, or a folder.")
    target.parent.mkdir(parents=True, exist_ok=True)
    return target


def _is_replaceable(path: Path) -> bool:
    if not path.is_file():
        return False
    with suppress(BackupError), opened_backup(path):
        return True
    return path.stat().st_size == 0


def _records_in(path: Path) -> int:
    """Tombstones count, so a store that has had records never has none."""
    if path.is_file():
        with suppress(BackupError), opened_backup(path) as backup:
            return backup.manifest.counts["records"]
    return 0


def _own_files(gateway: "Gateway") -> list[Path]:
    """The settings, the translations, and each file in the home that a setting or source names."""
    home = gateway.home
    options = (value for each in gateway.store.sources.all() for value in each.options.values())
    named = [SETTINGS_FILE, *vars(gateway.settings).values(), *options]
    paths = [Path(os.path.normpath(home / name)) for name in named if isinstance(name, str)]
    paths += (home / "locales").rglob("*")
    # Closing a database file that we had opened ourselves would drop SQLite's locks on it.
    paths = [path for path in paths if not path.name.startswith(DATABASE_FILE)]
    # Unlike `Path.is_file`, this does not mind text that cannot be a name.
    is_file = os.path.isfile
    return sorted({path for path in paths if path.is_relative_to(home) and is_file(path)})
