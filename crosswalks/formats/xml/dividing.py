"""Dividing XML that describes many resources, such as a finding aid, into an item for each."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from crosswalks.formats.xml.element_values import Element
from crosswalks.readers.base import MAX_RECORD_BYTES
from crosswalks.registry_entry import load
from schemas import Item, Original
from schemas.envelope import element_bytes, local_name
from schemas.xml_repair import XmlError, parse_repaired

UNIT_SEPARATOR = "#unit-"
"""Stands between the OAI identifier of a divided record and the name of one of its units."""

MAX_DIVIDED_BYTES = 128 * 1024 * 1024
"""What is divided is parsed whole, and its tree takes about ten times as much memory."""

_CROSSREF = ("crossref", "crossref_result", "doi_batch", "doi_record", "doi_records")
_DIVIDERS = {
    "ead": ".xml.dialects.ead_units:units",
    "lidoWrap": ".xml.dialects.lido:units",
    **dict.fromkeys(_CROSSREF, ".xml.dialects.crossref:units"),
}
_ROOT = re.compile(
    rb"(?:<!DOCTYPE.{0,66000}?)?<(?:[\w.-]++:)?(?:%b)[\s>]" % "|".join(_DIVIDERS).encode(),
    re.DOTALL,
)
_LISTED = re.compile(rb'<[^>]*? gatewayUnits="([^"]*)"')


class Unit(NamedTuple):
    name: str
    """Tells it from the other units. The first needs none: it keeps the OAI identifier."""
    element: Element


def size_limit(name: str) -> int:
    """The bytes that an element of a file may take: more, if it is to be divided."""
    return MAX_DIVIDED_BYTES if name in _DIVIDERS else MAX_RECORD_BYTES


def divided(item: Item) -> Iterator[Item]:
    """An item for each resource that `item` describes. Most items describe one, and stay as is."""
    if not item.original or item.problem or not _ROOT.match(item.original.data):
        yield item
    else:
        yield from map(_within_limit, _units(item, item.original))


def _within_limit(item: Item) -> Item:
    if item.original and len(item.original.data) > MAX_RECORD_BYTES:
        return item._replace(
            original=Original("xml", item.original.data[:MAX_RECORD_BYTES]),
            problem=f"the record is over the limit of {MAX_RECORD_BYTES >> 20} MiB",
        )
    return item


def _units(item: Item, original: Original) -> Iterator[Item]:
    header = item.header
    try:
        root, mended = parse_repaired(original.data, original.encoding)
    except XmlError:
        yield item  # Mapping it will say what is wrong.
        return
    divider = _DIVIDERS.get(local_name(root.tag))
    units: list[Unit] = list(load(divider)(root, header and header.identifier)) if divider else []
    if not units:
        yield item
    elif header and len(units) > 1:
        units[0].element.set("gatewayUnits", " ".join(unit.name for unit in units[1:]))
    for number, (name, element) in enumerate(units, 1):
        own = header
        if header and number > 1:
            own = header._replace(identifier=header.identifier + UNIT_SEPARATOR + name)
        yield Item(
            Original("xml", element_bytes(element)),
            f"{item.position}, unit {number}" if len(units) > 1 else item.position,
            own,
            tuple(dict.fromkeys((*item.repairs, *mended))),
        )


def listed_units(original: Original | None) -> list[str]:
    """The names of the other units, if this is the first of a harvested record."""
    found = original and _LISTED.match(original.data)
    return found[1].decode().split() if found else []
