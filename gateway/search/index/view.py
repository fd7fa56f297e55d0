"""A snapshot of the index, limited to what one audience may see."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from tantivy import DocAddress, Index, Order, Searcher

from gateway.model.audience import ANY_COLLECTION, Access, Audience
from gateway.search.curation.overrides import Verdicts
from gateway.search.curation.synonyms import Thesaurus
from gateway.search.index.clauses import NOTHING, Clause, all_of, any_of, one_of, scoring, term
from gateway.search.index.full_text import MARKS, PRESENT
from gateway.search.index.schema import FULL_TEXT, HIDDEN, SCHEMA
from gateway.store import Store
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema

T = TypeVar("T")

# Past this, counts wait for the next commit. Hits and labels are checked with the store anyway.
_MOST_WITHHELD = 2000


class Memory:
    """Answers that are worth keeping. When it is full it starts again."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._answers: dict[Hashable, Any] = {}

    def recall(self, key: Hashable, work: Callable[[], T]) -> T:
        try:
            answer: T = self._answers[key]
        except KeyError:
            self.keep(key, answer := work())
        return answer

    def keep(self, key: Hashable, answer: object) -> None:
        if len(self._answers) >= self._size:
            self._answers.clear()
        self._answers[key] = answer

    def get(self, key: Hashable) -> Any:
        return self._answers.get(key)


@dataclass(frozen=True)
class Hints:
    """What is known of the dictionaries. It outlives a commit, so it is never taken on trust."""

    crowded: set[tuple[str, str]] = field(default_factory=set)
    """Fields and prefixes that hold too many values to list."""
    completions: Memory = field(default_factory=lambda: Memory(5000))


@dataclass(frozen=True)
class Snapshot:
    """One commit of the index, and what has been worked out from it."""

    index: Index
    searcher: Searcher
    change: int
    latest_arrival: int
    """No document is later in the order of arrival."""
    hints: Hints
    samples: Memory = field(default_factory=lambda: Memory(20_000))
    counts: Memory = field(default_factory=lambda: Memory(200))
    groups: Memory = field(default_factory=lambda: Memory(50_000))
    forms: Memory = field(default_factory=lambda: Memory(20_000))
    withheld: dict[Audience, tuple[int, frozenset[str]]] = field(default_factory=dict)
    """For an audience, the records closed to it since the commit, and the change checked up to."""


@dataclass(frozen=True)
class View:
    """All reading goes through here, so that none can forget the audience or trust the index."""

    snapshot: Snapshot
    store: Store
    change: int
    """The store's last change, which the snapshot may not have reached."""
    audience: Audience
    attributes: AttributeSchema
    thesaurus: Thesaurus
    verdicts: Verdicts
    with_files: bool = True
    """Whether words are sought in files too."""

    @property
    def searcher(self) -> Searcher:
        return self.snapshot.searcher

    @cached_property
    def _withheld(self) -> frozenset[str]:
        """What the index still shows and the store no longer does."""
        snapshot, audience = self.snapshot, self.audience
        checked, known = snapshot.withheld.get(audience) or (snapshot.change, frozenset())
        if checked < self.change and (room := _MOST_WITHHELD - len(known)) > 0:
            ids = self.store.listings.withheld_between(audience, checked, self.change, room)
            known = known.union(each for each in ids if self.searcher.doc_freq("id", each))
            snapshot.withheld[audience] = self.change, known
        return known

    @cached_property
    def _closed(self) -> list[Clause]:
        specs = {*self.audience.barred, *(() if self.audience.sees_hidden else (HIDDEN,))}
        present = (spec for spec in specs if self.searcher.doc_freq("set", spec))
        return [one_of("set", present), one_of("id", self._withheld)]

    @cached_property
    def readable_text(self) -> dict[str, Clause | None]:
        """The marks of the full text that may be searched, and in which records, if not all."""
        audience = self.audience
        rights = {
            Access.PUBLIC: None,
            Access.RESTRICTED: audience.views | audience.edits,
            Access.PRIVATE: audience.edits,
        }
        held = {
            MARKS[access]: None if specs is None else _in_sets(specs)
            for access, specs in (rights if self.with_files else {}).items()
            if specs != frozenset() and self.searcher.doc_freq(FULL_TEXT, MARKS[access] + PRESENT)
        }
        if held and self._unsettled:
            but = [one_of("id", self._unsettled)]
            return {mark: all_of([each] if each else [], but=but) for mark, each in held.items()}
        return held

    @cached_property
    def _unsettled(self) -> tuple[str, ...]:
        """The records with files that have changed since the commit. One may have been closed."""

        def look() -> tuple[str, ...]:
            ids = self.store.files.changed(self.snapshot.change, self.change)
            return tuple(each for each in ids if self.searcher.doc_freq("id", each))

        is_behind = self.snapshot.change < self.change
        return self.snapshot.counts.recall(("files", self.change), look) if is_behind else ()

    @cached_property
    def descriptions(self) -> "View":
        """The same view, without the text of files."""
        return replace(self, with_files=False)

    @property
    def scope(self) -> Hashable:
        """Equal for views of one snapshot that see the same records."""
        return self.audience, self._withheld

    def visible(self, clause: Clause) -> Clause:
        return all_of([clause], but=self._closed)

    def count(self, clause: Clause) -> int:
        return self.ranked(clause, 1, order="change")[0]

    def has(self, clause: Clause) -> bool:
        return bool(self.best(clause, 1))

    def best(
        self, clause: Clause, limit: int, within: Sequence[Clause] = ()
    ) -> list[tuple[float, DocAddress]]:
        """The documents that score highest. Nothing is counted, so most can be skipped."""
        clause = self.visible(all_of([clause, *(scoring(each, 0) for each in within)]))
        return [] if clause is NOTHING else self.searcher.search(clause, limit, False).hits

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

        return self.snapshot.samples.recall((self.scope, name, value), look)


def _in_sets(specs: frozenset[str]) -> Clause:
    """The records that rights on these sets reach."""
    collected = (
        Clause.regex_query(SCHEMA, "collection", ".+") if ANY_COLLECTION in specs else NOTHING
    )
    return any_of([one_of("set", sorted(specs)), collected])
