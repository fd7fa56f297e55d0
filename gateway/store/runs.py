"""The log of imports, harvests and other work on many records."""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from sqlalchemy import RowMapping, insert, select, update

from gateway.model.counts import Counts
from gateway.store.database import Database, inserted_id
from gateway.store.stored import Author
from gateway.store.tables.core import runs
from schemas import GatewayError


@dataclass(frozen=True, slots=True)
class Run:
    """One piece of work. Its counts are committed with the records that they count."""

    id: int
    """Zero for a dry run, which is not kept."""
    kind: str
    """``import``, ``harvest``, ``remap``, ..."""
    source: str
    actor: str
    started: int
    ended: int | None = None
    status: str = "running"
    """``running``, ``complete``, ``partial``, ``failed`` or ``deferred``."""
    counts: Counts = field(default_factory=Counts)
    details: Mapping[str, Any] = field(default_factory=dict)
    """What else there is to tell; its shape depends on `kind`."""

    @property
    def author(self) -> Author:
        return Author(self.actor, self.kind, self.id)

    @property
    def compacted(self) -> bool:
        """Whether versions are gone that it would take to undo the run."""
        return bool(self.details.get("compacted"))


class Runs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def start(self, kind: str, source: str, actor: str, **details: Any) -> Run:
        row = asdict(Run(0, kind, source, actor, int(time.time()), details=details))
        del row["id"]
        with self._database.writing() as connection:
            return self.get(inserted_id(connection.execute(insert(runs).values(row))))

    def count(self, run_id: int, counts: Counts) -> None:
        self._update(run_id, counts=asdict(counts))

    def finish(self, run_id: int, status: str, **details: Any) -> Run:
        """End a run, adding to its details."""
        with self._database.writing():
            details = {**self.get(run_id).details, **details}
            self._update(run_id, status=status, ended=int(time.time()), details=details)
            return self.get(run_id)

    def mark_compacted(self, run_id: int) -> None:
        with self._database.writing():
            self._update(run_id, details={**self.get(run_id).details, "compacted": True})

    def get(self, run_id: int) -> Run:
        row = None
        if 0 < run_id < 2**63:
            with self._database.reading() as connection:
                row = connection.execute(select(runs).where(runs.c.id == run_id)).mappings().first()
        if row is None:
            raise GatewayError(f"There is no run {run_id}. `gateway runs` lists them.")
        return _run(row)

    def latest(
        self,
        *,
        source: str | None = None,
        kind: str | None = None,
        status: str | None = None,
        limit: int = 20,
    ) -> list[Run]:
        """The newest runs that match, newest first."""
        wanted = {"source": source, "kind": kind, "status": status}
        query = select(runs).filter_by(**{k: v for k, v in wanted.items() if v is not None})
        with self._database.reading() as connection:
            rows = connection.execute(query.order_by(runs.c.id.desc()).limit(limit))
            return [_run(row) for row in rows.mappings()]

    def _update(self, run_id: int, **values: object) -> None:
        with self._database.writing() as connection:
            connection.execute(update(runs).where(runs.c.id == run_id).values(values))


def _run(row: RowMapping) -> Run:
    fields: dict[str, Any] = {**row, "counts": Counts(**row["counts"])}
    return Run(**fields)
