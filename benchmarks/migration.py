"""Upgrading a large SQLite store from format 1."""

import shutil
import time
from contextlib import closing
from pathlib import Path

from benchmarks.bench import Bench
from gateway import Gateway
from gateway.store import Store
from gateway.store.changes import memberships_of
from gateway.store.database import Database, marks
from gateway.store.migrate import upgrade
from gateway.store.stored import StoredRecord, public_id

_COLUMNS = [name for name in StoredRecord._fields if name != "editions_json"]


def migration(bench: Bench) -> None:
    """The peer is one plain reading of the file, which the new checksums cannot do without."""
    home = bench.empty_home("format-1")
    home.mkdir()
    path = home / "gateway.sqlite"
    with Gateway(bench.home(bench.size)) as gateway:
        _write_format_1(path, gateway.store.records.after(0, 5000), bench.large)
    start = time.perf_counter()
    with path.open("rb") as file:
        while file.read(2**20):
            pass
    read = time.perf_counter()
    Store(path).close()
    result = (
        f"{time.perf_counter() - read:,.1f} s; only reading its {path.stat().st_size / 1e9:.1f} GB "
        f"takes {read - start:,.1f} s"
    )
    bench.results.facts.append((f"Migration of {bench.large:,} records from format 1", result))
    shutil.rmtree(home)


def _write_format_1(path: Path, models: list[StoredRecord], size: int) -> None:
    insert = f"INSERT INTO records ({', '.join(_COLUMNS)}) VALUES ({marks(len(_COLUMNS))})"
    with closing(Database(path)) as database:
        with database.writing() as connection:
            upgrade(connection, "1")
            database.execute_many("UPDATE state SET change = ?", [(size,)])
        for first in range(1, size + 1, len(models)):
            rows = [
                row._replace(change=n, id=public_id(row.source, str(n)), identifier=str(n))
                for n, row in zip(range(first, size + 1), models, strict=False)
            ]
            database.execute_many(insert, [tuple(getattr(r, c) for c in _COLUMNS) for r in rows])
            database.execute_many(
                "INSERT INTO memberships (spec, change) VALUES (?, ?)",
                [(spec, r.change) for r in rows for spec in memberships_of(r.set_list, r.openaire)],
            )
