"""Reading our own RDF exports back into the records that they were written from."""

from itertools import pairwise

from crosswalks.formats.rdf.description import slot_field
from crosswalks.formats.rdf.nodes import Node
from crosswalks.formats.rdf.terms import decode
from crosswalks.formats.rdf.vocabularies import (
    DETAIL_PROPERTIES,
    PREFIXES,
    attribute_name,
    short_name,
)
from crosswalks.mapping.headings import match_heading
from crosswalks.mapping.syntax import Hit
from crosswalks.roundtrip.layout import Placed, arrange, checksum, read_layout
from crosswalks.roundtrip.restoring import noted_attribute, restore
from schemas import ROLES, AttributeSchema, Value, clean_text

LAYOUT = f"<{PREFIXES['gateway']}layout>"

_DETAIL_OF = {name: qualifier for qualifier, name in DETAIL_PROPERTIES.items()}


def slot_key(predicate: str, term: str) -> tuple[str, str]:
    """The field and checksum under which a layout knows a statement."""
    text, lang, _ = decode(term)
    return _key(short_name(predicate), clean_text(text), lang, term[0] != '"')


def _key(name: str, text: str, lang: str | None, is_link: bool) -> tuple[str, str]:
    return slot_field(name, is_link), checksum(f"{text}@{lang.lower()}" if lang else text)


def exported_values(
    root: Node, layout: str, attributes: AttributeSchema
) -> tuple[list[Value], bool]:
    """The values, and whether every statement found an attribute."""
    found = []
    for name, node in root.statements():
        if name != "rdf:type" and not name.startswith("gateway:"):
            is_link = node.iri is not None
            for hit in [Hit(node.iri or "")] if is_link else node.hits():
                if text := clean_text(hit.text):
                    found.append((name, text, hit.lang, is_link, hit.uri))
    keys = [_key(*each[:4]) for each in found]
    values: list[Value] = []
    complete = True
    slots = read_layout(layout)
    owner = {id(slot): before for before, slot in pairwise(slots)}
    previous = None
    for placed in arrange(slots, keys, ordered=False):
        name, text, lang, is_link, uri = found[placed.found]
        slot = placed.slot
        if slot and "+" in slot.notes and previous and previous is owner.get(id(slot)):
            values[-1] = values[-1]._replace(uri=text)  # the authority of the value before
            continue
        previous = None
        if (blank := filed(name, placed, attributes)) is None:
            complete = False
            continue
        spelled = slot.notes.get("l", "") if slot else ""
        if is_link and (slot is None or "+" in slot.notes):
            uri = text
        value = blank._replace(text=text, uri=uri, lang=spelled if _same(spelled, lang) else lang)
        value = restore(value, placed, attributes)
        values.append(value if lang else value._replace(lang=None))
        previous = slot
    return values, complete


def _same(spelled: str, lang: str | None) -> bool:
    return lang is not None and spelled.lower() == lang.lower()


def filed(name: str, placed: Placed, attributes: AttributeSchema) -> Value | None:
    """A value without text, under the attribute that the property `name` stands for."""
    prefix, _, local_name = name.rpartition(":")
    qualifier = _DETAIL_OF.get(name)
    if noted := noted_attribute(placed, attributes):
        return Value(noted, "", qualifier=qualifier)
    if prefix == "local":
        attribute = attributes.find(attribute_name(local_name))
    elif qualifier or (prefix in ("dc", "dcterms") and local_name in ROLES):
        attribute = attributes.for_role("description" if qualifier else local_name)
    else:
        target = match_heading(local_name, attributes)
        return target and Value(
            target.attribute, "", None, target.scheme, qualifier=target.qualifier
        )
    return Value(attribute.id, "", qualifier=qualifier) if attribute else None
