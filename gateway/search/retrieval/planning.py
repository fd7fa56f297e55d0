"""Deciding which records a search gives, and in what order, by exact or best matching."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from gateway.search.index.clauses import Clause, all_of, any_of, one_of, scoring, term
from gateway.search.index.view import View
from gateway.search.query.limits import FEW_MATCHES, MAX_CLOSEST
from gateway.search.query.parsing import parse_query, query_text, within_length
from gateway.search.query.rephrasing import is_citation
from gateway.search.query.results import Search
from gateway.search.query.tree import EVERYTHING, Query
from gateway.search.retrieval.best_matching import BestMatch, loose_words
from gateway.search.retrieval.compiling import Compiler, Sought, knows_field
from gateway.search.retrieval.facets import filter_clauses
from gateway.search.retrieval.full_text import below_descriptions
from gateway.search.retrieval.paging import Ordering, ordering_of
from gateway.search.retrieval.ranking import ranked_by_title, titled
from gateway.search.retrieval.spelling import correction, respell
from gateway.search.text.folding import fold

_SHORT_QUERY = 6
"""Up to this many words, another spelling is suggested beside the closest records."""


class Plan(NamedTuple):
    clause: Clause
    """The records."""
    ranking: Clause
    """The same records, with their scores."""
    ordering: Ordering
    sought: Sought
    closest: frozenset[str] = frozenset()
    """The ids of those that lack some of the words."""
    corrected: str | None = None


class _Asked(NamedTuple):
    typed: str | None
    query: Query


def _read(view: View, query: str | Query) -> _Asked:
    if not isinstance(query, str):
        return _Asked(None, query)
    typed = within_length(query)
    return _Asked(typed, parse_query(typed, partial(knows_field, view.attributes)))


def exact_clause(view: View, query: str | Query) -> Clause:
    return _compile(view, _read(view, query))[0]


def all_words_clause(view: View, query: str | Query) -> Clause:
    """What best matching finds, without the closest records and with no typo corrected."""
    asked = _read(view, query)
    loose = loose_words(asked.query, asked.typed)
    return BestMatch(view, *loose).clause if loose else _compile(view, asked)[0]


def _compile(view: View, asked: _Asked) -> tuple[Clause, Sought]:
    compiler, typed = Compiler(view), asked.typed
    clause = compiler.compile(asked.query)
    if typed and typed.isupper() and " NOT " in f" {typed}":
        # A title pasted in capitals only looks as if it had an operator.
        clause = any_of([clause, titled(view, fold(typed))])
    return clause, compiler.sought


def plan_search(view: View, search: Search) -> Plan:
    asked, filters = _read(view, search.query), filter_clauses(view, search)
    if search.match == "exact":
        return _exact(view, search, asked, filters)
    loose = loose_words(asked.query, asked.typed)
    if loose:
        plan = _best(view, search, asked, BestMatch(view, *loose), filters)
    else:
        plan = _exact(view, search, asked, filters)
    # The quotes, colons and capitals of a pasted reference were not meant as syntax.
    has_syntax = not loose or loose[1] != EVERYTHING
    if has_syntax and asked.typed and is_citation(asked.typed) and not view.has(plan.clause):
        return _best(view, search, asked, BestMatch(view, asked.typed, EVERYTHING), filters)
    return plan


def _exact(view: View, search: Search, asked: _Asked, filters: Sequence[Clause]) -> Plan:
    clause, sought = _compile(view, asked)
    ordering = ordering_of(search.sort, has_words=bool(sought.phrases))
    clause = ranking = all_of([clause, *filters])
    if ordering.field is None:
        ranking = ranked_by_title(view, clause, asked.query, asked.typed)
        if view.readable_text:
            described = _compile(view.descriptions, asked)[0]
            ranking = below_descriptions(view, ranking, described, fold(asked.typed or ""))
    return Plan(clause, ranking, ordering, sought)


def _best(
    view: View, search: Search, asked: _Asked, match: BestMatch, filters: Sequence[Clause]
) -> Plan:
    """Filters narrow what the words found, so that a facet's count is what a click on it gives."""
    matching, corrected = view.count(match.clause), None
    if not matching and search.correct and asked.typed:
        text = correction(view, asked.typed, match)
        respelt = _read(view, text or "")
        if loose := loose_words(respelt.query, respelt.typed):
            other = BestMatch(view, *loose)
            if count := view.count(other.clause):
                asked, match, matching, corrected = respelt, other, count, text
    ordering = ordering_of(search.sort, has_words=True)
    clause = ranking = all_of([match.clause, *filters])
    if matching and ordering.field is None:
        ranking = ranked_by_title(view, clause, asked.query, asked.typed, match.words)
        if view.readable_text:
            ranking = below_descriptions(view, ranking, match.described(), fold(asked.typed or ""))
    plan = Plan(clause, ranking, ordering, match.sought, corrected=corrected)
    if not match.is_divisible or (matching >= FEW_MATCHES and (not filters or view.has(clause))):
        return plan
    first = _in_order(view, ranking, ordering) if matching else []
    close = match.closest(()) if matching < FEW_MATCHES else []
    if filters:
        kept = set(_in_order(view, all_of([one_of("id", close), *filters]), Ordering(None)))
        close = [each for each in close if each in kept]
        if not first and not close:
            close = match.closest(filters)
    close = [each for each in close if each not in first]
    if ordering.field:
        close = _in_order(view, one_of("id", close), ordering)
    if not close:
        return plan
    ids = first + close
    ranking = any_of([scoring(term("id", each), len(ids) - n) for n, each in enumerate(ids)])
    return Plan(
        one_of("id", ids), ranking, Ordering(None), match.sought, frozenset(close), corrected
    )


def _in_order(view: View, clause: Clause, ordering: Ordering) -> list[str]:
    return view.ids(view.ranked(clause, MAX_CLOSEST, order=ordering[0], ascending=ordering[1])[1])


def suggestion(view: View, search: Search, *, has_closest: bool) -> str | None:
    """Another spelling or wording that finds records with all its words."""
    asked, filters = _read(view, search.query), filter_clauses(view, search)
    text = asked.typed or query_text(asked.query)
    if has_closest and len(text.split()) > _SHORT_QUERY:
        return None

    def finds(other: str) -> bool:
        return view.has(all_of([exact_clause(view, other), *filters]))

    return respell(view, text, asked.query, filters, finds)
