"""What a record's values mean: its genre, names, headings, links and holdings.

Each function goes by `Value.kind` where a mapping gave one, and otherwise by the text. So it also
answers for plain Dublin Core, for values typed by hand, and for records that await a remap.
"""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote

from crosswalks.normalisers.genres import normal_degree, normal_genre
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record, Value
from schemas.kinds import (
    CLASS_NUMBER,
    GENRES,
    HEADING_KINDS,
    LINK_PURPOSES,
    NAME_KINDS,
    PART_SEPARATOR,
)
from schemas.text import is_web_link

__all__ = [
    "Genre",
    "Holding",
    "Link",
    "genre_of",
    "heading_parts",
    "holdings_of",
    "is_class_number",
    "is_online",
    "links_of",
    "name_kind",
    "work_links",
    "work_url",
]

_RANK = {name: rank for rank, name in enumerate(GENRES)}
_THESES = ("doctoral-thesis", "master-thesis", "bachelor-thesis")
# A book may hold maps, so words overrule a coded genre only where they narrow it.
_NARROWER = {
    "book": (*_THESES, "thesis", "report", "proceedings"),
    "manuscript": (*_THESES, "thesis"),
    "thesis": _THESES,
    "image": ("photograph",),
    "journal": ("newspaper",),
}
_GENRE_OF_TYPE = {
    "Image": "image",
    "StillImage": "image",
    "MovingImage": "film",
    "Sound": "recording",
    "Dataset": "dataset",
    "Software": "software",
    "PhysicalObject": "artefact",
}
_BODY = re.compile(
    r"\b(?:univers|uniwers|institu|instytu|librar|bibliot|societ|société|sociedad|associa|"
    r"asociaci|museum|muzeum|musée|archiv|academ|akadem|minist[eè]r|ministr|department|"
    r"committee|commission|council|foundation|fundac|gesellschaft|towarzystw|verein|"
    r"laborator|politechni|archiwum|museo|consorti|collaboration|corporation|organi[sz]ation|wydawnictw|verlag)|"
    r"\b(?:inc|ltd|llc|gmbh|dept|company|college|school|bureau|agency|office|cent(?:er|re|rum)|"
    r"press|group|team|project|congress|survey|service|board|of|for|the)\b|&",
    re.IGNORECASE,
)
_INVERTED = re.compile(r"[^,\d]{1,40}, ?[^\W\d]")
_MANIFEST = re.compile(r"/manifest(?:\.json)?(?:$|\?)|iiif.*manifest", re.IGNORECASE)
_THUMBNAIL = re.compile(r"[/_.=-]thumb(?:nail)?s?\b|getthumbnail|/datastream/TN\b", re.IGNORECASE)
_CONTENTS = re.compile(r"loc\.gov/catdir/|d-nb\.info/\w+/04$", re.IGNORECASE)
_FILE = re.compile(
    r"\.(?:pdf|epub|djvu|docx?|txt|jpe?g|jp2|png|gif|tiff?|mp[34]|wav|ogg|flac|webm|zip|csv)"
    r"(?:$|[?#])",
    re.IGNORECASE,
)
_ONLINE = ("landing-page", "object", "manifest")
_RESOLVERS = {
    "DOI": "https://doi.org/",
    "Handle": "https://hdl.handle.net/",
    "ARK": "https://n2t.net/",
}


class Genre(NamedTuple):
    name: str
    """A key of `schemas.GENRES`. Every thesis is ``thesis``."""
    degree: str | None = None
    """For a thesis: ``doctoral``, ``master`` or ``bachelor``, if that is known."""

    @property
    def term(self) -> str:
        """The most particular key of `schemas.GENRES`, such as ``master-thesis``."""
        return f"{self.degree}-{self.name}" if self.degree else self.name


class Link(NamedTuple):
    url: str
    purpose: str
    """One of `schemas.kinds.LINK_PURPOSES`."""


class Holding(NamedTuple):
    """Where a copy stands. Either part may be empty."""

    location: str
    call_number: str


def genre_of(record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> Genre | None:
    """The record's genre: as coded, else as its types name it, else as its other values imply."""
    types = attributes.values(record, "type")
    stated = _narrowest([value.kind for value in types])
    named = [normal_genre(text) for v in types if not v.kind for text in (v.uri, v.text) if text]
    if stated:
        named = [each for each in named if each in _NARROWER.get(stated, ())]
    term = _narrowest(named) or stated
    if term in (None, "thesis", "book", "manuscript"):
        degrees = _details(record, attributes, "degree")
        if term == "thesis" or degrees:
            said = (normal_degree(value.text) for value in degrees or types)
            return Genre("thesis", next(filter(None, said), None))
    if term in _THESES:
        return Genre("thesis", term.removesuffix("-thesis"))
    term = term or _implied_genre(record, attributes, types)
    return Genre(term) if term else None


def _narrowest(terms: list[str | None]) -> str | None:
    return min(
        (term for term in terms if term and term in _RANK), key=_RANK.__getitem__, default=None
    )


def _details(record: Record, attributes: AttributeSchema, *qualifiers: str) -> list[Value]:
    roles = attributes.roles
    return [
        value
        for value in record.values
        if value.qualifier in qualifiers and roles.get(value.attribute) == "description"
    ]


def _implied_genre(record: Record, attributes: AttributeSchema, types: list[Value]) -> str | None:
    terms = [value.normal for value in types]
    for term in terms:
        if term in _GENRE_OF_TYPE:
            return _GENRE_OF_TYPE[term]
    hosts = [v for v in attributes.values(record, "isPartOf") if v.qualifier != "series"]
    own = {value.scheme for value in attributes.values(record, "identifier")}
    numbers = own.union(value.scheme for value in hosts)
    if hosts and ("ISSN" in numbers or _details(record, attributes, "pages", "issue")):
        return "chapter" if "ISBN" in numbers else "article"
    if "ISBN" in own:
        return "book"
    if attributes.values(record, "accrualPeriodicity"):
        return "journal"
    if "Text" in terms and _details(record, attributes, "place", "edition"):
        return "journal" if "ISSN" in own else "book"
    return None


def name_kind(name: Value) -> str | None:
    """``person``, ``family``, ``body`` or ``meeting``; None where the name does not show which."""
    if name.kind and (head := name.kind.partition(" ")[0]) in NAME_KINDS:
        return head
    if name.uri and ("orcid.org/" in name.uri or "ror.org/" in name.uri):
        return "person" if "orcid.org/" in name.uri else "body"
    return _kind_of_name(name.text[:200])


@lru_cache(maxsize=4096)
def _kind_of_name(text: str) -> str | None:
    head = text.partition(",")[0]
    # A surname may be any word: "Press, Frank".
    if _INVERTED.match(text) and " " not in head and not _BODY.search(text[len(head) :][:14]):
        return "person"
    if _BODY.search(head):
        return "body"
    return "person" if _INVERTED.match(text) and not _BODY.search(text) else None


def heading_parts(heading: Value) -> list[tuple[str, str]]:
    """The kind and text of a heading and of each subdivision. What is not known is a ``topic``."""
    texts = heading.text.split(PART_SEPARATOR)
    kinds = [kind for kind in (heading.kind or "").split() if kind in HEADING_KINDS]
    if len(kinds) != len(texts):
        kinds = (kinds[:1] + ["topic"] * len(texts))[: len(texts)]
    return list(zip(kinds, texts, strict=True))


def is_class_number(subject: Value) -> bool:
    return subject.kind == CLASS_NUMBER or subject.scheme in ("LCC", "DDC", "UDC", "NLM")


def link_purpose(link: Value, role: str | None = "identifier") -> str:
    """What a web link in `role` is for."""
    if link.kind in LINK_PURPOSES:
        return link.kind
    if link.qualifier == "thumbnail" or _THUMBNAIL.search(link.text):
        return "thumbnail"
    if _MANIFEST.search(link.text):
        return "manifest"
    if _CONTENTS.search(link.text):
        return "contents"
    if role != "identifier":
        return "related"
    return "object" if _FILE.search(link.text) else "landing-page"


def links_of(
    record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES, *purposes: str
) -> list[Link]:
    """The web links among the identifiers and relations, or those for one of `purposes`."""
    links = (
        Link(value.text, link_purpose(value, attributes.roles[value.attribute]))
        for value in record.values
        if attributes.elements.get(value.attribute) in ("identifier", "relation")
        and is_web_link(value.text)
    )
    return [link for link in dict.fromkeys(links) if not purposes or link.purpose in purposes]


def work_links(record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> list[Link]:
    """The links that lead to the work itself, in the record's order."""
    return links_of(record, attributes, "landing-page", "object")


def work_url(record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> str | None:
    """The first link to the work itself, else the address at which one of its numbers resolves."""
    if links := work_links(record, attributes):
        return links[0].url
    for value in attributes.values(record, "identifier"):
        number = quote(value.normal or "", safe="/:")
        if number and value.scheme in _RESOLVERS:
            return _RESOLVERS[value.scheme] + number
        if number.lower().startswith("urn:nbn:"):
            return "https://nbn-resolving.org/" + number
    return None


def is_online(record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> bool:
    """Whether a link or a number that resolves leads to the work."""
    elements, roles = attributes.elements, attributes.roles
    for value in record.values:
        if elements.get(value.attribute) not in ("identifier", "relation"):
            continue
        role, text = roles[value.attribute], value.text
        if role == "identifier" and (value.scheme in _RESOLVERS or text[:8].lower() == "urn:nbn:"):
            return True
        if "//" in text and link_purpose(value, role) in _ONLINE and is_web_link(text):
            return True
    return False


def holdings_of(record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> list[Holding]:
    """Where the record's copies stand."""
    return [holding(value) for value in _details(record, attributes, "holding")]


def holding(value: Value) -> Holding:
    """The parts of one value whose qualifier is ``holding``."""
    texts, kinds = value.text.split(PART_SEPARATOR), (value.kind or "").split()
    if len(kinds) == 1:
        kinds *= len(texts)
    elif len(kinds) != len(texts):  # Typed by hand: a call number comes last, and has a figure.
        has_number = any(map(str.isdigit, texts[-1]))
        kinds = ["location"] * (len(texts) - 1) + ["call-number" if has_number else "location"]
    parts = list(zip(kinds, texts, strict=True))
    return Holding(
        ", ".join(text for kind, text in parts if kind == "location"),
        " ".join(text for kind, text in parts if kind != "location"),
    )
