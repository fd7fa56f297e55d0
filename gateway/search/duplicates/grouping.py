"""Grouping the duplicates among a search's hits.

The index knows only coarse keys for each record. Records that share one are compared when a
search meets them, as the store has them and as far as the audience may see them. A group is
remembered only until the store next changes, so none can be out of date.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import comb
from typing import Any, NamedTuple

from tantivy import DocAddress

from gateway.search.duplicates.candidates import Candidates
from gateway.search.duplicates.clustering import RULED_DIFFERENT, RULED_SAME, partition
from gateway.search.duplicates.matching import Comparison, compare
from gateway.search.duplicates.profiles import Profile, profile_of
from gateway.search.index.view import View
from gateway.search.query.results import Holding
from gateway.store.stored import StoredRecord

_AT_ONCE = 50
_MOST_PAIRS = 2000
"""Past so many pairs within groups, no record is compared only in order to count the hits."""
_UNTITLED = Comparison(False, ("title",), forbids=True)
A_THIRD_RECORD = ("a third record",)
"""Why two that agree are kept apart: the rest of a group rules one of them out."""


class DoubtfulPair(NamedTuple):
    first: StoredRecord
    second: StoredRecord
    reasons: tuple[str, ...]
    """What keeps them apart."""


class Grouper:
    """Works out groups for one request.

    One that `recalls` shares them with other requests, and gives only leaders and holdings.
    """

    def __init__(self, view: View, *, recalls: bool = False) -> None:
        self._view = view
        self._recalls = recalls
        self._candidates = Candidates(view)
        self._rows: dict[str, StoredRecord] = {}
        self._profiles: dict[str, Profile | None] = {}
        self._outcomes: dict[tuple[str, str], Comparison] = {}
        self._neighbours: dict[str, list[str]] = {}
        self._groups: dict[str, list[str]] = {}
        self._state = view.scope, view.change, view.verdicts, view.attributes
        """All that a group depends on, besides the snapshot."""

    def leaders(
        self, found: Sequence[tuple[Any, DocAddress]], wanted: int, *, in_full: bool = False
    ) -> tuple[list[str], int]:
        """The first record of each group in `found`, and how many were read to find `wanted`.

        `in_full` reads on to the end, unless the groups are so large that this would take long.
        """
        leaders: list[str] = []
        taken: set[str] = set()
        passed = pairs = 0
        while passed < len(found) and (in_full or len(leaders) < wanted):
            size = _AT_ONCE if in_full else min(_AT_ONCE, wanted - len(leaders) + 4)
            for record_id in self.read(found[passed : passed + size]):
                passed += 1
                if record_id not in taken:
                    leaders.append(record_id)
                    taken.update(group := self._group(record_id))
                    pairs += comb(len(group), 2)
                if pairs > _MOST_PAIRS and len(leaders) >= wanted:
                    return leaders, passed
        return leaders, passed

    def read(self, found: Sequence[tuple[Any, DocAddress]]) -> list[str]:
        """The ids of some hits. What they are to be compared with is fetched at one go."""
        ids = self._candidates.note(found)
        self._load([each for each in ids if not self._is_known(each)])
        return ids

    def holdings(self, rows: Sequence[StoredRecord]) -> list[tuple[Holding, ...]]:
        """For each record, the others of its group."""
        self._rows.update((row.id, row) for row in rows)
        members = {each for row in rows for each in self._group(row.id)}
        self._rows.update(self._view.rows(members - self._rows.keys()))
        return [self._holdings(row.id) for row in rows]

    def _holdings(self, record_id: str) -> tuple[Holding, ...]:
        group = [each for each in self._group(record_id) if each in self._rows]
        others = [
            Holding(self._rows[other], self._reasons(record_id, other, group))
            for other in group
            if other != record_id
        ]
        return tuple(sorted(others, key=lambda each: (each.record.source, each.record.id)))

    def candidates(self, row: StoredRecord) -> list[tuple[StoredRecord, Comparison]]:
        """Every record that `row` is compared with, and the outcome."""
        self._rows[row.id] = row
        others = sorted({*self._group(row.id), *self._neighbours[row.id]} - {row.id})
        return [(self._rows[other], self._compare(row.id, other)) for other in others]

    def doubts(self, record_id: str) -> Iterator[DoubtfulPair]:
        """The groups that nearly took in this record's, each by its likeliest record."""
        seen = set(own := self._group(record_id))
        outcomes = {each: self._compare(record_id, each) for each in self._neighbours[record_id]}
        for other in sorted(outcomes, key=lambda each: -outcomes[each].points):
            outcome = outcomes[other]
            if other in seen or not (outcome.same or outcome.is_doubtful):
                continue
            seen.update(theirs := self._group(other))
            # Two of a series look alike, but each has already met its copy from the other's source.
            sources = ({self._rows[each].source for each in group} for group in (own, theirs))
            if len(set.intersection(*sources)) > 1:
                continue
            if all(self._view.verdicts.on(one, two) is None for one in own for two in theirs):
                reasons = A_THIRD_RECORD if outcome.same else outcome.reasons
                yield DoubtfulPair(self._rows[record_id], self._rows[other], reasons)

    def name_of_group(self, record_id: str) -> str:
        return min(self._group(record_id))

    def _reasons(self, first: str, second: str, group: Sequence[str]) -> tuple[str, ...]:
        """Why `second` is in the group: as against `first`, or else the record that it joins."""
        outcomes = (self._compare(each, second) for each in (first, *group) if each != second)
        return next((outcome.reasons for outcome in outcomes if outcome.same), ())

    def _load(self, ids: Iterable[str]) -> None:
        """Fetch the visible records that keys and rulings connect with each of these."""
        if not (new := [each for each in ids if each not in self._neighbours]):
            return
        found = self._candidates.of(new)
        for record_id, others in found.items():
            others |= self._view.verdicts.joined.get(record_id, set())
        wanted = {each for key, others in found.items() if others for each in (key, *others)}
        if unread := wanted - self._rows.keys():
            self._rows.update(self._view.rows(unread))
        for record_id, others in found.items():
            is_shown = record_id in self._rows
            self._neighbours[record_id] = sorted(others & self._rows.keys()) if is_shown else []

    def _is_known(self, record_id: str) -> bool:
        if self._recalls and (group := self._view.snapshot.groups.get((self._state, record_id))):
            self._groups.setdefault(record_id, group)
        return record_id in self._groups

    def _group(self, record_id: str) -> list[str]:
        if not self._is_known(record_id):
            ids = sorted(self._matching(record_id))
            for group in partition(ids, self._compare, self._view.verdicts.joined.keys()):
                self._groups.update(dict.fromkeys(group, group))
                for each in group if self._recalls and len(ids) > 1 else ():
                    self._view.snapshot.groups.keep((self._state, each), group)
        return self._groups[record_id]

    def _matching(self, record_id: str) -> set[str]:
        """All that a chain of matches leads to. It is the same set from any of its records."""
        found, newest = {record_id}, {record_id}
        while newest:
            self._load(newest)
            pairs = ((one, two) for one in newest for two in self._neighbours[one])
            newest = {
                two for one, two in pairs if two not in found and self._compare(one, two).same
            }
            found |= newest
        return found

    def _compare(self, first: str, second: str) -> Comparison:
        if (same := self._view.verdicts.on(first, second)) is not None:
            return RULED_SAME if same else RULED_DIFFERENT
        pair = (first, second) if first < second else (second, first)
        if pair not in self._outcomes:
            one, two = map(self._profile, pair)
            self._outcomes[pair] = compare(one, two) if one and two else _UNTITLED
        return self._outcomes[pair]

    def _profile(self, record_id: str) -> Profile | None:
        if record_id not in self._profiles:
            self._profiles[record_id] = profile_of(self._rows[record_id], self._view.attributes)
        return self._profiles[record_id]
