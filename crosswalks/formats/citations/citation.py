"""The citation of a record: its type, authors and the other fields that RIS and BibTeX need."""

import re
from dataclasses import dataclass

from crosswalks.meaning import Genre, genre_of, is_class_number, link_purpose, name_kind
from schemas import AttributeSchema, Record, Value
from schemas.text import is_web_link

_KIND_OF_GENRE = {
    "conference-paper": "paper",
    "journal": "serial",
    "newspaper": "serial",
    "photograph": "image",
    "recording": "sound",
    "artefact": "other",
    "collection": "other",
}
"""Where a citation's kind is not the genre's own name."""
_LIFE_DATES = re.compile(
    r",?\s*\(?(?:(?:b|d|fl|ca|active|approximately)\.? )*\d{3,4}\??"
    r"(?:\s*[-–]\s*(?:(?:ca|approximately)\.? )?[\d.?]* ?)?\)?\.?$"
)
_PAGE_RANGE = re.compile(r"(\w+)\s*[-–]+\s*(\w+)")
_OTHER_SCRIPT = re.compile("[\u0370-\u1cff\u2e80-\ud7ff]")
_LONGEST = 200
"""Longer text is neither a person's name nor a range of pages."""
_TO_THE_WORK = ("landing-page", "object")
_NUMBERS = ("ISBN", "ISSN", "DOI")


@dataclass(frozen=True, slots=True)
class Citation:
    """What is unknown is empty."""

    kind: str
    """A genre, as `_KIND_OF_GENRE` renames it, or ``other``."""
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
    degree: str = ""
    """For a thesis: ``doctoral``, ``master`` or ``bachelor``."""
    bodies: frozenset[str] = frozenset()
    """Those of the names that are not people's."""
    file: str = ""
    """The address of the deposited file."""
    thumbnail: str = ""
    ark: str = ""
    """The ARK that the gateway gave it."""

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
    # An entry under a name and a title is for some other work, or for a part of this one.
    other_works = [value.text for value in of("relation", "hasPart")]
    for name in names:
        role = attributes.roles[name.attribute]
        is_of_another = (
            role != "creator"
            and not name.qualifier
            and any(work.startswith(name.text) for work in other_works)
        )
        by_part["other" if is_of_another else _part_played(name, role)].append(name)
    if not (by_part["author"] or by_part["editor"]):
        # Simple Dublin Core from DSpace has its authors as contributors.
        by_part["author"] = [name for name in by_part["other"] if not name.qualifier]
        by_part["other"] = [name for name in by_part["other"] if name.qualifier]
    parents = [v for v in of("isPartOf") if v.scheme not in _NUMBERS and not is_web_link(v.text)]
    host = first([v for v in parents if v.qualifier != "series"])
    dates = of("issued", "date", "created", "dateCopyrighted")
    links = [v for v in of("identifier") if is_web_link(v.text) and link_purpose(v) in _TO_THE_WORK]
    isbn, issn = (number(scheme, "identifier", "isPartOf") for scheme in ("ISBN", "ISSN"))
    genre = genre_of(record, attributes)
    school = first(names, "degree granting institution") if genre and genre.name == "thesis" else ""
    return Citation(
        kind=_kind(genre, of("type")),
        degree=(genre and genre.degree) or "",
        bodies=frozenset(v.text for v in names if _is_body(v)),
        title=attributes.title(record) or "",
        authors=_names(by_part["author"]),
        editors=_names(by_part["editor"]),
        contributors=_names(by_part["other"]),
        year=next((v.normal[:4] for v in dates if v.normal and v.normal[:4].isdigit()), ""),
        publisher=school or first(of("publisher")),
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
        ark=next((each.text for each in record.links if each.scheme == "ARK"), ""),
        thumbnail=next((each.text for each in record.links if each.kind == "thumbnail"), ""),
        language=next((v.normal for v in of("language") if v.normal), ""),
        abstract=first(of("abstract")),
        keywords=tuple(dict.fromkeys(v.text for v in of("subject") if not is_class_number(v))),
    )


def _is_body(name: Value) -> bool:
    return name_kind(name) in ("body", "meeting")


def _is_latin(text: str) -> bool:
    return not _OTHER_SCRIPT.search(text)


def _is_romanised(titles: list[Value]) -> bool:
    return len(titles) > 1 and _is_latin(titles[0].text) and not _is_latin(titles[1].text)


def _names(values: list[Value]) -> tuple[str, ...]:
    """Without life dates, which a reference manager would take for a forename."""
    plain = (
        _LIFE_DATES.sub("", v.text)
        if "," in v.text and len(v.text) < _LONGEST and not _is_body(v)
        else v.text
        for v in values
    )
    return tuple(dict.fromkeys(name for name in plain if name))


def _part_played(name: Value, role: str) -> str:
    """``author``, ``editor`` or ``other``."""
    if name.qualifier in ("author", "editor"):
        return name.qualifier
    if name.qualifier == "editor of compilation":
        return "editor"
    # A catalogue enters every author but the first as a person with no relator.
    is_added_entry = name.kind == "person" and not name.qualifier
    return "author" if role == "creator" or is_added_entry else "other"


def _kind(genre: Genre | None, types: list[Value]) -> str:
    if genre:
        return _KIND_OF_GENRE.get(genre.name, genre.name)
    return "book" if any(value.normal == "Text" for value in types) else "other"
