"""A fast path that reads our own unedited RDF/XML exports without building a graph.

That is every record that one gateway harvests from another. Its properties still stand in the
order of the layout's slots, so the two are read side by side. If one checksum differs, or anything
is in the least unusual, the record is turned down here and left to `exported_values`.

This saves 47% of the CPU time of harvesting a gateway's `rdf` (docs/performance.md, "Short cuts").
"""

from typing import TYPE_CHECKING, NamedTuple

from crosswalks.formats.rdf.description import slot_field
from crosswalks.formats.rdf.exported import filed
from crosswalks.formats.rdf.vocabularies import EXPORT_PREFIXES, short_name
from crosswalks.memo import Memo
from crosswalks.roundtrip.layout import Placed, checksum, read_layout
from crosswalks.roundtrip.restoring import normal_offset, restore
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Value, clean_text
from schemas.namespaces import RDF, XML, XSI
from schemas.text import is_language_tag

if TYPE_CHECKING:
    from lxml.etree import _Element as Element


_DESCRIPTION, _ABOUT, _RESOURCE = (f"{{{RDF}}}{n}" for n in ("Description", "about", "resource"))
_ID, _LAYOUT = (f"{{{EXPORT_PREFIXES['gateway']}}}{name}" for name in ("id", "layout"))
_LANG, _LOCATION = f"{{{XML}}}lang", f"{{{XSI}}}schemaLocation"


class _Notes(NamedTuple):
    """What a slot says, as far as that does not depend on its text."""

    placed: Placed
    blank: Value
    offset: int | None
    is_own_authority: bool


_Statement = tuple[str, _Notes, str, str | None, str | None]
"""The property, notes, text, language and authority of a value."""


class Untouched(NamedTuple):
    """An export whose every statement is as its layout has it."""

    identifier: str | None
    statements: list[_Statement]

    def values(self, attributes: AttributeSchema) -> list[Value] | None:
        """None if there is no attribute for one of them."""
        values = []
        for name, (placed, blank, offset, _), text, lang, uri in self.statements:
            if (home := filed(name, placed, attributes)) is None:
                return None
            normal = blank.normal if offset is None else text[offset:].strip() or None
            scheme, qualifier = home.scheme or blank.scheme, home.qualifier or blank.qualifier
            facets = lang, scheme, uri, normal, qualifier, blank.kind
            values.append(Value(home.attribute, text, *facets))
        return values


def read_untouched(root: "Element") -> Untouched | None:
    """The record in an ``rdf:RDF`` element, or None if it is not so simple."""
    if len(root) != 1 or root.keys() not in ([], [_LOCATION]):
        return None
    node = root[0]
    if node.tag != _DESCRIPTION or not len(node) or node[-1].tag != _LAYOUT or len(node[-1]):
        return None
    *properties, layout = node
    if not properties or node.keys() not in ([], [_ABOUT]):
        return None
    identifier = node.get(_ABOUT)
    if properties[-1].tag == _ID and not len(properties[-1]):
        identifier = (properties.pop().text or "").strip() or None
    elif identifier is not None and ":" not in identifier:
        return None
    statements = _statements(properties, (layout.text or "").split())
    return Untouched(identifier, statements) if statements else None


def _statements(properties: list["Element"], slots: list[str]) -> list[_Statement] | None:
    if len(slots) != len(properties):
        return None
    statements: list[_Statement] = []
    for element, slot in zip(properties, slots, strict=True):
        name, literal_field, link_field = _NAMES[str(element.tag)]
        field, text, lang = literal_field, element.text or "", None
        if keys := element.keys():
            if keys == [_RESOURCE]:
                field, text = link_field, element.get(_RESOURCE, "")
            elif keys != [_LANG] or not is_language_tag(lang := element.get(_LANG, "")):
                return None
        text = clean_text(text)
        head, _, noted = slot.partition(";")
        digest = checksum(f"{text}@{lang.lower()}" if lang else text)
        if len(element) or not text or head != f"{field}:{digest}":
            return None
        if noted != "+":
            notes = _NOTES[noted]
            uri = text if notes.is_own_authority else notes.blank.uri
            statements.append((name, notes, text, lang, uri))
        elif statements:  # the authority of the value before
            statements[-1] = (*statements[-1][:4], text)
        else:
            return None
    return statements


def _names(tag: str) -> tuple[str, str, str]:
    name = short_name(tag[1:].replace("}", "", 1))
    return name, slot_field(name, False), slot_field(name, True)


def _notes(noted: str) -> _Notes:
    slot = read_layout(f":;{noted}" if noted else ":")[0]
    placed = Placed(0, slot, True)
    blank = restore(Value("", ""), placed, DEFAULT_ATTRIBUTES)
    return _Notes(placed, blank, normal_offset(slot.notes), slot.notes.get("u") == "")


_NAMES = Memo(_names, most=512, longest=200)
_NOTES = Memo(_notes, most=2048, longest=200)
