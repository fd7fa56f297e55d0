"""Matching column headings, JSON keys and RDF property names to attributes."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from crosswalks.mapping.syntax import Hit
from schemas import DEFAULT_ATTRIBUTES, ROLES, AttributeSchema

KEY_HEADINGS = (
    "gatewayid",
    "id",
    "recordid",
    "recordnumber",
    "controlnumber",
    "itemid",
    "uuid",
    "biblionumber",
)
"""The keys of the columns that may hold a record's own identifier, best first."""
SUBTITLE_HEADINGS = (
    "subtitle",
    "untertitel",
    "soustitre",
    "subtitulo",
    "podtytul",
    "dctitlesubtitle",
)

_LANGUAGE = re.compile(r"(?:\s*\[([\w*-]{0,12})\]|@([a-zA-Z]{2,3}(?:[-_]\w+)?))\s*$")
_TERM = re.compile(
    r"(?:dc|dct|dcterms|dublin core)[.:_ ]+([a-z]+)(?:[.:_]([\w-]+))?|([a-z]+)\.([\w-]+)",
    re.IGNORECASE,
)
_NOT_A_NAME = re.compile("e-?mail|orcid|lattes|^id$|identifier|affiliation")
_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i"})
_ROLES = {name.lower(): name for name in ROLES}
_DSPACE = {
    ("contributor", "author"): "creator",
    ("date", "copyright"): "dateCopyrighted",
    ("date", "submitted"): "dateSubmitted",
    ("date", "updated"): "modified",
    ("identifier", "citation"): "bibliographicCitation",
    ("relation", "ispartofseries"): "isPartOf qualifier=series",
    ("rights", "holder"): "rightsHolder",
    ("rights", "uri"): "license",
    ("format", "mimetype"): "format scheme=IMT",
    # These are the repository's housekeeping, and provenance holds submitters' e-mail addresses.
    ("date", "accessioned"): "",
    ("description", "provenance"): "",
}


class Target(NamedTuple):
    """An attribute's id, or in the tables here a role, and what a heading says of its values."""

    attribute: str
    scheme: str | None = None
    qualifier: str | None = None
    kind: str | None = None

    def applied_to(self, hit: Hit) -> Hit:
        scheme, qualifier = hit.scheme or self.scheme, hit.qualifier or self.qualifier
        return hit._replace(scheme=scheme, qualifier=qualifier, kind=hit.kind or self.kind)


@lru_cache(maxsize=4096)
def heading_key(heading: str) -> str:
    """A heading without its language, letter case, accents, spaces and punctuation."""
    text = unicodedata.normalize("NFKD", _LANGUAGE.sub("", heading[:300]).casefold())
    return "".join(filter(str.isalnum, text)).translate(_UNACCENTED) or heading.strip()


@lru_cache(maxsize=4096)
def heading_spelling(heading: str) -> str:
    """A heading without its language and letter case. It tells ``Box`` from ``Box #``."""
    return " ".join(_LANGUAGE.sub("", heading[:300]).casefold().split())


@lru_cache(maxsize=4096)
def heading_language(heading: str) -> str | None:
    """The ``en`` of ``dc.title[en]`` or ``title@en``."""
    found = _LANGUAGE.search(heading[:300])
    return (found[1] or found[2] or None) if found else None


def match_heading(heading: str, attributes: AttributeSchema) -> Target | None:
    """The library's own names come first, then its labels, then the standard's and common ones."""
    return _matcher(attributes).match(heading)


def standard_role(heading: str) -> str | None:
    target = match_heading(heading, DEFAULT_ATTRIBUTES)
    return target.attribute if target else None


def is_standard(heading: str) -> bool:
    """Whether a heading is understood whatever attributes a library has."""
    special = (*KEY_HEADINGS, *SUBTITLE_HEADINGS, "gatewaylayout")
    return heading_key(heading) in special or standard_role(heading) is not None


_recent: "list[_Matcher]" = []


def _matcher(attributes: AttributeSchema) -> "_Matcher":
    # By identity, because hashing a schema costs more than matching a heading.
    for matcher in _recent:
        if matcher.attributes is attributes:
            return matcher
    matcher = _Matcher(attributes)
    _recent[:] = [matcher, *_recent[:3]]
    return matcher


class _Matcher:
    def __init__(self, attributes: AttributeSchema) -> None:
        self.attributes = attributes
        labels = {
            heading_key(text): each.id for each in attributes for text in each.labels.values()
        }
        self._own = labels | {heading_key(each.name): each.id for each in attributes}
        self.match = lru_cache(maxsize=4096)(self._match)

    def _match(self, heading: str) -> Target | None:
        if attribute := self.attributes.find(heading):
            return Target(attribute.id)
        text = _LANGUAGE.sub("", heading[:300]).strip()
        if term := _TERM.fullmatch(text):
            element, refinement = (term[1] or term[3]).lower(), (term[2] or term[4] or "").lower()
            if element in _ROLES:
                return self._by_role(_qualified(_ROLES[element], refinement))
            if element == "local" and (own := self._own.get(heading_key(refinement))):
                return Target(own)
        # A repeated column is often numbered, or annotated: "Author 2", "Date (YYYY-MM-DD)".
        bare = re.sub(r"(?i)^(?:dc|dcterms|dublin core)[.:]|\(.*\)|[\W_]*\d{1,2}$", "", text)
        for key in heading_key(text), heading_key(bare):
            if key in self._own:
                return Target(self._own[key])
            if key in _spellings():
                return self._by_role(_spellings()[key])
        # CONTENTdm names a refinement after its element: "Relation-Is Part Of".
        element, _, refinement = text.lower().partition("-")
        role = _ROLES.get(heading_key(refinement))
        return self._by_role(Target(role)) if role and ROLES[role].element == element else None

    def _by_role(self, target: Target) -> Target | None:
        attribute = self.attributes.for_role(target.attribute) if target.attribute else None
        return target._replace(attribute=attribute.id) if attribute else None


def _qualified(role: str, refinement: str) -> Target:
    """What DSpace means by ``dc.ELEMENT.REFINEMENT``."""
    if (role, refinement) in _DSPACE:
        return _target(_DSPACE[role, refinement])
    if refinement in _ROLES and ROLES[_ROLES[refinement]].element == role:
        return Target(_ROLES[refinement])
    known = _spellings().get(heading_key(refinement))
    if known and known.attribute == role:
        return known
    if refinement in ("", "other", "none"):
        return Target(role)
    if role in ("contributor", "creator"):
        return Target("" if _NOT_A_NAME.search(refinement) else role, qualifier=refinement)
    return Target(role, refinement.upper() if role == "subject" else None)


def _target(text: str) -> Target:
    role, *parts = re.split(r" (scheme|qualifier|kind)=", text)
    return Target(role, **dict(zip(parts[::2], parts[1::2], strict=True)))


@cache
def _spellings() -> dict[str, Target]:
    table = tomllib.loads(Path(__file__).with_name("spellings.toml").read_text("utf-8"))
    common = {heading_key(word): _target(key) for key in table for word in table[key].split(",")}
    return common | {
        heading_key(word): Target(role.name)
        for role in ROLES.values()
        for word in (role.name, role.label, role.polish_label)
    }
