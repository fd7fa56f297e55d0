"""The queue of jobs, which is also their log."""

import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from sqlalchemy import Select, delete, insert, select, update

from gateway.store.database import Database, inserted_id
from gateway.store.tables.jobs import jobs

_OPEN = ("queued", "running")


@dataclass(frozen=True, slots=True)
class Job:
    """Long work that somebody asked for, and that any worker may do."""

    id: int
    kind: str
    source: str
    """The source that it works on, if there is one."""
    actor: str
    arguments: Mapping[str, Any]
    created: int
    status: str = "queued"
    """``queued``, ``running``, ``done``, ``failed`` or ``cancelled``."""
    started: int | None = None
    ended: int | None = None
    attempts: int = 0
    """How often it was begun, not counting the times that a shutdown put it back."""
    cancelling: bool = False
    progress: Mapping[str, Any] = field(default_factory=dict)
    """The records ``done``, and the ``share`` of the whole where that is known."""
    result: Mapping[str, Any] = field(default_factory=dict)
    error: str = ""

    @property
    def is_open(self) -> bool:
        return self.status in _OPEN

    @property
    def claim_name(self) -> str:
        return f"job {self.id}"


class Jobs:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, kind: str, source: str, actor: str, arguments: Mapping[str, Any]) -> Job:
        row = asdict(Job(0, kind, source, actor, dict(arguments), int(time.time())))
        del row["id"]
        with self._database.writing() as connection:
            job_id = inserted_id(connection.execute(insert(jobs).values(row)))
            return self._matching(select(jobs).where(jobs.c.id == job_id))[0]

    def find(self, job_id: int) -> Job | None:
        if not 0 < job_id < 2**63:
            return None
        return next(iter(self._matching(select(jobs).where(jobs.c.id == job_id))), None)

    def open(self) -> list[Job]:
        """Those that wait or run, oldest first."""
        return self._matching(select(jobs).where(jobs.c.status.in_(_OPEN)).order_by(jobs.c.id))

    def latest(
        self, *, kind: str | None = None, source: str | None = None, limit: int = 50
    ) -> list[Job]:
        """The newest jobs that match, newest first."""
        wanted = {"kind": kind, "source": source}
        query = select(jobs).filter_by(**{k: v for k, v in wanted.items() if v is not None})
        return self._matching(query.order_by(jobs.c.id.desc()).limit(limit))

    def update(self, job_id: int, **values: object) -> None:
        with self._database.writing() as connection:
            connection.execute(update(jobs).where(jobs.c.id == job_id).values(values))

    def forget(self, ended_before: int) -> None:
        with self._database.writing() as connection:
            connection.execute(delete(jobs).where(jobs.c.ended < ended_before))

    def _matching(self, query: Select[Any]) -> list[Job]:
        with self._database.reading() as connection:
            return [Job(**row._asdict()) for row in connection.execute(query)]
