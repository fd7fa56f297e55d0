"""One described unit of an EAD 2002 or EAD3 finding aid."""

from copy import deepcopy

from lxml import etree

from crosswalks.formats.xml.dialects.ead_units import (
    containers_of,
    title_of,
    units,
    without_closing_dates,
)
from crosswalks.formats.xml.dialects.reshaping import (
    flatten,
    named,
    plain_attributes,
    take_out,
    unwrap,
)
from crosswalks.formats.xml.documents import XmlDocument
from crosswalks.formats.xml.element_values import Element
from schemas.envelope import local_name

_GROUPS = ("did", "descgrp", "add", "admininfo", "controlaccess", "daogrp", "daoset", "dateset")
_RUNNING_TEXT = ("p", "item", "unittitle", "abstract", "event", "bibref", "physloc", "unitdate")
_BLOCKS = ("lb", "p", "item", "label", "entry", "addressline", "part")


def document(root: Element) -> XmlDocument:
    """The unit's fields side by side, with those of ``did`` and ``controlaccess`` among them."""
    if local_name(root.tag) == "ead":
        if (whole := next(units(root), None)) is None:
            return XmlDocument(root, "ead")
        root = whole.element
    unit = root[-1]
    found = XmlDocument(root, "ead")
    found.fallback_identifier = root.get("key")
    if unit.get("audience") == "internal":
        found.skipped = "a unit that the finding aid marks as internal"
    plain_attributes(root)
    _add(root, "level", unit.get("otherlevel") or unit.get("level"))
    if (did := unit.find("{*}did")) is not None:
        label = title_of(unit)
        for title in did.findall("{*}unittitle"):
            did.extend(take_out(deepcopy(each)) for each in named(title, "unitdate"))
            without_closing_dates(title)
        _add(root, "label", label)
        _add(root, "containers", containers_of(did))
    root.extend(take_out(each) for each in named(unit, "dao", "daoloc", "head"))
    unwrap(root, (*_GROUPS, local_name(unit.tag)))
    for element in named(root, *_RUNNING_TEXT):
        flatten(element, _BLOCKS)
    return found


def _add(root: Element, name: str, text: str | None) -> None:
    if text:
        etree.SubElement(root, name).text = text
