"""Browsing an attribute's values in alphabetical order, and type-ahead."""

import heapq
import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, islice, pairwise, starmap

from gateway.search.index.clauses import ALL, any_of, one_of
from gateway.search.index.schema import Slot, role_slot
from gateway.search.index.view import View
from gateway.search.query.limits import MAX_PAGE_SIZE, MAX_QUERY_LENGTH
from gateway.search.query.results import DictionaryPage, FacetValue
from gateway.search.query.tree import SearchError
from gateway.search.retrieval.compiling import slots_of
from gateway.search.retrieval.labels import Entry, labels
from gateway.search.text.folding import (
    ABRIDGED_LENGTH,
    KEY_ALPHABET,
    fold,
    key_of,
    text_of_key,
    to_key,
)
from gateway.search.text.titles import without_any_article

CROWD = 2000
"""The most values that are listed at once. A prefix that has more is taken letter by letter."""

_SUGGESTED_ROLES = ("title", "creator", "contributor", "subject")
_MOST_UNSEEN = 200
_LARGE = 100_000
_HINT_SECONDS = 600


def browse(view: View, field: str, start: str, limit: int) -> DictionaryPage:
    """The values from `start` on. A value with synonyms stands once, under the preferred one."""
    slots, key = _slots(view, field, limit), key_of(start[:MAX_QUERY_LENGTH])
    keys = list(islice(_headings(view, slots, key, backwards=False), limit + 1))
    earlier = list(islice(_headings(view, slots, key, backwards=True), limit)) if key else []
    return DictionaryPage(
        _values(view, slots, keys[:limit]),
        text_of_key(keys[limit]) if keys[limit:] else None,
        text_of_key(earlier[-1]) if earlier else None,
    )


def suggest(view: View, text: str, field: str | None, limit: int) -> tuple[FacetValue, ...]:
    """The commonest values that begin with `text`."""
    slots = _slots(view, field, limit)
    folded = fold(text[:MAX_QUERY_LENGTH])
    if not folded:
        return ()
    typed = to_key(folded)
    rough: dict[str, int] = dict.fromkeys(view.thesaurus.keys_beginning(typed)[:limit], CROWD)
    for slot in slots:
        for prefix in _beginnings(slot, folded):
            for key, count in _commonest(view, slot, prefix, limit):
                rough[key] = rough.get(key, 0) + count
    ranked = sorted(rough, key=lambda key: (-rough[key], key))
    headings = dict.fromkeys(view.thesaurus.keys_like(key)[0] for key in ranked)
    seen = islice((key for key in headings if _entries(view, slots, key)), limit)
    values = _values(view, slots, list(seen))
    if len(folded) > ABRIDGED_LENGTH and any(slot.is_abridged for slot in slots):
        values = tuple(value for value in values if fold(value.label).startswith(folded))
    return tuple(sorted(values, key=lambda value: -value.count))


def _beginnings(slot: Slot, folded: str) -> set[str]:
    """How the keys begin of the values that begin with `folded`."""
    if slot.role in ("title", "alternative"):
        return {to_key(folded), to_key(without_any_article(folded))}
    return {to_key(folded[:ABRIDGED_LENGTH] if slot.is_abridged else folded)}


def _slots(view: View, field: str | None, limit: int) -> Sequence[Slot]:
    if not 1 <= limit <= MAX_PAGE_SIZE:
        raise SearchError(f"The limit must be from 1 to {MAX_PAGE_SIZE}.")
    if field is None:
        return [role_slot(role) for role in _SUGGESTED_ROLES]
    if slots := slots_of(view.attributes, field):
        return slots
    raise SearchError(f"The field {field!r} has no dictionary. Name an attribute or a role.")


def _commonest(view: View, slot: Slot, prefix: str, limit: int) -> list[tuple[str, int]]:
    """Keys under `prefix` that the audience can see, with rough counts."""
    list_terms, start = view.searcher.terms_with_prefix, slot.code + prefix

    def look() -> list[tuple[str, int]]:
        found = list_terms(slot.dictionary, start, limit=2 * limit)
        seen = [each for each in found if view.sample(slot.dictionary, each[0])[0]]
        # Leaving out what the audience may not see is slow, so it is done only when it matters.
        if len(seen) < limit and len(found) == 2 * limit:
            seen = list_terms(slot.dictionary, start, view.visible(ALL), limit)
        return [(entry[len(slot.code) :], count) for entry, count in seen]

    if view.searcher.num_docs < _LARGE or len(text_of_key(prefix)) > 3:
        return look()
    # In a large index a few letters begin very many values, and the commonest seldom change.
    age = time.monotonic() // _HINT_SECONDS
    return view.snapshot.hints.completions.recall((view.audience, slot, prefix, limit, age), look)


def _entries(view: View, slots: Sequence[Slot], heading: str) -> list[Entry]:
    """Where the audience can see this value, or a synonym of it."""
    return [
        Entry(term.removeprefix(slot.code), slot.dictionary, slot.code, slot.role)
        for key in view.thesaurus.keys_like(heading)
        for slot in slots
        if view.searcher.doc_freq(slot.dictionary, term := slot.entry(key))
        and view.sample(slot.dictionary, term)[0]
    ]


def _values(view: View, slots: Sequence[Slot], headings: Sequence[str]) -> tuple[FacetValue, ...]:
    entries = {heading: _entries(view, slots, heading) for heading in headings}
    spelt = labels(view, (entry for found in entries.values() for entry in found))
    values = []
    for heading, found in entries.items():
        if spellings := [spelt[entry] for entry in found if entry in spelt]:
            group = view.thesaurus.group_of(heading)
            text = group.preferred if group else spellings[0]
            values.append(FacetValue(text, text, _count(view, found)))
    return tuple(values)


def _count(view: View, entries: Sequence[Entry]) -> int:
    if len(entries) == 1:
        return view.sample(entries[0].field, entries[0].code + entries[0].key)[0]
    return view.count(any_of([one_of(each.field, [each.code + each.key]) for each in entries]))


def _headings(view: View, slots: Sequence[Slot], start: str, *, backwards: bool) -> Iterator[str]:
    """The keys that the audience can see: from `start` on, or `backwards` from just before it."""
    walks = [_Walk(view, slot, start, backwards) for slot in slots]
    # A preferred value is a heading even if the records have only its synonyms.
    preferred = _beyond(view.thesaurus.preferred_keys, start, backwards)
    unseen = 0
    for key, _ in groupby(heapq.merge(*walks, preferred, reverse=backwards)):
        if view.thesaurus.keys_like(key)[0] != key:
            continue
        if _entries(view, slots, key):
            yield key
        elif (unseen := unseen + 1) == _MOST_UNSEEN:
            for walk in walks:
                walk.is_filtered = True


def _beyond(keys: Iterable[str], start: str, backwards: bool) -> list[str]:
    return sorted((key for key in keys if (key < start) == backwards), reverse=backwards)


def _shared_beginning(first: str, second: str) -> str:
    differing = (
        place for place, pair in enumerate(zip(first, second, strict=False)) if len({*pair}) > 1
    )
    return first[: next(differing, len(first))]


class _Walk:
    """The keys of one slot in order.

    Tantivy can list the terms under a prefix, but not the next few after a term. So the walk
    goes down the tree of prefixes until it finds ones that are small enough to list.
    """

    def __init__(self, view: View, slot: Slot, start: str, backwards: bool) -> None:
        self.is_filtered = False
        """Whether to have the index leave out what the audience may not see."""
        self._view, self._slot, self._start, self._backwards = view, slot, start, backwards

    def __iter__(self) -> Iterator[str]:
        return self._under("")

    def _under(self, prefix: str) -> Iterator[str]:
        start, backwards = self._start, self._backwards
        if not start.startswith(prefix) and (prefix < start) != backwards:
            return
        if (keys := self._listed(prefix)) is not None:
            yield from _beyond(keys, start, backwards)
            return
        is_key = self._view.searcher.doc_freq(self._slot.dictionary, self._slot.code + prefix)
        itself = _beyond([prefix] if is_key else [], start, backwards)
        if not backwards:
            yield from itself
        for letter in KEY_ALPHABET[:: -1 if backwards else 1]:
            yield from self._under(prefix + letter)
        if backwards:
            yield from itself

    def _listed(self, prefix: str) -> list[str] | None:
        """The keys under `prefix`, or None if they are a crowd."""
        view, slot = self._view, self._slot
        place = (slot.dictionary, slot.code + prefix)
        # In a large index the top of the tree is not worth listing even once.
        is_top = len(prefix) < 2 and view.searcher.num_docs > _LARGE * 10 ** len(prefix)
        if not self.is_filtered and (is_top or place in view.snapshot.hints.crowded):
            return None
        visible = view.visible(ALL) if self.is_filtered else None
        found = view.searcher.terms_with_prefix(*place, visible, CROWD + 1)
        if len(found) > CROWD:
            self._note_crowds(place[1], sorted(entry for entry, _ in found))
            return None
        return [entry[len(slot.code) :] for entry, _ in found]

    def _note_crowds(self, prefix: str, sample: list[str]) -> None:
        """Remember `prefix`, and the longer ones that many of its terms share, as links do."""
        shared = starmap(_shared_beginning, pairwise(sample[:: max(CROWD // 8, 2)]))
        self._view.snapshot.hints.crowded.update(
            (self._slot.dictionary, each[:end])
            for each in (prefix, *shared)
            for end in range(len(prefix), len(each) + 1)
        )
