"""The audit log. Entries are added and read, never changed."""

import json
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field

from sqlalchemy import Text, cast, event, insert, or_, select

from gateway.store.database import Database
from gateway.store.tables.access import audit_log


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    id: int = 0
    time: int = 0
    actor: str
    channel: str
    """``web``, ``api`` or ``cli``."""
    address: str = ""
    action: str
    target: str = ""
    outcome: str = "done"
    """``done``, ``failed`` or ``refused``."""
    details: Mapping[str, str] = field(default_factory=dict)


class AuditLog:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, entry: Entry) -> None:
        row = {name: value for name, value in asdict(entry).items() if name != "id"}
        with self._database.writing() as connection:
            connection.execute(insert(audit_log).values(row))

    def newest(
        self,
        limit: int,
        *,
        before: int = 0,
        since: int = 0,
        outcome: str = "",
        text: str = "",
    ) -> list[Entry]:
        """Entries with ids below `before`, from the time `since`. What is empty asks nothing."""
        if not f"{outcome}{text}".isprintable():
            return []
        columns = audit_log.c
        query = select(audit_log).order_by(columns.id.desc()).limit(limit)
        if before:
            query = query.where(columns.id < before)
        if since:
            query = query.where(columns.time >= since)
        if outcome:
            query = query.where(columns.outcome == outcome)
        if text:
            searched = [(each, text) for each in (columns.actor, columns.action, columns.target)]
            places = [*searched, (cast(columns.details, Text), json.dumps(text)[1:-1])]
            query = query.where(or_(*(c.icontains(part, autoescape=True) for c, part in places)))
        with self._database.reading() as connection:
            return [Entry(**row) for row in connection.execute(query).mappings()]


@contextmanager
def watching_commits(database: Database) -> Iterator[threading.Event]:
    """Gives an event that is set once any thread has committed a write."""
    committed = threading.Event()

    def note(_connection: object) -> None:
        committed.set()

    event.listen(database.engine, "commit", note)
    try:
        yield committed
    finally:
        event.remove(database.engine, "commit", note)
