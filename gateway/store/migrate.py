"""Bringing a database to this release's format."""

import sqlite3
import threading
from contextlib import closing, suppress
from pathlib import Path

from filelock import FileLock
from sqlalchemy import Connection, inspect

from gateway.store.database import Database
from gateway.store.errors import StoreError
from gateway.store.sqlite_file import create_if_absent

FORMAT = "2"
"""The newest migration. It is named here so that opening a current store does not load Alembic."""

MIGRATIONS = Path(__file__).with_name("migrations")

_FORMAT_QUERY = "SELECT version_num FROM alembic_version"
# Alembic keeps the running migration in module globals.
_ALEMBIC = threading.Lock()


def migrate(database: Database) -> None:
    """Create or upgrade the schema, in one transaction. A newer store is refused untouched."""
    if database.path:
        create_if_absent(database.path.resolve())
        database.check_file()
    found = known_format(database)
    if database.path:
        _use_write_ahead_log(database)
    if found != FORMAT:
        with database.writing() as connection:
            upgrade(connection, FORMAT)


def upgrade(connection: Connection, format_: str) -> None:
    """Run the migrations up to a format, in the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _ALEMBIC:
        command.upgrade(config, format_)


def known_format(database: Database) -> str | None:
    """The format of the store, or None if the database is new. A newer one is an error."""
    found = database.path and _format_left_in_log(database.path)
    if not found:
        with database.reading() as connection:
            found = stored_format(connection)
    if found is not None and is_newer(found):
        raise StoreError(
            f"The store at {database} has format {found}, from a newer release; this one reads "
            f"up to format {FORMAT}. Nothing was changed. Upgrade oai-gateway to open it."
        )
    return found


def is_newer(format_: str) -> bool:
    return not (format_.isdecimal() and int(format_) <= int(FORMAT))


def stored_format(connection: Connection) -> str | None:
    """The format of the store, or None if the database is new."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql(_FORMAT_QUERY).scalar()


def _format_left_in_log(path: Path) -> str | None:
    """On closing, an ordinary connection would copy a killed process's log into the file."""
    if Path(f"{path}-wal").exists():
        address = f"{path.absolute().as_uri()}?mode=ro"
        with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as connection:
            return next((str(found) for (found,) in connection.execute(_FORMAT_QUERY)), None)
    return None


def _use_write_ahead_log(database: Database) -> None:
    """A file that was restored, or copied with VACUUM INTO, has none."""
    if database.fetch("PRAGMA journal_mode") != [("wal",)]:
        # SQLite does not wait for its turn when it changes journal mode.
        with FileLock(f"{database.path}.lock"):
            database.fetch("PRAGMA journal_mode = WAL")
