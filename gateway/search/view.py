"""The index at one moment, as one audience may see it."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, TypeVar

from tantivy import DocAddress, Index, Order, Searcher

from gateway.audience import Audience
from gateway.search.clauses import NOTHING, Clause, all_of, one_of, term
from gateway.search.layout import HIDDEN
from gateway.search.rulings import Verdicts
from gateway.search.synonyms import Thesaurus
from gateway.store import Store
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema

__all__ = ["Snapshot", "View"]

T = TypeVar("T")

_MOST_REMEMBERED = 20_000


@dataclass(frozen=True)
class Snapshot:
    """One commit of the index, and what has been worked out from it."""

    index: Index
    searcher: Searcher
    change: int
    latest_arrival: int
    """No document is later in the order of arrival."""
    crowded: set[tuple[str, str]]
    """Fields and prefixes that hold too many values to list. It outlives the commit."""
    memory: dict[Hashable, Any] = field(default_factory=dict)

    def remember(self, key: Hashable, work: Callable[[], T]) -> T:
        try:
            answer: T = self.memory[key]
        except KeyError:
            if len(self.memory) >= _MOST_REMEMBERED:
                self.memory.clear()
            answer = self.memory[key] = work()
        return answer


@dataclass(frozen=True)
class View:
    """All reading goes through here, so that none can forget the audience or trust the index."""

    snapshot: Snapshot
    store: Store
    audience: Audience
    attributes: AttributeSchema
    thesaurus: Thesaurus
    verdicts: Verdicts

    @property
    def searcher(self) -> Searcher:
        return self.snapshot.searcher

    @cached_property
    def _closed(self) -> Clause:
        specs = {*self.audience.barred, *(() if self.audience.sees_hidden else (HIDDEN,))}
        return one_of("set", (spec for spec in specs if self.searcher.doc_freq("set", spec)))

    def visible(self, clause: Clause) -> Clause:
        return all_of([clause], but=[self._closed])

    def count(self, clause: Clause) -> int:
        return self.ranked(clause, 1, order="change")[0]

    def ranked(
        self,
        clause: Clause,
        limit: int,
        *,
        offset: int = 0,
        order: str | None = None,
        ascending: bool = False,
    ) -> tuple[int, list[tuple[Any, DocAddress]]]:
        """How many documents match, and some of them, each with its score or its `order` field."""
        if clause is NOTHING:
            return 0, []
        direction = Order.Asc if ascending else Order.Desc
        found = self.searcher.search(self.visible(clause), limit, True, order, offset, direction)
        return found.count, found.hits  # type: ignore[attr-defined]

    def aggregate(self, clause: Clause, request: dict[str, Any]) -> dict[str, Any]:
        return self.searcher.aggregate(self.visible(clause), request)

    def numbers(self, name: str, addresses: list[DocAddress]) -> list[Any]:
        return self.searcher.fast_field_values(name, addresses)

    def ids(self, found: Sequence[tuple[Any, DocAddress]]) -> list[str]:
        addresses = [address for _, address in found]
        halves = self.numbers("id_high", addresses), self.numbers("id_low", addresses)
        return [f"{high:016x}{low:04x}" for high, low in zip(*halves, strict=True)]

    def rows(self, ids: Iterable[str]) -> dict[str, StoredRecord]:
        """Those of the records that the store shows to this audience now, in the order given."""
        wanted = list(dict.fromkeys(ids))
        found = self.store.records.many(wanted, original=False)
        rows = (found[each] for each in wanted if each in found)
        return {row.id: row for row in rows if row.shown_to(self.audience)}

    def records(self, clause: Clause, limit: int, order: str = "by_newest") -> list[StoredRecord]:
        """The first records that match, by a field in ascending order."""
        _, found = self.ranked(clause, limit, order=order, ascending=True)
        return list(self.rows(self.ids(found)).values())

    def sample(self, name: str, value: str) -> tuple[int, tuple[str, ...]]:
        """How many documents hold a term, and the ids of the first few to arrive."""

        def look() -> tuple[int, tuple[str, ...]]:
            count, found = self.ranked(term(name, value), 3, order="by_newest", ascending=True)
            return count, tuple(self.ids(found))

        return self.snapshot.remember(("sample", self.audience, name, value), look)
