"""Removing what the store holds of erased records, down to the bytes in its files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from sqlalchemy import Table, select, update
from sqlalchemy.exc import DBAPIError

from gateway.store.database import Database
from gateway.store.errors import StoreError
from gateway.store.records import COLUMNS
from gateway.store.repacking import Repacking
from gateway.store.stored import StoredRecord
from gateway.store.tables.base import metadata

Rewrite = Callable[[dict[str, Any]], dict[str, Any]]
"""Takes a row of a log, and gives the columns that are to change."""

_CHUNK = 500


class Erasing:
    def __init__(self, database: Database) -> None:
        self._database = database

    def drop_past(self, ids: Sequence[str]) -> None:
        """Remove the earlier versions and the quarantine entries of these records."""
        keys = [(record_id,) for record_id in ids]
        self._database.execute_many(
            "DELETE FROM checksums WHERE change IN (SELECT change FROM versions WHERE id = ?)", keys
        )
        self._database.execute_many("DELETE FROM versions WHERE id = ?", keys)
        self._database.execute_many("DELETE FROM quarantine WHERE record_id = ?", keys)

    def retire_dictionaries(self, rows: Sequence[StoredRecord]) -> None:
        """Stop packing with the dictionaries that were trained on any version of these records."""
        ids, sources = [row.id for row in rows], {row.source for row in rows}
        self._database.packing.dictionaries.retire_trained_on(ids, sources)

    def drop_retired_dictionaries(self) -> bool:
        """Pack their rows anew first. False if one has to stay, because a row is damaged."""
        return Repacking(self._database).drop_retired()

    def drop_ended_jobs(self, kinds: Sequence[str]) -> None:
        statement = "DELETE FROM jobs WHERE kind = ? AND ended IS NOT NULL"
        self._database.execute_many(statement, [(kind,) for kind in kinds])

    def made_by_hand(self, source: str) -> Iterator[StoredRecord]:
        """Every version, current or earlier, that no run made in a source."""
        for table in ("records", "versions"):
            query = (
                f"SELECT {COLUMNS} FROM {table} WHERE run = 0 AND source = ? AND change > ?"
                f" ORDER BY change LIMIT {_CHUNK}"
            )
            after = 0
            while rows := self._database.packing.records(query, (source, after)):
                after = rows[-1].change
                yield from rows

    def rewrite_log(self, name: str, rewrite: Rewrite) -> None:
        """Pass every row of the table ``runs``, ``jobs`` or ``audit_log`` through `rewrite`."""
        table: Table = metadata.tables[name]
        page, after = select(table).order_by(table.c.id).limit(_CHUNK), 0
        while True:
            with self._database.writing() as connection:
                rows = connection.execute(page.where(table.c.id > after)).mappings().all()
                for row in rows:
                    wanted = rewrite(dict(row))
                    if changed := {key: new for key, new in wanted.items() if new != row[key]}:
                        this = update(table).where(table.c.id == row["id"])
                        connection.execute(this.values(changed))
            if not rows:
                return
            after = rows[-1]["id"]

    def purge(self) -> bool:
        """Clear deleted rows out of the database's files. False if a reader was in the way.

        SQLite's file is written anew and its log emptied. PostgreSQL frees the rows for reuse and
        samples its statistics again; its files and its log are beyond a client's reach.
        """
        with self._outside_transactions() as execute:
            if self._database.path is None:
                execute(f"VACUUM (ANALYZE) {', '.join(metadata.tables)}")
                return True
            execute("VACUUM")
            return not execute("PRAGMA wal_checkpoint(TRUNCATE)").one()[0]

    @contextmanager
    def _outside_transactions(self) -> Iterator[Callable[[str], Any]]:
        database = self._database
        try:
            with database.engine.connect() as connection:
                if database.path is None:
                    connection.execution_options(isolation_level="AUTOCOMMIT")
                yield connection.exec_driver_sql
        except DBAPIError as error:
            cause = " ".join(str(error.orig).split()).rstrip(".")
            raise StoreError(
                f"The records are erased, but the files of the store at {database} could not be "
                f"cleared: {cause}. This needs free space for a copy of the store. Erase them "
                "again to finish."
            ) from error
