"""A facet's values beyond those of the hits: the ones not chosen, and the whole list."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from gateway.model.facets import UNBOUNDED
from gateway.search.index.clauses import Clause, all_of, one_of
from gateway.search.index.view import View
from gateway.search.query.limits import MAX_DEPTH
from gateway.search.query.results import FacetPage, FacetValue, Search
from gateway.search.query.tree import SearchError
from gateway.search.retrieval.facets import count_facets, value_labels
from gateway.search.retrieval.paging import check_page
from gateway.search.retrieval.planning import plan_search
from gateway.search.text.folding import key_of

_Facets = Mapping[str, tuple[FacetValue, ...]]


def with_other_values(view: View, search: Search, facets: _Facets) -> _Facets:
    """`facets`, with each that has a filter counted as if it had none.

    The years stay as they are, so that the histogram shows the chosen span in finer bars.
    """
    widened = dict(facets)
    for name in {name for name, _ in search.filters if name != "year"}.intersection(facets):
        clause = _without_own_filters(view, search, name)
        offered = count_facets(view, clause, view.count(clause), [name], search.facet_limit)[0]
        rare = {key_of(value) for facet, value in search.filters if facet == name}
        rare -= {key_of(each.value) for each in offered[name]}
        widened[name] = (*offered[name], *(v for v in facets[name] if key_of(v.value) in rare))
    return widened


def list_values(view: View, search: Search, name: str, text: str, *, by_name: bool) -> FacetPage:
    """The page that `search` names of the values with a word that begins as each of `text`."""
    check_page(search)
    if name not in UNBOUNDED:
        raise SearchError(f"Only {' and '.join(UNBOUNDED)} are listed a page at a time.")
    clause, words = _without_own_filters(view, search, name), key_of(text).split()
    request: dict[str, object] = {"field": name, "size": MAX_DEPTH, "segment_size": MAX_DEPTH}
    if by_name:
        request["order"] = {"_key": "asc"}
    if words:
        request["include"] = f"(.* )?{max(words, key=len)[:40]}.*"
    buckets = view.aggregate(clause, {name: {"terms": request}})[name]["buckets"]
    found = {
        bucket["key"]: bucket["doc_count"]
        for bucket in buckets
        if all(f" {word}" in f" {bucket['key']}" for word in words)
    }
    counts: Counter[str] = Counter()
    for key, count in found.items():
        counts[next(each for each in view.thesaurus.keys_like(key) if each in found)] += count
    keys = sorted(counts, key=lambda key: (0 if by_name else -counts[key], key))
    # Those counts may lack a segment's share, or have a record twice under two synonyms.
    page = [
        (key, view.count(all_of([clause, one_of(name, view.thesaurus.keys_like(key))])))
        for key in keys[search.offset :][: search.limit]
    ]
    return FacetPage(value_labels(view, {name: page})[name], len(keys), len(buckets) < MAX_DEPTH)


def _without_own_filters(view: View, search: Search, name: str) -> Clause:
    others = tuple(each for each in search.filters if each[0] != name)
    return plan_search(view, replace(search, filters=others)).clause
