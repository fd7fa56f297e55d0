"""The JSON of the API and of ``--json``. The OpenAPI document is generated from these classes."""

from datetime import UTC, datetime
from typing import Annotated, Any, Self

from msgspec import Meta, Struct

from crosswalks.meaning import work_url
from crosswalks.writers.jsonl import record_as_dict
from gateway.catalogue.edition_models import Edition
from gateway.catalogue.file_links import public_file
from gateway.model.sets import SOURCES, within
from gateway.search.index.documents import years_of
from gateway.search.query import results
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema, Record


def _about(text: str) -> Meta:
    return Meta(description=text)


class Counted(Struct):
    """A value, and the number of records that have it."""

    value: Annotated[str, _about("What to filter by.")]
    label: str
    count: int

    @classmethod
    def of(cls, value: results.FacetValue) -> Self:
        return cls(value.value, value.label, value.count)


class Bar(Struct):
    """The records of a span of years. Both ends are included."""

    first: int
    last: int
    count: int


class Passage(Struct):
    """Plain text from a record, with the places that the query matched."""

    text: str
    matches: Annotated[list[list[int]], _about("Start and end of each, in Unicode code points.")]

    @classmethod
    def of(cls, spans: tuple[results.Span, ...]) -> Self:
        text, matches = "", []
        for span in spans:
            if span.matched:
                matches.append([len(text), len(text) + len(span.text)])
            text += span.text
        return cls(text, matches)


class PageHit(Struct):
    """A passage from one of a record's files."""

    page: Annotated[int, _about("From 1. A text that has no pages is all page 1.")]
    snippet: str
    url: Annotated[str, _about("The viewer at that page, or else the file.")]
    matches: Annotated[list[list[int]], _about("Like a passage's matches.")]

    @classmethod
    def of(cls, found: results.PageHit, link: str) -> Self:
        passage = Passage.of(found.snippet)
        return cls(found.page, passage.text, link + found.path, passage.matches)


class Holder(Struct):
    """Another record of the same work."""

    id: str
    source: str
    link: str | None
    reasons: Annotated[list[str], _about("What the records agree in.")]

    @classmethod
    def of(cls, holding: results.Holding, attributes: AttributeSchema) -> Self:
        row = holding.record
        return cls(row.id, row.source, work_url(row.record, attributes), list(holding.reasons))


class Brief(Struct):
    id: str
    title: str | None
    creators: list[str]
    year: int | None
    types: Annotated[list[str], _about("DCMI Type terms, where the value could be told.")]
    languages: Annotated[list[str], _about("ISO 639 codes, where the value could be told.")]
    source: str
    identifier: Annotated[str, _about("The source's own identifier.")]
    collections: list[str]
    url: Annotated[str, _about("The record's permanent link.")]
    link: Annotated[str | None, _about("The object itself, at its library.")]


def _brief(row: StoredRecord, attributes: AttributeSchema, base_url: str) -> tuple[Any, ...]:
    """The fields of `Brief`, in order."""
    record = Record(row.values)
    spoken = [(attributes.roles.get(value.attribute, ""), value) for value in record.values]
    years = years_of(spoken)

    def normals(wanted: str) -> list[str]:
        return list(dict.fromkeys(v.normal or v.text for role, v in spoken if role == wanted))

    return (
        row.id,
        attributes.title(record),
        [value.text for role, value in spoken if role == "creator"],
        years[0] if years else None,
        normals("type"),
        normals("language"),
        row.source,
        row.identifier,
        [spec for spec in row.sets if not within(spec, SOURCES) and not spec.startswith("~")],
        link := f"{base_url.rstrip('/')}/record/{row.id}",
        own.url if (own := public_file(row, link)) else work_url(record, attributes),
    )


class Hit(Brief):
    """A record that matches."""

    title_matches: Annotated[list[list[int]], _about("Like a passage's matches.")]
    snippet: Passage | None
    others: Annotated[list[Holder], _about("With group=true, the rest of the hit's group.")]
    is_close: Annotated[bool, _about("With match=best, whether it lacks some of the words.")]
    pages: Annotated[list[PageHit], _about("The best few passages from its files.")] = []

    @classmethod
    def of(cls, hit: results.Hit, attributes: AttributeSchema, base_url: str) -> Self:
        fields: tuple[Any, ...] = (
            *_brief(hit.record, attributes, base_url),
            Passage.of(hit.title).matches,
            Passage.of(hit.snippet) if hit.snippet else None,
            [Holder.of(each, attributes) for each in hit.others],
            hit.is_close,
        )
        made = cls(*fields)
        made.pages = [PageHit.of(each, made.url) for each in hit.pages]
        return made


class SearchResults(Struct):
    """One page of a search."""

    total: Annotated[int, _about("The number of hits.")]
    hits: list[Hit]
    facets: Annotated[dict[str, list[Counted]], _about("They count records, even when grouping.")]
    histogram: list[Bar]
    records: Annotated[int, _about("The number of records. With grouping it can exceed total.")]
    total_is_exact: Annotated[bool, _about("If false, total is an upper bound.")]
    suggestion: Annotated[str | None, _about("If nothing has all the words, a text that works.")]
    next_cursor: Annotated[str | None, _about("Null on the last page.")]
    closest: Annotated[int, _about("How many of the hits lack some words. They come last.")]
    corrected: Annotated[str | None, _about("What was searched for, if a typo was corrected.")]

    @classmethod
    def of(cls, found: results.Results, attributes: AttributeSchema, base_url: str) -> Self:
        return cls(
            found.total,
            [Hit.of(hit, attributes, base_url) for hit in found.hits],
            {name: list(map(Counted.of, values)) for name, values in found.facets.items()},
            [Bar(*bar) for bar in found.histogram],
            found.records,
            found.total_is_exact,
            found.suggestion,
            found.next_cursor,
            found.closest,
            found.corrected,
        )


class FullRecord(Brief):
    """A record with all its values."""

    attributes: Annotated[
        dict[str, list[dict[str, str]]],
        _about("By name. A value has text, and may have lang, scheme, uri, normal and qualifier."),
    ]
    created: Annotated[datetime, _about("When the gateway first stored it.")]
    datestamp: Annotated[datetime, _about("When it last changed here.")]
    version: int
    others: Annotated[list[Holder], _about("Other records of the same work.")]
    editions: Annotated[
        list[Edition], _about("Oldest first. Only staff get unpublished ones.")
    ] = []
    ark: Annotated[str | None, _about("For the library's own records, if it has a NAAN.")] = None

    @classmethod
    def of(
        cls,
        row: StoredRecord,
        others: tuple[results.Holding, ...],
        attributes: AttributeSchema,
        base_url: str,
    ) -> Self:
        fields: tuple[Any, ...] = (
            *_brief(row, attributes, base_url),
            record_as_dict(row.record, attributes)["attributes"],
            datetime.fromtimestamp(row.created, UTC),
            datetime.fromtimestamp(row.datestamp, UTC),
            row.version,
            [Holder.of(each, attributes) for each in others],
        )
        return cls(*fields)


class Values(Struct):
    """Values from a dictionary."""

    values: list[Counted]
    next: Annotated[str | None, _about("The start of the next page.")] = None
    previous: Annotated[str | None, _about("The start of the page before.")] = None

    @classmethod
    def of(cls, page: results.DictionaryPage) -> Self:
        return cls(list(map(Counted.of, page.values)), page.next, page.previous)
