"""Bringing a database to this release's format."""

import threading
from pathlib import Path

from filelock import FileLock
from sqlalchemy import Connection, inspect

from gateway.store.database import Database, StoreError

FORMAT = "1"
"""The newest migration. It is named here so that opening a current store does not load Alembic."""

MIGRATIONS = Path(__file__).with_name("migrations")

# Alembic keeps the running migration in module globals.
_ALEMBIC = threading.Lock()


def migrate(database: Database) -> None:
    """Create or upgrade the schema, in one transaction. A newer store is refused untouched."""
    with database.reading() as connection:
        found = stored_format(connection)
    if found == FORMAT:
        return
    if found is not None and not (found.isdecimal() and int(found) < int(FORMAT)):
        raise StoreError(
            f"The store at {database} has format {found}, from a newer release; this one reads "
            f"up to format {FORMAT}. Nothing was changed. Upgrade oai-gateway to open it."
        )

    from alembic import command
    from alembic.config import Config

    if database.path:
        # SQLite does not wait for its turn when it changes journal mode.
        with FileLock(f"{database.path}.lock"), database.reading() as connection:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    with _ALEMBIC, database.writing() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        command.upgrade(config, FORMAT)


def stored_format(connection: Connection) -> str | None:
    """The format of the store, or None if the database is new."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
