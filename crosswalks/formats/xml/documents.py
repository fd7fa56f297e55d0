"""Parsed XML records for the mapping engine: their fields and their identifier."""

import re
from collections.abc import Container, Iterable
from copy import deepcopy
from functools import cached_property, lru_cache
from typing import Any

from crosswalks.formats.xml.element_values import Element, child_text, text_of
from crosswalks.formats.xml.paths import WHOLE_RECORD, attribute_parts, parts_of
from crosswalks.mapping.syntax import Document, Part
from crosswalks.memo import Memo
from crosswalks.normalisers import recognise_identifier
from schemas import ROLES
from schemas.envelope import local_name
from schemas.namespaces import QDC
from schemas.xml_repair import parse_strict

# An ISBN, an ISSN or a plain web address can be shared by different records, so is never a key.
_KEY_SCHEMES = {"Handle": "hdl:", "DOI": "doi:", "ARK": ""}
_OTHER_KEY = re.compile(r"(?:oai:[^\s:]+:|uuid:|urn:(?:nbn|uuid):)\S+", re.IGNORECASE)
_OWN_HANDLE = re.compile(r"https?://[^\s?#]+/handle/(\d[\d.]*/[\w.-]+)")

_ESE_FIELD = "{http://www.europeana.eu/schemas/ese/}*"
_ATTRIBUTES = "@"
_ROLE_NAMES = {name.lower(): name for name in ROLES}
_OTHER_SPELLINGS = {
    "contributor.author": "creator",
    "identifier.citation": "bibliographicCitation",
    "identifier.thumbnail": "thumbnail",
    "relation.ispartofseries": "series",
    "date.accessioned": "accessioned",
}


def stable_identifier(identifiers: Iterable[str]) -> str | None:
    """The one of a record's identifiers that is fittest to be its key, if any is."""
    found: dict[str, str] = {}
    for text in map(str.strip, identifiers):
        if _OTHER_KEY.fullmatch(text):
            found.setdefault("other", text)
        elif match := _OWN_HANDLE.fullmatch(text):
            found.setdefault("Handle", f"hdl:{match[1]}")
        elif (
            (known := recognise_identifier(text)) and known.normal and known.scheme in _KEY_SCHEMES
        ):
            found.setdefault(known.scheme, _KEY_SCHEMES[known.scheme] + known.normal)
    return next((found[kind] for kind in ("Handle", "other", "ARK", "DOI") if kind in found), None)


def detached(element: Element) -> Element:
    """`element` as the root of a document, so that paths cannot see its wrapper."""
    return element if element.getparent() is None else deepcopy(element)


class XmlDocument(Document):
    """Any XML: the fields are the children of its element, under their local names."""

    syntax = "xml"
    wrapper_identifier: str | None = None
    """An identifier that overrules the record's own."""

    def __init__(self, root: Element, mapping: str | None = None) -> None:
        self.root = root
        self.mapping = mapping
        self.fallback_identifier: str | None = None
        """What a wrapper calls the record."""

    @property
    def kind(self) -> str:  # type: ignore[override]
        namespace, _, name = str(self.root.tag).lstrip("{").rpartition("}")
        return f"<{name}> in {namespace}" if namespace else f"<{name}>"

    @property
    def identifier(self) -> str | None:  # type: ignore[override]
        return self.wrapper_identifier or self.own_identifier() or self.fallback_identifier

    def own_identifier(self) -> str | None:
        return None

    def children(self) -> list[tuple[str, Element]]:
        return [(local_name(child.tag), child) for child in self.root.iterchildren("*")]

    def fields(self, keys: Container[str] | None) -> Iterable[tuple[str, Any]]:
        fields = self.children()
        if keys is None and self.mapping is None:
            fields.insert(0, (_ATTRIBUTES, self.root))
        if keys is None or WHOLE_RECORD in keys:
            fields.append((WHOLE_RECORD, self.root))
        return fields

    def parts(self, key: str, field: Any) -> Iterable[Part]:
        if key == _ATTRIBUTES:
            return attribute_parts(field)
        # In a known format, attributes only qualify the text beside them.
        return () if key == WHOLE_RECORD else parts_of(field, attributes=self.mapping is None)

    def _texts(self, name: str) -> list[str]:
        return [text_of(field) for key, field in self.children() if key == name]


class DublinCoreDocument(XmlDocument):
    """Dublin Core in any container, however its refinements are spelled."""

    def __init__(self, root: Element, mapping: str = "dc") -> None:
        tag = str(root.tag)
        if tag.startswith("{" + QDC):
            mapping = "qdc"
        elif "worldcat.org/xmlschemas/qdc" in tag:
            mapping = "contentdm"
        elif mapping == "dc" and root.find(_ESE_FIELD) is not None:
            mapping = "ese"
        super().__init__(root, mapping)

    def children(self) -> list[tuple[str, Element]]:
        if self.root.tag in ("qualifieddc", "dc"):
            # Without namespaces, a refinement is often written as <relation type="isPartOf">.
            return [(_term(str(e.tag), e.get("type")), e) for e in self.root.iterchildren("*")]
        return [(_TERMS[child.tag], child) for child in self.root.iterchildren("*")]

    def own_identifier(self) -> str | None:
        return stable_identifier(self._texts("identifier")) or child_text(self.root, "recordID")


@lru_cache(maxsize=2048)
def _term(tag: str, refinement: str | None = None) -> str:
    """The DCMI name of ``dc:Title``, ``dcterms:issued`` or ``dc:date.issued``."""
    name = local_name(tag)
    if tag.startswith("{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"):
        return f"rdf-{name}"
    element, _, qualifier = name.lower().removeprefix("dc.").partition(".")
    qualifier = qualifier or (refinement or "").lower()
    if element not in _ROLE_NAMES:
        return name
    role = ROLES.get(_ROLE_NAMES.get(qualifier, ""))
    if role and role.element == element:
        return role.name
    return _OTHER_SPELLINGS.get(f"{element}.{qualifier}") or _ROLE_NAMES[element]


_TERMS: Memo[Any, str] = Memo(_term, most=2048, longest=200)


class FlatDocument(DublinCoreDocument):
    """A record that `flat_elements` has read. It gets a tree only if one is asked for."""

    mapping = "dc"
    fallback_identifier = None

    def __init__(self, data: bytes, names: list[str], texts: list[str]) -> None:
        self._data = data
        self._pairs = list(zip(map(_TERMS.__getitem__, names), texts, strict=True))

    @cached_property
    def root(self) -> Element:  # type: ignore[override]
        return parse_strict(self._data)

    def texts(self) -> list[tuple[str, str]]:
        return self._pairs

    def own_identifier(self) -> str | None:
        found = stable_identifier(text for key, text in self._pairs if key == "identifier")
        return found or next((text.strip() for key, text in self._pairs if key == "recordID"), "")


class ModsDocument(XmlDocument):
    def __init__(self, root: Element) -> None:
        super().__init__(root, "mods")

    def own_identifier(self) -> str | None:
        for number in self.root.iterfind("{*}recordInfo/{*}recordIdentifier"):
            if text := text_of(number).strip():
                source = number.get("source", "").strip()
                return f"({source}){text}" if source else text
        return stable_identifier(
            _with_scheme(text_of(each).strip(), each.get("type", "").lower())
            for each in self.root.iterchildren("{*}identifier")
            if each.get("invalid") != "yes"
        )


class DataCiteDocument(XmlDocument):
    """DataCite, and OpenAIRE's profile that mixes it with Dublin Core."""

    def __init__(self, root: Element) -> None:
        super().__init__(root, "openaire" if "openaire.eu" in str(root.tag) else "datacite")

    def own_identifier(self) -> str | None:
        for identifier in self.root.iterchildren("{*}identifier"):
            text, scheme = text_of(identifier).strip(), identifier.get("identifierType", "").lower()
            return stable_identifier([_with_scheme(text, scheme)])
        return None


def _with_scheme(text: str, scheme: str) -> str:
    prefix = {"hdl": "hdl:", "handle": "hdl:", "uuid": "uuid:"}.get(scheme, "")
    return text if ":" in text else prefix + text
