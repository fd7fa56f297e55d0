"""The citation of a record: its type, authors and the other fields that RIS and BibTeX need."""

import re
from dataclasses import dataclass

from schemas import AttributeSchema, Record, Value
from schemas.text import is_web_link

CLASSIFICATIONS = ("LCC", "DDC", "UDC", "NLM")
"""The schemes of subjects that are class numbers rather than words."""

# Tried in order on a record's types, which may be words, info:eu-repo terms or COAR URIs.
_KIND_WORDS = {
    "thesis": r"thesis|theses|dissertation|doktorsk|magistersk|c_(46ec|db06|bdcc|7a1f)",
    "paper": r"conference ?(paper|object)\b|referat|c_5794",
    "chapter": r"chapter|book ?(part|section)|rozdział|c_3248",
    "article": r"article|artykuł|c_(6501|2df8fbb1)",
    "report": r"report|raport|working ?paper|c_(93fc|18gh)",
    "serial": r"periodical|newspaper|\bjournal\b|czasopismo|gazeta",
    "map": r"\bmap[as]?\b|cartographic|c_12c[cd]",
    "manuscript": r"manuscript|rękopis",
    "book": r"\b(e-?)?books?\b|monograph|książka|c_2f33",
}
_KIND_OF_TYPE = {
    "Image": "image",
    "StillImage": "image",
    "MovingImage": "film",
    "Sound": "sound",
    "Dataset": "dataset",
    "Software": "software",
}
_LIFE_DATES = re.compile(
    r",?\s*\(?(?:(?:b|d|fl|ca|active|approximately)\.? )*\d{3,4}\??"
    r"(?:\s*[-–]\s*(?:(?:ca|approximately)\.? )?[\d.?]* ?)?\)?\.?$"
)
_PAGE_RANGE = re.compile(r"(\w+)\s*[-–]+\s*(\w+)")
_OTHER_SCRIPT = re.compile("[\u0370-\u1cff\u2e80-\ud7ff]")
_LONGEST = 200
"""Longer text is neither a person's name nor a range of pages."""
_NUMBERS = ("ISBN", "ISSN", "DOI")


@dataclass(frozen=True, slots=True)
class Citation:
    """What is unknown is empty."""

    kind: str
    """A key of `_KIND_WORDS`, a value of `_KIND_OF_TYPE`, or ``other``."""
    title: str
    authors: tuple[str, ...]
    editors: tuple[str, ...]
    contributors: tuple[str, ...]
    year: str
    publisher: str
    place: str
    edition: str
    host: str
    """The title of the journal or book that the work is part of."""
    series: str
    volume: str
    issue: str
    pages: str
    isbn: str
    issn: str
    doi: str
    url: str
    language: str
    abstract: str
    keywords: tuple[str, ...]
    file: str = ""
    """The address of the deposited file."""
    thumbnail: str = ""

    @property
    def page_range(self) -> tuple[str, str]:
        """The first and the last page."""
        match = _PAGE_RANGE.search(self.pages[:_LONGEST])
        return (match[1], match[2]) if match else (self.pages, "")


def cite(record: Record, attributes: AttributeSchema, uri: str | None = None) -> Citation:
    """`uri`, the record's permanent link, stands in where the record has no link of its own."""
    by_role: dict[str | None, list[Value]] = {}
    for value in record.values:
        by_role.setdefault(attributes.roles.get(value.attribute), []).append(value)

    def of(*roles: str) -> list[Value]:
        return [value for role in roles for value in by_role.get(role, ())]

    def first(values: list[Value], qualifier: str | None = None) -> str:
        return next((v.text for v in values if qualifier in (None, v.qualifier)), "")

    def number(scheme: str, *roles: str) -> str:
        return next((v.normal for v in of(*roles) if v.scheme == scheme and v.normal), "")

    notes, names = of("description"), of("creator", "contributor")
    if _is_romanised(of("title")) and sum(_is_latin(v.text) for v in names) * 2 >= len(names):
        # The record gives each name twice: romanised, and in its own script.
        names = [v for v in names if _is_latin(v.text)]
    by_part: dict[str, list[Value]] = {"author": [], "editor": [], "other": []}
    for name in names:
        usual = "author" if attributes.roles[name.attribute] == "creator" else "other"
        by_part[name.qualifier if name.qualifier in by_part else usual].append(name)
    parents = [v for v in of("isPartOf") if v.scheme not in _NUMBERS and not is_web_link(v.text)]
    host = first([v for v in parents if v.qualifier != "series"])
    dates = of("issued", "date", "created", "dateCopyrighted")
    links = [v for v in of("identifier") if is_web_link(v.text) and v.qualifier != "thumbnail"]
    isbn, issn = (number(scheme, "identifier", "isPartOf") for scheme in ("ISBN", "ISSN"))
    paged = bool(first(notes, "pages") or first(notes, "issue"))
    return Citation(
        kind=_kind(of("type"), hosted=bool(host), paged=paged, isbn=bool(isbn), issn=bool(issn)),
        title=attributes.title(record) or "",
        authors=_names(by_part["author"]),
        editors=_names(by_part["editor"]),
        contributors=_names(by_part["other"]),
        year=next((v.normal[:4] for v in dates if v.normal and v.normal[:4].isdigit()), ""),
        publisher=first(of("publisher")),
        place=first(notes, "place"),
        edition=first(notes, "edition"),
        host=host,
        series=first(parents, "series"),
        volume=first(notes, "volume"),
        issue=first(notes, "issue"),
        pages=first(notes, "pages"),
        isbn=isbn,
        issn=issn,
        doi=number("DOI", "identifier"),
        url=first([each for each in links if each not in record.links]) or uri or "",
        file=next((each.text for each in record.links if each.kind == "object"), ""),
        thumbnail=next((each.text for each in record.links if each.kind == "thumbnail"), ""),
        language=next((v.normal for v in of("language") if v.normal), ""),
        abstract=first(of("abstract")),
        keywords=tuple(
            dict.fromkeys(v.text for v in of("subject") if v.scheme not in CLASSIFICATIONS)
        ),
    )


def _is_latin(text: str) -> bool:
    return not _OTHER_SCRIPT.search(text)


def _is_romanised(titles: list[Value]) -> bool:
    return len(titles) > 1 and _is_latin(titles[0].text) and not _is_latin(titles[1].text)


def _names(values: list[Value]) -> tuple[str, ...]:
    """Without life dates, which a reference manager would take for a forename."""
    texts = (value.text for value in values)
    plain = (_LIFE_DATES.sub("", t) if "," in t and len(t) < _LONGEST else t for t in texts)
    return tuple(dict.fromkeys(name for name in plain if name))


def _kind(types: list[Value], *, hosted: bool, paged: bool, isbn: bool, issn: bool) -> str:
    said = " ".join(value.text for value in types).lower()
    for kind, words in _KIND_WORDS.items():
        if re.search(words, said):
            return kind
    terms = [value.normal or "" for value in types]
    for term in terms:
        if term in _KIND_OF_TYPE:
            return _KIND_OF_TYPE[term]
    if hosted and (paged or issn):
        return "chapter" if isbn else "article"
    return "book" if isbn or "Text" in terms else "other"
