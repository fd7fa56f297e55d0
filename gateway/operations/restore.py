"""Restoring a backup into a new home."""

import os
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from gateway.application import Gateway
from gateway.assets.storage import open_storage
from gateway.assets.store import Assets
from gateway.catalogue.manifests import update_manifests
from gateway.operations.archive import Backup, BackupError, Manifest, opened_backup
from gateway.operations.settings_file import settings_in, with_settings
from gateway.settings import DATABASE_FILE, SETTINGS_FILE, load_settings
from gateway.store.changes import Changes
from gateway.store.copying import is_unused, loading
from gateway.store.database import Database
from gateway.store.migrate import known_format
from gateway.system.atomic_files import write_privately

# Holds the new store's identity until its index is built, so that a second attempt can go on.
_UNFINISHED = "restore.unfinished"
# The settings that say where the live data lies, which a trial must not touch.
_PLACES = ("database_url", "asset_url", "asset_replicas", "accel_redirect")


class Restored(NamedTuple):
    manifest: Manifest
    store: str
    """Where the store is, with no password."""
    notes: list[str]


def check_backup(path: Path) -> Manifest:
    """Read a backup to its end, and raise `BackupError` if it could not be restored."""
    with opened_backup(path) as backup:
        backup.check()
        return backup.manifest


def restore(
    path: Path,
    home: Path,
    environ: Mapping[str, str] = os.environ,
    *,
    redate: bool = False,
    on_step: Callable[[str], None] = lambda step: None,
) -> Restored:
    """Fill an unused store from a backup, all or nothing, and index it.

    Which database that is, `home` and `environ` say. The backup never does, or a trial would be
    aimed at the live one. With `redate`, every record gets the present as its datestamp.
    """
    home = home.absolute()
    location = load_settings(home, environ).database_url or home / DATABASE_FILE
    notes = []
    with opened_backup(path) as backup, closing(Database(location)) as database:
        if not _is_loaded(database, home):
            on_step("checking the backup")
            backup.check()
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            notes = _restore_files(backup.files(), home, to_sqlite=database.path is not None)
            if backup.manifest.assets.count:
                # Before the rows that name them.
                on_step("restoring deposited files")
                place = load_settings(home, environ).asset_url or "assets"
                backup.restore_assets(Assets(open_storage(place, home)))
            _load(backup, database, home, redate, on_step)
    on_step("indexing")
    with Gateway(home, environ) as gateway:
        notes += _check_assets(gateway)
        gateway.index.catch_up()
    (home / _UNFINISHED).unlink(missing_ok=True)
    return Restored(backup.manifest, str(database), notes)


def _check_assets(gateway: Gateway) -> list[str]:
    digests = [digest for digest, _ in gateway.store.files.assets()]
    if missing := gateway.assets.missing(digests) if digests else None:
        return [
            f"Deposited files that are neither in the backup nor in {gateway.assets.storage}: "
            f"{len(missing):,}. Copy the assets there, or name their place in asset_url."
        ]
    update_manifests(gateway, only_missing=True)
    return []


def _is_loaded(database: Database, home: Path) -> bool:
    """Whether an attempt that was cut short has filled the store. Any other use is an error."""
    if (database.path and not database.path.exists()) or is_unused(database):
        return False
    with suppress(FileNotFoundError):
        identity = (home / _UNFINISHED).read_text(encoding="utf-8")
        if known_format(database) and identity == Changes(database).state().identity:
            return True
    elsewhere = "a new home with --home" if database.path else "an empty database in database_url"
    raise BackupError(
        f"The store at {database} is not empty, and a restore never overwrites. "
        f"Nothing was changed. Name {elsewhere}."
    )


def _load(
    backup: Backup, database: Database, home: Path, redate: bool, on_step: Callable[[str], None]
) -> None:
    if database.path and not database.path.exists():
        database.path.touch(0o600)
    with loading(database, backup.manifest.format) as loader:
        for table in backup.manifest.tables:
            on_step(f"loading {table.layout.name}")
            if (rows := loader.load(table.layout, backup.frames(table))) != table.rows:
                raise BackupError(
                    f"The table {table.layout.name} has {rows} rows, not the {table.rows} that "
                    "the backup lists. Nothing was restored. Use another backup."
                )
        write_privately(home / _UNFINISHED, loader.begin_anew(redate=redate).encode())


def _restore_files(files: dict[str, bytes], home: Path, *, to_sqlite: bool) -> list[str]:
    """What the new home has already was put there on purpose, and stays."""
    notes = []
    if (settings := files.pop(SETTINGS_FILE, None)) is not None:
        if to_sqlite and settings_in(settings).get("database_url"):
            notes.append(
                "The backup is of a PostgreSQL store, and is restored into SQLite. To restore "
                "into PostgreSQL, set database_url in the new home first."
            )
        _restore_settings(with_settings(settings, dict.fromkeys(_PLACES)), home / SETTINGS_FILE)
    for name, data in files.items():
        if not (path := home / name).exists():
            write_privately(path, data)
        elif path.read_bytes() != data:
            notes.append(f"{path} differs from the backup's, and is left as it is.")
    return notes


def _restore_settings(saved: bytes, path: Path) -> None:
    present = path.read_bytes() if path.exists() else b""
    chosen = settings_in(present)
    if not settings_in(saved).keys() <= chosen.keys() or not present:
        write_privately(path, with_settings(saved, chosen))
