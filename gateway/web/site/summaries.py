"""Short summaries of records, for lists and for the top of a record's page."""

import re
from dataclasses import dataclass, replace
from urllib.parse import urlencode, urljoin

from flask import request, url_for

from crosswalks.formats.citations.citation import Citation, cite
from crosswalks.meaning import Holding, genre_of, holdings_of, work_url
from gateway.catalogue.file_links import public_file
from gateway.search import Hit, Span
from gateway.store.stored import StoredRecord
from gateway.web.layout import shorten
from gateway.web.site.code_labels import Names
from gateway.web.translations import gettext
from schemas import Record, Value

_HAN = re.compile("[\u3400-\u9fff]")
_LONGEST_TITLE = 300
_SHORTEST_GIST = 150
"""A shorter description is more often a cataloguer's note than an account of the work."""


@dataclass(frozen=True, slots=True)
class Summary:
    title: tuple[Span, ...]
    title_language: str | None
    parallel_title: Value | None
    """The title in its own script, or in another language."""
    gist: str
    creators: tuple[Value, ...]
    date: str
    type: str
    """A DCMI term, or empty."""
    type_name: str
    online: str | None
    """The object's own URL."""
    citation: Citation
    url: str | None
    genre: str
    """Its name in the reader's language, or empty."""
    copies: tuple[Holding, ...]

    @property
    def reference(self) -> Citation:
        """The citation for a bibliography, which has a link only to a work that is online."""
        online = self.online or ""
        link = urljoin(request.host_url, online) if online.startswith("/") else online
        return replace(self.citation, url=link)

    @property
    def plain_title(self) -> str:
        return "".join(span.text for span in self.title)

    @property
    def whole_titles(self) -> list[str]:
        """The titles as shown. One that had to be shortened matches no value of the record."""
        parallel = self.parallel_title
        return [self.plain_title, shorten(parallel.text, _LONGEST_TITLE) if parallel else ""]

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
    titles = [_with_language(v, citation.language) for v in attributes.values(record, "title")]
    notes = (value.text for value in attributes.values(record, "description"))
    types = attributes.values(record, "type")
    term = next((value.normal for value in types if value.normal), "")
    creators = attributes.values(record, "creator") or attributes.values(record, "contributor")
    genre = genre_of(record, attributes)
    return Summary(
        title=title,
        title_language=titles[0].lang if titles else None,
        parallel_title=next((each for each in titles if each.text != citation.title), None),
        gist=citation.abstract or next((text for text in notes if len(text) >= _SHORTEST_GIST), ""),
        creators=tuple({value.text: value for value in creators}.values()),
        date=_date(record, names),
        type=term,
        type_name=names.type(term) or "",
        online=work_url(record, attributes),
        citation=citation,
        url=url,
        genre=(names.code("genre", genre.term) or "") if genre else "",
        copies=tuple(dict.fromkeys(holdings_of(record, attributes))),
    )


def summarise_stored(stored: StoredRecord, names: Names, title: tuple[Span, ...] = ()) -> Summary:
    url = url_for("links.record", record_id=stored.id)
    summary = summarise(stored.record, names, url, title)
    return replace(summary, online=own.url) if (own := public_file(stored, url)) else summary


def summarise_hits(hits: tuple[Hit, ...], names: Names) -> list[tuple[Hit, Summary]]:
    return [(hit, summarise_stored(hit.record, names, hit.title)) for hit in hits]


def _date(record: Record, names: Names) -> str:
    for role in ("issued", "date", "created", "dateCopyrighted"):
        for value in names.attributes.values(record, role):
            if value.normal:
                return value.normal.replace("/", "–")
    return ""


def _with_language(title: Value, language: str) -> Value:
    """The same Han character is drawn differently in each of the languages that use it."""
    han = language in ("ja", "ko", "zh") and _HAN.search(title.text)
    return title._replace(lang=language) if han and not title.lang else title
