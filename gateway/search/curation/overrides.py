"""A librarian's decisions on which records are duplicates. They overrule the matching."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from gateway.search.curation.revision import note_revision
from gateway.store import Store
from schemas import GatewayError

MAX_RECORDS = 50

_KIND = "rulings"


class RulingError(GatewayError):
    """A ruling names too few records, or one that does not exist."""


class Ruling(NamedTuple):
    first: str
    second: str
    same: bool


class Verdicts:
    """All rulings at one moment, arranged for looking up."""

    def __init__(self, rulings: Iterable[Ruling]) -> None:
        self._pairs: dict[frozenset[str], bool] = {}
        self.joined: dict[str, set[str]] = {}
        """For a record, those that were ruled to be the same work."""
        for first, second, same in rulings:
            self._pairs[frozenset((first, second))] = same
            if same:
                self.joined.setdefault(first, set()).add(second)
                self.joined.setdefault(second, set()).add(first)

    def on(self, first: str, second: str) -> bool | None:
        return self._pairs.get(frozenset((first, second)))


class Rulings:
    """The rulings in the store: one for a pair of records, the latest."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def all(self) -> list[Ruling]:
        stored = self._store.documents.all(_KIND).items()
        pairs = ((name.split(), body) for name, body in stored)
        return [Ruling(pair[0], pair[1], body == "same") for pair, body in pairs]

    def rule(self, ids: Sequence[str], *, same: bool) -> None:
        """Say that these records are all one work, or that no two of them are."""
        distinct = sorted(set(ids))
        if not 2 <= len(distinct) <= MAX_RECORDS:
            raise RulingError(f"Name from 2 to {MAX_RECORDS} different records.")
        with self._store.transaction():
            found = self._store.records.many(distinct, original=False)
            if missing := [each for each in distinct if each not in found]:
                raise RulingError(f"There is no record {missing[0]!r}. `gateway search` shows ids.")
            for pair in combinations(distinct, 2):
                self._store.documents.put(_KIND, " ".join(pair), "same" if same else "different")
            note_revision(self._store, _KIND)

    def forget(self, ids: Sequence[str]) -> int:
        """Drop every ruling on any of these records, and say how many there were."""
        with self._store.transaction():
            dropped = [each for each in self.all() if each.first in ids or each.second in ids]
            for each in dropped:
                self._store.documents.remove(_KIND, f"{each.first} {each.second}")
            note_revision(self._store, _KIND)
        return len(dropped)
