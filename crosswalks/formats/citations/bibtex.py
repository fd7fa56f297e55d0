"""The BibTeX writer, in UTF-8."""

import re
from hashlib import sha256
from unicodedata import normalize
from urllib.parse import quote

from crosswalks.formats.citations.citation import Citation, cite
from crosswalks.roundtrip.record_keys import marked_key
from crosswalks.writers.base import Writer
from schemas import Record, clean_text

_TYPES = {
    "article": "article",
    "book": "book",
    "chapter": "incollection",
    "manuscript": "unpublished",
    "paper": "inproceedings",
    "proceedings": "proceedings",
    "report": "techreport",
    "thesis": "phdthesis",
}
# BibTeX has two types of thesis, and prints their names unless it is given another.
_THESIS_LABELS = {"": "Thesis", "bachelor": "Bachelor's thesis"}
_PUBLISHER_FIELDS = {"report": "institution", "thesis": "school"}
# BibTeX counts braces even after a backslash, so they are written as words.
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "#$%&_"}
    | {
        "{": r"\textbraceleft{}",
        "}": r"\textbraceright{}",
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
    }
)


class BibtexWriter(Writer):
    name = "bibtex"
    media_type = "application/x-bibtex"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        citation = cite(record, self.attributes, uri)
        kind = citation.kind
        texts = {
            "title": citation.title,
            "year": citation.year,
            "journal" if kind == "article" else "booktitle": citation.host,
            "series": citation.series,
            "volume": citation.volume,
            "number": citation.issue,
            "pages": "--".join(filter(None, citation.page_range)),
            "edition": citation.edition,
            "type": _THESIS_LABELS.get(citation.degree, "") if kind == "thesis" else "",
            _PUBLISHER_FIELDS.get(kind, "publisher"): citation.publisher,
            "address": citation.place,
            "isbn": citation.isbn,
            "issn": citation.issn,
            "language": citation.language,
            "abstract": citation.abstract,
            "keywords": "; ".join(citation.keywords),
        }
        fields = {
            "author": " and ".join(_name(each, citation) for each in citation.authors),
            "editor": " and ".join(_name(each, citation) for each in citation.editors),
            **{name: _escape(text) for name, text in texts.items()},
            "doi": _verbatim(citation.doi),
            "ark": _verbatim(citation.ark),
            "url": _verbatim(citation.url),
            "file": _verbatim(citation.file),
            "thumbnail": _verbatim(citation.thumbnail),
            "recordid": marked_key(record.identifier),
        }
        lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items() if text)
        key = _key(citation, uri or record.identifier or repr(record.values))
        is_lower_degree = citation.degree in ("master", "bachelor")
        entry = "mastersthesis" if is_lower_degree else _TYPES.get(kind, "misc")
        return f"@{entry}{{{key},\n{lines}}}\n\n".encode()


def _escape(text: str) -> str:
    return clean_text(text).translate(_ESCAPES)


def _verbatim(text: str) -> str:
    """For fields that LaTeX does not interpret, and so must not be escaped."""
    return re.sub(r"[{}\\\s]", lambda match: quote(match[0]), text)


def _name(name: str, citation: Citation) -> str:
    """Braces keep a body's name whole where BibTeX would split it or read it as a person's."""
    whole = name.count(",") > 1 or re.search(r"\sand\s|\w{4}\. ", name, re.IGNORECASE)
    return f"{{{_escape(name)}}}" if whole or name in citation.bodies else _escape(name)


def _key(citation: Citation, identity: str) -> str:
    """Such as ``twain1884-3fa9c1``. The end keeps the keys of an export apart."""
    lead = next(iter(citation.authors + citation.editors), citation.title).partition(",")[0]
    letters = re.sub("[^a-z]", "", normalize("NFKD", lead.lower()))[:20] or "record"
    return f"{letters}{citation.year}-{sha256(identity.encode()).hexdigest()[:6]}"
