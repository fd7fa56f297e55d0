"""Answering one search."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from gateway.catalogue.base import Catalogue
from gateway.search.duplicates.grouping import Grouper
from gateway.search.index.clauses import Clause, all_of, between, scoring, term
from gateway.search.index.view import View
from gateway.search.query.results import Hit, Holding, Results, Search
from gateway.search.query.tree import Query
from gateway.search.retrieval.compiling import Sought
from gateway.search.retrieval.facet_lists import with_other_values
from gateway.search.retrieval.facets import check_facet, count_facets
from gateway.search.retrieval.highlighting import make_hit
from gateway.search.retrieval.page_hits import page_hits
from gateway.search.retrieval.paging import Cursor, Ordering, check_match, check_page
from gateway.search.retrieval.planning import (
    all_words_clause,
    exact_clause,
    plan_search,
    suggestion,
)
from gateway.search.text.folding import fold
from gateway.store.stored import StoredRecord

_GROUPED_IN_FULL = 300
"""Up to this many records, all are grouped, so that the number of hits is exact."""
_IDS_AT_ONCE = 50_000


class _Page(NamedTuple):
    records: int
    total: int
    hits: Sequence[tuple[StoredRecord, tuple[Holding, ...]]]
    next: Cursor | None
    is_exact: bool = True
    leaders: Sequence[str] | None = None
    """With grouping, the first record of each hit that was read, and some that were not read."""


def run_search(catalogue: Catalogue, view: View, search: Search) -> Results:
    check_page(search)
    for name in search.facets:
        check_facet(name)
    plan = plan_search(view, search)
    turn = _grouped_page if search.group else _page
    page = turn(view, plan.ranking, plan.ordering, Cursor.of(search), search.limit)
    sought = plan.sought if search.highlight else Sought()
    facets, bars = count_facets(view, plan.clause, page.records, search.facets, search.facet_limit)
    close = plan.closest if page.leaders is None else plan.closest.intersection(page.leaders)
    is_matched = page.total > len(close) or plan.corrected

    def hit(row: StoredRecord, others: tuple[Holding, ...]) -> Hit:
        made = make_hit(row, view.attributes, sought, others)
        if row.editions_json and view.readable_text:
            typed = fold(plan.corrected or search.query if isinstance(search.query, str) else "")
            made = replace(made, pages=page_hits(catalogue, row, view.audience, sought, typed))
        return replace(made, is_close=True) if row.id in close else made

    return Results(
        page.total,
        page.records,
        tuple(hit(*each) for each in page.hits),
        with_other_values(view, search, facets) if search.any_value else facets,
        bars,
        None if is_matched else suggestion(view, search, has_closest=bool(close)),
        str(page.next) if page.next and search.limit else None,
        page.is_exact,
        min(len(close), page.total),
        plan.corrected,
    )


def _page(view: View, clause: Clause, ordering: Ordering, cursor: Cursor, limit: int) -> _Page:
    rest = _from_cursor(view, clause, ordering, cursor)
    left, found = view.ranked(
        rest, max(limit, 1), offset=cursor.offset, order=ordering[0], ascending=ordering[1]
    )
    found = found[:limit]
    rows = view.rows(view.ids(found))
    # A record that the store no longer shows is not counted either.
    total = (left if rest is clause else view.count(clause)) - (len(found) - len(rows))
    following = None
    if found and cursor.offset + len(found) < left:
        by_key = Cursor(cursor.check, key=found[-1][0])
        following = by_key if ordering.field else _moved(view, cursor, len(found))
    return _Page(total, total, [(row, ()) for row in rows.values()], following)


def _grouped_page(
    view: View, clause: Clause, ordering: Ordering, cursor: Cursor, limit: int
) -> _Page:
    """Each work stands where its best record does, so the hits before the page are read too."""
    rest, grouper = _from_cursor(view, clause, ordering, cursor), Grouper(view, recalls=True)
    end = cursor.offset + limit
    reach = max(_GROUPED_IN_FULL, 2 * end)
    while True:
        records, found = view.ranked(rest, reach, order=ordering[0], ascending=ordering[1])
        leaders, passed = grouper.leaders(found, end + 1, in_full=records <= _GROUPED_IN_FULL)
        if len(leaders) > end or passed == records:
            break
        reach *= 4
    rows = view.rows(leaders[cursor.offset : end]).values()
    withheld = len(leaders[cursor.offset : end]) - len(rows)
    return _Page(
        records - withheld,
        records - withheld - (passed - len(leaders)),
        list(zip(rows, grouper.holdings(list(rows)), strict=True)),
        _moved(view, cursor, limit) if len(leaders) > end else None,
        is_exact=passed == records,
        leaders=[*leaders, *view.ids(found[passed:_GROUPED_IN_FULL])],
    )


def _from_cursor(view: View, clause: Clause, ordering: Ordering, cursor: Cursor) -> Clause:
    if cursor.key is not None:
        return all_of([clause, ordering.after(view, cursor.key)])
    if cursor.until is not None and cursor.until < view.snapshot.latest_arrival:
        return all_of([clause, scoring(between("by_newest", None, cursor.until), 0)])
    return clause


def _moved(view: View, cursor: Cursor, by: int) -> Cursor:
    until = cursor.until or view.snapshot.latest_arrival
    return Cursor(cursor.check, cursor.offset + by, until=until)


def matching_ids(
    view: View, query: str | Query, spec: str | None, after: int, until: int | None, match: str
) -> Iterator[str]:
    """Ids in order of change, a stretch at a time, so that there is no limit to their number."""
    check_match(match)
    clause = (all_words_clause if match == "best" else exact_clause)(view, query)
    if spec is not None:
        clause = all_of([clause, term("set", spec)])

    def stretches(after: int) -> Iterator[str]:
        while True:
            rest = all_of([clause, between("change", after + 1, until)])
            count, found = view.ranked(rest, _IDS_AT_ONCE, order="change", ascending=True)
            yield from view.ids(found)
            if count == len(found):
                return
            after = found[-1][0]

    return stretches(after)
