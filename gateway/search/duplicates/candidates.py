"""Finding in the index the records that a record is worth comparing with."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from tantivy import DocAddress

from gateway.search.duplicates.clustering import MOST_ALIKE
from gateway.search.index.clauses import one_of, term
from gateway.search.index.view import View
from gateway.search.index.work_keys import COLUMNS, unpacked

_MOST_READ = 20 * MOST_ALIKE


class _Keyed(NamedTuple):
    keys: frozenset[int]
    year: int | None


class Candidates:
    """For one request. Each of two records is the other's candidate, or neither is."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._records: dict[str, _Keyed] = {}
        self._holders: dict[int, list[str]] = {}

    def note(self, found: Sequence[tuple[Any, DocAddress]]) -> list[str]:
        """Read the keys of some hits, and give their ids."""
        addresses, ids = [address for _, address in found], self._view.ids(found)
        columns = (self._view.numbers(name, addresses) for name in (*COLUMNS, "year"))
        for record_id, high, low, year in zip(ids, *columns, strict=True):
            self._records[record_id] = _Keyed(unpacked(high, low), year)
        return ids

    def of(self, ids: Sequence[str]) -> dict[str, set[str]]:
        """For each record, those that share a key with it and are near in time."""
        if unread := [each for each in ids if each not in self._records]:
            self._records.update(dict.fromkeys(unread, _Keyed(frozenset(), None)))
            self.note(self._view.ranked(one_of("id", unread), len(unread), order="change")[1])
        self._look_up(key for each in ids for key in self._records[each].keys)
        return {each: self._sharing(each) for each in ids}

    def _look_up(self, keys: Iterable[int]) -> None:
        view, shared, size = self._view, set(), 0
        for key in {key for key in keys if key not in self._holders}:
            self._holders[key] = []
            # The index goes on counting replaced documents for a while, so this is only a sieve.
            count = view.searcher.doc_freq("work", key)
            if 1 < count <= _MOST_READ and not self._is_too_common(key, count):
                shared.add(key)
                size += count
        if shared:
            for record_id in self.note(
                view.ranked(one_of("work", shared), size, order="change")[1]
            ):
                for key in self._records[record_id].keys & shared:
                    self._holders[key].append(record_id)

    def _is_too_common(self, key: int, count: int) -> bool:
        """Whether too many share the key in each of its years. Then they need not be read."""
        view = self._view

        def look() -> bool:
            found = view.ranked(term("work", key), count, order="change")[1]
            years = Counter(view.numbers("year", [address for _, address in found]))
            return min(years.values(), default=0) > MOST_ALIKE

        return count > MOST_ALIKE and view.snapshot.groups.recall((view.scope, key), look)

    def _sharing(self, record_id: str) -> set[str]:
        keys, year = self._records[record_id]
        found = set()
        for key in filter(self._holders.get, keys):
            years = {each: self._records[each].year for each in self._holders[key]}
            if len(years) <= MOST_ALIKE:
                found |= {
                    each for each, y in years.items() if not (y and year) or abs(y - year) < 2
                }
            elif len(same := {each for each, y in years.items() if y == year}) <= MOST_ALIKE:
                found |= same
        return found - {record_id}
