"""Search over every source: the index, queries, facets, dictionaries and groups of one work."""

from gateway.search.folder import IndexUnavailableError
from gateway.search.index import SearchIndex
from gateway.search.parsing import parse_query, query_text
from gateway.search.query import (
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
from gateway.search.results import (
    FACETS,
    SORTS,
    DictionaryPage,
    FacetValue,
    Hit,
    Holding,
    Results,
    Search,
    Span,
    YearBar,
)

__all__ = [
    "EVERYTHING",
    "FACETS",
    "SORTS",
    "And",
    "DictionaryPage",
    "Exact",
    "FacetValue",
    "Hit",
    "Holding",
    "IndexUnavailableError",
    "Not",
    "Or",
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
