"""Translated labels for sources, attributes, languages and types."""

from collections.abc import Iterable
from functools import cached_property

from crosswalks.normalisers import language_name
from gateway.catalogue.collections import Collections
from gateway.search import FacetValue
from gateway.web.context import current_gateway
from gateway.web.translations import N_, current_language, gettext
from schemas import DETAILS, GENRES, ROLES, Attribute

_TYPES = {
    "Collection": N_("Collection"),
    "Dataset": N_("Dataset"),
    "Event": N_("Event"),
    "Image": N_("Image"),
    "InteractiveResource": N_("Interactive resource"),
    "MovingImage": N_("Film or video"),
    "PhysicalObject": N_("Object"),
    "Service": N_("Service"),
    "Software": N_("Software"),
    "Sound": N_("Sound"),
    "StillImage": N_("Still image"),
    "Text": N_("Text"),
}
_FACETS = {"source": N_("Library"), "collection": N_("Collection"), "year": N_("Year")}
_FACETS["fulltext"] = N_("Full text")
_FULL_TEXT = {"yes": N_("With full text"), "no": N_("Without full text")}
_FACETS |= {"genre": N_("Genre"), "online": N_("Availability")}
_CODES = {"genre": GENRES, "online": {"yes": N_("Online"), "no": N_("Not online")}}
_QUALIFIERS = (
    *(N_("author"), N_("compiler"), N_("composer"), N_("editor"), N_("illustrator")),
    *(N_("performer"), N_("photographer"), N_("series"), N_("thumbnail"), N_("translator")),
)
_REASONS = {
    "title": N_("title"),
    "creator": N_("creator"),
    "year": N_("year"),
    "publisher": N_("publisher"),
    "extent": N_("extent"),
    "edition": N_("edition"),
    "volume": N_("volume"),
    "issue": N_("issue"),
    "pages": N_("pages"),
    "date": N_("date"),
    "numbering": N_("numbering"),
    "journal or series": N_("journal or series"),
    "language": N_("language"),
    "type": N_("type"),
    "ruling": N_("a librarian's decision"),
    "a third record": N_("a third record of the group"),
    "too little in common": N_("too little in common"),
    "one source, and no number in common": N_("one source, and no number in common"),
}

LABELS = (*DETAILS.values(), *GENRES.values(), *(role.label for role in ROLES.values()))
"""Labels that come from `schemas`, which a new language has to translate as well."""


class Names:
    """Made once for a page, so that sources and attributes are read once."""

    def __init__(self) -> None:
        self._gateway = current_gateway()
        self._language = current_language()
        self.attributes = self._gateway.attributes

    @cached_property
    def _sources(self) -> dict[str, str]:
        return {each.name: each.label for each in self._gateway.store.sources.all(removed=True)}

    @cached_property
    def _collections(self) -> dict[str, str]:
        return {each.spec: each.name for each in Collections(self._gateway.store).all()}

    def source(self, name: str) -> str:
        label = self._sources.get(name, name)
        return self._gateway.settings.name if label == "local" else label

    def collection(self, spec: str) -> str | None:
        return self._collections.get(spec)

    def attribute(self, attribute: Attribute) -> str:
        """Its own label in the reader's language, else the catalogue's for its English one."""
        tag = self._language.tag
        own = attribute.labels.get(tag) or attribute.labels.get(tag.partition("-")[0])
        return own if own and tag != "en" else gettext(attribute.label())

    def role(self, role: str) -> str:
        attribute = self.attributes.for_role(role)
        return self.attribute(attribute) if attribute else gettext(ROLES[role].label)

    def facet(self, facet: str) -> str:
        return gettext(_FACETS[facet]) if facet in _FACETS else self.role(facet)

    def type(self, term: str) -> str | None:
        return gettext(_TYPES[term]) if term in _TYPES else None

    def language(self, code: str) -> str:
        known: str | None = self._language.locale.languages.get(code)
        return known or language_name(code, self._language.tag)

    def qualifier(self, qualifier: str) -> str:
        return gettext(qualifier) if qualifier in _QUALIFIERS else qualifier

    def reasons(self, reasons: Iterable[str]) -> str:
        """Why two records are one work, or are not."""
        return ", ".join(gettext(_REASONS[each]) if each in _REASONS else each for each in reasons)

    def code(self, facet: str | None, value: str) -> str | None:
        """The name of a type, a genre, a language or a span of years; None for any other value."""
        if facet == "language" and (name := self.language(value)) != value:
            return name
        if facet == "fulltext" and value in _FULL_TEXT:
            return gettext(_FULL_TEXT[value])
        if label := _CODES.get(facet or "", {}).get(value):
            return gettext(label)
        if facet == "year":
            return value.replace("..", "–")
        return self.type(value) if facet == "type" else None

    def value(self, facet: str | None, found: FacetValue) -> str:
        if facet == "source":
            return self.source(found.value)
        return self.code(facet, found.value) or found.label
