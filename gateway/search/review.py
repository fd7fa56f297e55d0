"""Listing groups of duplicates for a librarian, with the reasons for each."""

from typing import NamedTuple

from gateway.model.audience import Audience
from gateway.search.duplicates.grouping import A_THIRD_RECORD
from gateway.search.query.limits import MAX_DEPTH, MAX_PAGE_SIZE
from gateway.search.query.results import Hit, Search
from gateway.search.service import SearchIndex
from gateway.store.stored import StoredRecord

_GROUPS_A_PAGE = 20
_PAGES_READ = 4


class Compared(NamedTuple):
    record: StoredRecord
    grouped: bool
    reasons: tuple[str, ...]
    """What agrees if it is grouped, and else what keeps it apart."""


def explain(index: SearchIndex, row: StoredRecord, audience: Audience) -> list[Compared]:
    """The records that `row` was compared with, and how each came out."""
    held = {each.record.id: each.reasons for each in index.same_work(row, audience)}
    return [
        Compared(
            other,
            other.id in held,
            held.get(other.id) or (A_THIRD_RECORD if found.same else found.reasons),
        )
        for other, found in index.compared_with(row, audience)
    ]


def find_groups(
    index: SearchIndex, query: str, audience: Audience, start: int = 0
) -> tuple[list[Hit], int | None]:
    """The groups among the hits of a search from `start` on, and the `start` that goes on.

    No group is stored, so they are found by reading hits, of which one call reads only so many.
    """
    groups: list[Hit] = []
    for _ in range(_PAGES_READ):
        limit = min(MAX_PAGE_SIZE, MAX_DEPTH - start)
        if limit <= 0:
            return groups, None
        search = Search(query, limit=limit, offset=start, facets=(), group=True, highlight=False)
        hits = index.search(search, audience).hits
        for hit in hits:
            if hit.others and len(groups) == _GROUPS_A_PAGE:
                return groups, start
            if hit.others:
                groups.append(hit)
            start += 1
        if len(hits) < limit:
            return groups, None
    return groups, start
