"""Search over every source: the index, queries, facets, dictionaries and groups of one work."""

from gateway.model.facets import FACETS
from gateway.search.index.directory import IndexUnavailableError
from gateway.search.query.parsing import parse_query, query_text
from gateway.search.query.results import (
    MATCHES,
    SORTS,
    DictionaryPage,
    FacetPage,
    FacetValue,
    Hit,
    Holding,
    PageHit,
    Results,
    Search,
    Span,
    YearBar,
)
from gateway.search.query.tree import (
    EVERYTHING,
    And,
    Exact,
    Not,
    Or,
    Phrase,
    Query,
    SearchError,
    Words,
    Years,
)
from gateway.search.service import SearchIndex

__all__ = [
    "EVERYTHING",
    "FACETS",
    "MATCHES",
    "SORTS",
    "And",
    "DictionaryPage",
    "Exact",
    "FacetPage",
    "FacetValue",
    "Hit",
    "Holding",
    "IndexUnavailableError",
    "Not",
    "Or",
    "PageHit",
    "Phrase",
    "Query",
    "Results",
    "Search",
    "SearchError",
    "SearchIndex",
    "Span",
    "Words",
    "YearBar",
    "Years",
    "parse_query",
    "query_text",
]
