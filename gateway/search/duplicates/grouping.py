"""Grouping the duplicates among a search's hits.

The index knows only a coarse key for each record. Records that share one are compared when a
search meets them, as the store has them and as far as the audience may see them. So no group is
stored, and none can be out of date.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from tantivy import DocAddress

from gateway.search.duplicates.clustering import MOST_ALIKE, RULED_DIFFERENT, RULED_SAME, partition
from gateway.search.duplicates.matching import Comparison, Profile, compare, profile_of
from gateway.search.index.clauses import one_of
from gateway.search.index.view import View
from gateway.search.query.results import Holding
from gateway.store.stored import StoredRecord

_AT_ONCE = 50
_UNTITLED = Comparison(False, ("title",), forbids=True)


class Grouper:
    """Works out groups for one request."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._rows: dict[str, StoredRecord] = {}
        self._profiles: dict[str, Profile | None] = {}
        self._alike: dict[int, list[str]] = {}
        self._groups: dict[str, list[str]] = {}

    def leaders(
        self, found: Sequence[tuple[Any, DocAddress]], wanted: int | None
    ) -> tuple[list[str], int]:
        """The first record of each group in `found`, and how many were read to find `wanted`."""
        leaders: list[str] = []
        taken: set[str] = set()
        passed = 0
        while passed < len(found) and (wanted is None or len(leaders) < wanted):
            stretch = found[passed : passed + _AT_ONCE]
            keys = self._view.numbers("work", [address for _, address in stretch])
            self._load(key for key in keys if key is not None)
            for record_id, key in zip(self._view.ids(stretch), keys, strict=True):
                if record_id not in taken:
                    leaders.append(record_id)
                    taken.update(self._group(record_id, key))
            passed += len(stretch)
        return leaders, passed

    def holdings(self, rows: Sequence[StoredRecord]) -> list[tuple[Holding, ...]]:
        """For each record, the others of its group."""
        self._rows.update((row.id, row) for row in rows)
        return [self._holdings(row.id) for row in rows]

    def _holdings(self, record_id: str) -> tuple[Holding, ...]:
        group = self._groups.get(record_id) or self._group(record_id, self._key(record_id))
        others = [
            Holding(self._rows[other], self._reasons(record_id, other, group))
            for other in group
            if other != record_id
        ]
        return tuple(sorted(others, key=lambda each: (each.record.source, each.record.id)))

    def candidates(self, row: StoredRecord) -> list[tuple[StoredRecord, Comparison]]:
        """Every record that `row` is compared with, and the outcome."""
        self._rows[row.id] = row
        others = sorted(self._neighbours(row.id, self._key(row.id)) - {row.id})
        return [(self._rows[other], self._compare(row.id, other)) for other in others]

    def _reasons(self, first: str, second: str, group: Sequence[str]) -> tuple[str, ...]:
        """Why `second` is in the group: as against `first`, or else the record that it joins."""
        outcomes = (self._compare(each, second) for each in (first, *group) if each != second)
        return next((outcome.reasons for outcome in outcomes if outcome.same), ())

    def _load(self, keys: Iterable[int]) -> None:
        """Fetch the records of each key that more than one record has."""
        view, shared = self._view, []
        for key in set(keys) - self._alike.keys():
            self._alike[key] = []
            # The index goes on counting replaced documents for a while, so this is only a sieve.
            if 1 < view.searcher.doc_freq("work", key) <= 20 * MOST_ALIKE:
                shared.append(key)
        if not shared:
            return
        _, found = view.ranked(one_of("work", shared), 20 * MOST_ALIKE * len(shared), order="work")
        members: dict[int, list[str]] = {}
        for (key, _), record_id in zip(found, view.ids(found), strict=True):
            members.setdefault(key, []).append(record_id)
        members = {key: ids for key, ids in members.items() if 1 < len(ids) <= MOST_ALIKE}
        self._rows.update(view.rows(each for ids in members.values() for each in ids))
        for key, ids in members.items():
            self._alike[key] = [each for each in ids if each in self._rows]

    def _neighbours(self, record_id: str, key: int | None) -> set[str]:
        """The visible records that shared keys and rulings connect with this one."""
        joined = self._view.verdicts.joined
        found: set[str] = set()
        waiting = [(record_id, key)]
        while waiting:
            current, key = waiting.pop()
            found.add(current)
            if key is not None:
                self._load([key])
                waiting += [(each, None) for each in self._alike[key] if each not in found]
                found.update(self._alike[key])
            if current in joined:
                self._rows.update(self._view.rows({current, *joined[current]} - self._rows.keys()))
                ruled = (joined[current] & self._rows.keys()) - found
                waiting += [(each, self._key(each)) for each in ruled]
                found |= ruled
        return found & self._rows.keys()

    def _group(self, record_id: str, key: int | None) -> list[str]:
        if record_id not in self._groups:
            ids = sorted(self._neighbours(record_id, key))
            for group in partition(ids, self._compare, self._view.verdicts.joined.keys()):
                self._groups.update(dict.fromkeys(group, group))
        return self._groups.setdefault(record_id, [record_id])

    def _compare(self, first: str, second: str) -> Comparison:
        if (same := self._view.verdicts.on(first, second)) is not None:
            return RULED_SAME if same else RULED_DIFFERENT
        one, two = self._profile(first), self._profile(second)
        return compare(one, two) if one and two else _UNTITLED

    def _profile(self, record_id: str) -> Profile | None:
        if record_id not in self._profiles:
            self._profiles[record_id] = profile_of(self._rows[record_id], self._view.attributes)
        return self._profiles[record_id]

    def _key(self, record_id: str) -> int | None:
        profile = self._profile(record_id)
        return profile.key if profile else None
