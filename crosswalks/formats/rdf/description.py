"""Converting a record to RDF statements, for all the RDF writers."""

import re
from typing import NamedTuple

from crosswalks.formats.rdf.vocabularies import DETAIL_PROPERTIES, local_property
from crosswalks.roundtrip.layout import checksum, note, notes_on
from schemas import ROLES, Attribute, AttributeSchema, Record
from schemas.text import legal_xml

LINK = "@"
"""Stands in a statement's place for a language when its object is a resource."""

Statement = tuple[str, str, str | None]
"""A prefixed property, a text or IRI, and a language or `LINK`."""

_UNFIT = r"\x00-\x20\x7f-\xa0<>\"{}|^`\\%#\[\]\ue000-\uf8ff\ufdd0-\U0010ffff"
_PART = rf"(?:[^{_UNFIT}]++|%[0-9A-Fa-f]{{2}})"
_is_iri = re.compile(
    rf"[A-Za-z][A-Za-z0-9+.-]*:(?://[\w.-]+(?::[0-9]+)?(?![^/?#])|(?!//)(?=.)){_PART}*+(?:#{_PART}*+)?"
).fullmatch
# Parsers of RDF/XML and Turtle resolve these away, which would change the IRI.
_has_dot_segment = re.compile(r"[/:]\.\.?(?![^/?#])").search
_PREFIXED = ("rdf:", "dc:", "dcterms:", "bibo:", "rdau:", "gateway:", "local:")


def _can_link(text: str) -> bool:
    """Whether every syntax reads `text` back as the same absolute IRI."""
    return bool(_is_iri(text)) and not (
        _has_dot_segment(text) or text.startswith(_PREFIXED) or text.endswith(("?", "#"))
    )


def slot_field(name: str, is_link: bool) -> str:
    """What a layout calls the property `name`."""
    field = name.partition(":")[2] if name.startswith(("dc:", "dcterms:")) else name
    return "*" + field if is_link else field


class _Property(NamedTuple):
    literal: str
    link: str
    literal_field: str
    link_field: str
    notes: str
    points_elsewhere: bool
    """Whether a value that is a URL names the thing meant, as a licence's does."""


def _property(literal: str, link: str, notes: str, points_elsewhere: bool = False) -> _Property:
    fields = slot_field(literal, False), slot_field(link, True)
    return _Property(literal, link, *fields, notes, points_elsewhere)


class Describer:
    """Turns records into statements. If `public`, only roles show, and no local attribute."""

    def __init__(self, attributes: AttributeSchema, public: bool = False) -> None:
        self._properties: dict[str, _Property] = {}
        self._details: dict[tuple[str, str | None], _Property] = {}
        for attribute in attributes:
            if role := attributes.roles.get(attribute.id):
                self._admit(attribute, role, public)
            elif not public:
                name = local_property(attribute.name)
                self._properties[attribute.id] = _property(name, name, "")

    def _admit(self, attribute: Attribute, role: str, public: bool) -> None:
        notes = "" if public or attribute.role else note("a", attribute.name)
        literal = f"dc:{role}" if ROLES[role].is_element else f"dcterms:{role}"
        points = ROLES[role].element in ("relation", "rights", "source")
        self._properties[attribute.id] = _property(literal, f"dcterms:{role}", notes, points)
        if role == "description":
            for qualifier, name in DETAIL_PROPERTIES.items():
                self._details[attribute.id, qualifier] = _property(name, name, notes)

    def describe(self, record: Record, uri: str | None) -> tuple[str | None, list[Statement]]:
        """The record's IRI, if it has one, and its statements."""
        statements: list[Statement] = []
        slots = []
        properties = self._properties
        for value in record.values:
            attribute, text, lang, scheme, authority, normal, qualifier, kind = value
            if (found := properties.get(attribute)) is None:
                continue
            if qualifier:
                found = self._details.get((attribute, qualifier), found)
            literal, link, literal_field, link_field, notes, points = found
            if scheme or normal or qualifier or kind:
                notes += notes_on(value)
            is_address = text == authority or (points and not authority and text[:4] == "http")
            if is_address and not lang and _can_link(text):
                statements.append((link, text, LINK))
                slots.append(f"{link_field}:{checksum(text)}{notes}{';u=' if authority else ''}")
                continue
            statements.append((literal, text, lang))
            if lang:
                text = f"{text}@{lang.lower()}"
                if not lang.islower():
                    notes += note("l", lang)  # Parsers fold the case of language tags.
            if authority and _can_link(authority):
                statements.append((link, authority, LINK))
                notes += f" {link_field}:{checksum(authority)};+"
            elif authority:
                notes += note("u", authority)
            slots.append(f"{literal_field}:{checksum(text)}{notes}")
        identifier = record.identifier
        subject = next((each for each in (uri, identifier) if each and _can_link(each)), None)
        if identifier != subject:
            statements.append(("gateway:id", legal_xml(identifier or ""), None))
        statements.append(("gateway:layout", legal_xml(" ".join(slots)), None))
        return subject, statements
