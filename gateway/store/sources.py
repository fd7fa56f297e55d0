"""The table of sources."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from sqlalchemy import bindparam, insert, select, update

from gateway.model.audience import Visibility
from gateway.store.database import Database
from gateway.store.tables.core import sources
from schemas.errors import GatewayError, nearest
from schemas.text import clean_text

_LONGEST_NAME = 100
_SAVE_STATE = update(sources).where(sources.c.name == bindparam("wanted"))


class SourceError(GatewayError):
    """A source does not exist, exists already, or cannot be used as asked."""


@dataclass(frozen=True, slots=True)
class Source:
    """A partner's repository, or a name under which files are imported."""

    name: str
    """Part of each record's key, so it never changes."""
    kind: str = "import"
    """``import``, ``harvest``, or ``live`` for a partner that is searched but not stored."""
    title: str = ""
    url: str = ""
    mapping: str = ""
    visibility: int = Visibility.PUBLIC
    options: Mapping[str, Any] = field(default_factory=dict)
    """What the librarian chose; its shape depends on `kind`."""
    state: Mapping[str, Any] = field(default_factory=dict)
    """What the last run left for the next."""
    removed: bool = False
    """A removed source stays, because its tombstones are in its set."""

    @property
    def label(self) -> str:
        return self.title or self.name


def check_source_name(name: str) -> None:
    # A name is a step in the path of the source's page, where dots alone would mean another.
    unfit = name != clean_text(name) or "/" in name or not name.strip(".")
    if unfit or len(name) > _LONGEST_NAME:
        raise SourceError(
            f"{name!r} cannot name a source. Use 1 to {_LONGEST_NAME} characters, not all dots, "
            "with no slash and no space at either end."
        )


class Sources:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self, *, removed: bool = False) -> list[Source]:
        """The sources by name; with `removed`, those that were removed as well."""
        with self._database.reading() as connection:
            rows = connection.execute(select(sources)).mappings()
            found = [Source(**row) for row in rows if removed or not row["removed"]]
        return sorted(found, key=lambda source: source.name.casefold())

    def find(self, name: str, *, removed: bool = False) -> Source | None:
        if not name.isprintable():
            return None
        with self._database.reading() as connection:
            query = select(sources).where(sources.c.name == name)
            row = connection.execute(query).mappings().first()
        return Source(**row) if row and (removed or not row["removed"]) else None

    def get(self, name: str) -> Source:
        """Like `find`, but a missing source is an error that names the nearest."""
        if source := self.find(name):
            return source
        hint = nearest(name, (source.name for source in self.all()))
        raise SourceError(f"There is no source {name!r}. {hint}".rstrip())

    def add(self, source: Source) -> None:
        """Add a source, or bring back a removed one of the same name."""
        check_source_name(source.name)
        with self._database.writing() as connection:
            earlier = self.find(source.name, removed=True)
            if earlier is None:
                connection.execute(insert(sources).values(asdict(source)))
            elif earlier.removed:
                self._save(source)
            else:
                raise SourceError(f"There is already a source {source.name!r}.")

    def ensure(self, name: str) -> None:
        """Add a source for imported files, unless there is one of that name."""
        with self._database.writing():
            if self.find(name) is None:
                self.add(Source(name))

    def update(self, name: str, /, **changes: Any) -> Source:
        """Change some fields and leave the others as they stand in the store."""
        with self._database.writing():
            source = replace(self.get(name), **changes)
            self._save(source)
        return source

    def save_state(self, name: str, state: Mapping[str, Any]) -> None:
        """Like `update`, and quick enough for every page of a harvest."""
        with self._database.writing() as connection:
            if not connection.execute(_SAVE_STATE, {"wanted": name, "state": state}).rowcount:
                self.get(name)

    def _save(self, source: Source) -> None:
        with self._database.writing() as connection:
            row = asdict(source)
            connection.execute(update(sources).where(sources.c.name == source.name).values(row))
