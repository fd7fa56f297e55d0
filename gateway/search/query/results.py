"""The types of a search request and of its results."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.model.facets import FACETS
from gateway.search.query.tree import Query
from gateway.store.stored import StoredRecord

SORTS = ("relevance", "year", "year_asc", "title", "newest")
MATCHES = ("exact", "best")


@dataclass(frozen=True, slots=True)
class Search:
    """One page of one search."""

    query: str | Query = ""
    filters: tuple[tuple[str, str], ...] = ()
    """Pairs of a facet and a value. All must hold, except that any one source will do.

    A year is ``1850``, ``1850..1900``, ``..1900`` or ``1850..``.
    """
    sort: str = "relevance"
    """One of `SORTS`. ``year`` is latest first; ``newest`` is by arrival in the gateway."""
    limit: int = 20
    offset: int = 0
    cursor: str | None = None
    """The `Results.next_cursor` of the page before, in place of `offset`."""
    facets: tuple[str, ...] = FACETS
    facet_limit: int = 10
    group: bool = False
    """Whether the records of one work are one hit."""
    highlight: bool = True
    match: str = "exact"
    """One of `MATCHES`. ``best`` also finds other forms of the words, and the closest records."""
    correct: bool = True
    """Whether best matching corrects an evident typo."""
    any_value: bool = False
    """Whether any one of a facet's filters will do. Its other values then keep their counts."""


class Span(NamedTuple):
    """A stretch of a value's own text, and whether the query matched it."""

    text: str
    matched: bool = False


@dataclass(frozen=True, slots=True)
class Holding:
    """Another record of the same work."""

    record: StoredRecord
    reasons: tuple[str, ...]
    """What agrees: title, creator, year, publisher, extent, a scheme such as DOI, or ruling."""


class PageHit(NamedTuple):
    """A passage from one of a record's files."""

    page: int
    """From 1: in the viewer, or else in its file."""
    snippet: tuple[Span, ...]
    path: str
    """What follows the record's permanent link in the address that opens it."""
    file: str
    """The name of its file, if the page is not in the viewer."""
    is_paged: bool
    """False for a text that has no pages, all of which counts as the first."""


@dataclass(frozen=True, slots=True)
class Hit:
    record: StoredRecord
    """As the store has it now, without its original."""
    title: tuple[Span, ...] = ()
    snippet: tuple[Span, ...] = ()
    """The best passage outside the title; empty if nothing there matched."""
    snippet_attribute: str | None = None
    """The id of the attribute that the snippet is from."""
    others: tuple[Holding, ...] = ()
    is_close: bool = False
    """Whether it is one of the closest records, which lack some of the words."""
    pages: tuple[PageHit, ...] = ()
    """The best few passages from its files."""


@dataclass(frozen=True, slots=True)
class FacetValue:
    value: str
    """What to filter by."""
    label: str
    count: int


class YearBar(NamedTuple):
    first: int
    last: int
    records: int


@dataclass(frozen=True, slots=True)
class Results:
    total: int
    """How many hits there are to page through."""
    records: int
    """How many records match. It is `total` unless hits are grouped."""
    hits: tuple[Hit, ...] = ()
    facets: Mapping[str, tuple[FacetValue, ...]] = field(default_factory=dict)
    histogram: tuple[YearBar, ...] = ()
    """Bars of equal width, oldest first. It comes with the year facet."""
    suggestion: str | None = None
    """When no record has all the words, a respelling that does find something."""
    next_cursor: str | None = None
    total_is_exact: bool = True
    """False when there are too many records to group them all; `total` is then an upper bound."""
    closest: int = 0
    """How many of the `total` hits lack some of the words. They come last."""
    corrected: str | None = None
    """What was searched for, if a typo was corrected."""


@dataclass(frozen=True, slots=True)
class FacetPage:
    """A run of one facet's values among the records that a search finds."""

    values: tuple[FacetValue, ...]
    total: int
    """How many values there are to page through."""
    is_whole: bool = True
    """False if there are more than can be listed."""


@dataclass(frozen=True, slots=True)
class DictionaryPage:
    """A run of one attribute's values, in alphabetical order."""

    values: tuple[FacetValue, ...]
    next: str | None = None
    """The `start` of the next page."""
    previous: str | None = None
