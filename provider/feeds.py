"""RSS 2.0 and Atom feeds of records, as a Flask blueprint."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from html import escape
from typing import Any, NamedTuple

from feedgen.feed import FeedGenerator
from flask import Blueprint, Response, request
from lxml import etree
from werkzeug.urls import iri_to_uri

from provider.responses import cacheable
from provider.syntax import in_utc
from schemas import DEFAULT_ATTRIBUTES, DETAILS, AttributeSchema, Record, clean_text

_NEVER = datetime(1970, 1, 1, tzinfo=UTC)
_MAX_SUMMARY = 1000
_DC = "http://purl.org/dc/elements/1.1/"


class Enclosure(NamedTuple):
    """A file that comes with an entry."""

    url: str
    media_type: str
    size: int = 0
    """In bytes; zero if it is not known."""


class FeedEntry(NamedTuple):
    """One record in a feed."""

    id: str
    """A URI that never changes, since feed readers know an entry by it."""
    link: str
    updated: datetime
    record: Record
    published: datetime | None = None
    """When the record first appeared, if that was before `updated`."""
    enclosure: Enclosure | None = None
    identifier: str | None = None
    """A lasting name, such as an ARK. It goes out as ``dc:identifier``."""


@dataclass(frozen=True, slots=True)
class Feed:
    """Some records, newest first."""

    id: str
    """A URI that never changes."""
    title: str
    link: str
    """The web page that the feed follows."""
    entries: Sequence[FeedEntry]
    description: str = ""
    attributes: AttributeSchema = DEFAULT_ATTRIBUTES


def feed_blueprint(feed: Callable[[], Feed]) -> Blueprint:
    """A blueprint named ``feeds`` that serves what `feed` returns at /feed.rss and /feed.atom."""
    blueprint = Blueprint("feeds", __name__)

    @blueprint.get("/feed.rss")
    def rss() -> Response:
        xml = _generator(feed(), _describe_for_rss).rss_str()
        return cacheable(xml, "application/rss+xml; charset=utf-8")

    @blueprint.get("/feed.atom")
    def atom() -> Response:
        xml = _generator(feed(), _describe_for_atom).atom_str()
        return cacheable(xml, "application/atom+xml; charset=utf-8")

    return blueprint


def _generator(feed: Feed, describe: Callable[[Any, list[str], str], None]) -> Any:
    generator = FeedGenerator()
    generator.load_extension("dc", atom=False)
    title = clean_text(feed.title) or "Records"
    generator.id(clean_text(feed.id))
    generator.title(title)
    generator.subtitle(clean_text(feed.description) or title)
    generator.author(name=title)
    generator.generator("oai-gateway")
    # RSS takes the last link for the channel's own.
    generator.link(href=iri_to_uri(request.url), rel="self")
    generator.link(href=clean_text(feed.link), rel="alternate")
    # Not the time of the request, or the ETag would never match.
    generator.updated(max((in_utc(entry.updated) for entry in feed.entries), default=_NEVER))
    for entry in feed.entries:
        item = generator.add_entry(order="append")
        item.guid(clean_text(entry.id), permalink=False)
        item.link(href=clean_text(entry.link), rel="alternate")
        if entry.enclosure:
            item.register_extension("enclosed", partial(_Enclosing, entry.enclosure))
        if entry.identifier:
            item.register_extension("identified", partial(_Identifying, entry.identifier))
        item.title(clean_text(feed.attributes.title(entry.record) or "") or "[Untitled]")
        item.updated(in_utc(entry.updated))
        item.published(in_utc(entry.published or entry.updated))
        for subject in _texts(feed, entry, "subject"):
            item.category(term=subject)
        describe(item, _texts(feed, entry, "creator"), _summary(feed, entry))
    return generator


class _Enclosing:
    """An extension of feedgen, whose own enclosures lose their attributes in Atom."""

    def __init__(self, enclosure: Enclosure) -> None:
        self._url = clean_text(enclosure.url)
        self._details = {"type": clean_text(enclosure.media_type), "length": str(enclosure.size)}

    def extend_rss(self, item: etree._Element) -> etree._Element:
        etree.SubElement(item, "enclosure", {"url": self._url, **self._details})
        return item

    def extend_atom(self, entry: etree._Element) -> etree._Element:
        etree.SubElement(entry, "link", {"rel": "enclosure", "href": self._url, **self._details})
        return entry


class _Identifying:
    """An extension of feedgen, whose Dublin Core is loaded for RSS alone."""

    def __init__(self, identifier: str) -> None:
        self._identifier = clean_text(identifier)

    def extend_rss(self, item: etree._Element) -> etree._Element:
        etree.SubElement(item, f"{{{_DC}}}identifier", nsmap={"dc": _DC}).text = self._identifier
        return item

    extend_atom = extend_rss


def _describe_for_rss(item: Any, creators: list[str], summary: str) -> None:
    # RSS wants an e-mail address for an author, and its readers take a description for HTML.
    item.dc.dc_creator(creators)
    if summary:
        item.description(escape(summary, quote=False))


def _describe_for_atom(item: Any, creators: list[str], summary: str) -> None:
    for creator in creators:
        item.author(name=creator)
    if summary:
        item.summary(summary)


def _summary(feed: Feed, entry: FeedEntry) -> str:
    """The abstract, or else the imprint and the descriptions."""
    dates = _texts(feed, entry, "issued") or _texts(feed, entry, "date", "created")
    imprint = ", ".join(_texts(feed, entry, "publisher")[:1] + dates[:1])
    parts = _texts(feed, entry, "abstract")[:1] or [imprint, *_texts(feed, entry, "description")]
    text = " — ".join(filter(None, parts))
    return text if len(text) <= _MAX_SUMMARY else text[:_MAX_SUMMARY].rsplit(" ", 1)[0] + "…"


def _texts(feed: Feed, entry: FeedEntry, *roles: str) -> list[str]:
    """The distinct texts in `roles`, less details such as a bare volume number."""
    values = feed.attributes.values(entry.record, *roles)
    texts = (clean_text(value.text) for value in values if value.qualifier not in DETAILS)
    return list(dict.fromkeys(filter(None, texts)))
