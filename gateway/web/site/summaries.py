"""A record in a few lines, for lists and for the head of its own page."""

import re
from dataclasses import dataclass
from urllib.parse import urlencode

from flask import url_for

from crosswalks.writers.citation import Citation, cite
from gateway.publishing.links import content_url
from gateway.search import Hit, Span
from gateway.store.stored import StoredRecord
from gateway.web.layout import shorten
from gateway.web.site.names import Names
from gateway.web.translations import gettext
from schemas import Record, Value

_HAN = re.compile("[\u3400-\u9fff]")
_LONGEST_TITLE = 300


@dataclass(frozen=True, slots=True)
class Summary:
    title: tuple[Span, ...]
    title_language: str | None
    creators: tuple[Value, ...]
    date: str
    type: str
    """A DCMI term, or empty."""
    type_name: str
    online: str | None
    """The object's own URL."""
    citation: Citation
    url: str | None

    @property
    def plain_title(self) -> str:
        return "".join(span.text for span in self.title)

    @property
    def coins(self) -> str:
        """An OpenURL ContextObject, from which Zotero saves an entry of a list."""
        citation = self.citation
        article = citation.kind == "article"
        part = article or citation.kind == "chapter"
        fields = [
            ("genre", "article" if article else "bookitem" if part else "book"),
            ("atitle" if part else "btitle", citation.title),
            ("jtitle" if article else "btitle", citation.host if part else ""),
            *(("au", name) for name in citation.authors[:10]),
            ("date", citation.year),
            ("pub", citation.publisher),
            ("place", citation.place),
            ("volume", citation.volume),
            ("issue", citation.issue),
            ("pages", citation.pages),
            ("isbn", citation.isbn),
            ("issn", citation.issn),
        ]
        pairs = [
            ("ctx_ver", "Z39.88-2004"),
            ("rft_val_fmt", f"info:ofi/fmt:kev:mtx:{'journal' if article else 'book'}"),
            ("rft_id", f"info:doi/{citation.doi}" if citation.doi else citation.url),
            *((f"rft.{name}", text) for name, text in fields),
        ]
        return urlencode([pair for pair in pairs if pair[1]])


def summarise(
    record: Record, names: Names, url: str | None = None, title: tuple[Span, ...] = ()
) -> Summary:
    attributes = names.attributes
    citation = cite(record, attributes, url)
    if not title or sum(len(span.text) for span in title) > _LONGEST_TITLE:
        title = (Span(shorten(citation.title, _LONGEST_TITLE) or gettext("[Untitled]")),)
    types = attributes.values(record, "type")
    term = next((value.normal for value in types if value.normal), "")
    creators = attributes.values(record, "creator") or attributes.values(record, "contributor")
    return Summary(
        title=title,
        title_language=_title_language(record, names, citation),
        creators=tuple({value.text: value for value in creators}.values()),
        date=_date(record, names),
        type=term,
        type_name=names.type(term) or "",
        online=content_url(record, attributes),
        citation=citation,
        url=url,
    )


def summarise_stored(stored: StoredRecord, names: Names, title: tuple[Span, ...] = ()) -> Summary:
    url = url_for("links.record", record_id=stored.id)
    return summarise(stored.record, names, url, title)


def summarise_hits(hits: tuple[Hit, ...], names: Names) -> list[tuple[Hit, Summary]]:
    return [(hit, summarise_stored(hit.record, names, hit.title)) for hit in hits]


def _date(record: Record, names: Names) -> str:
    for role in ("issued", "date", "created", "dateCopyrighted"):
        for value in names.attributes.values(record, role):
            if value.normal:
                return value.normal.replace("/", "–")
    return ""


def _title_language(record: Record, names: Names, citation: Citation) -> str | None:
    if (titles := names.attributes.values(record, "title")) and titles[0].lang:
        return titles[0].lang
    # The same character is drawn differently in each of these languages.
    han = citation.language in ("ja", "ko", "zh") and _HAN.search(citation.title)
    return citation.language if han else None
