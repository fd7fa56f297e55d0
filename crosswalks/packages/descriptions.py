"""What a record's own description says about access to its files."""

from collections.abc import Iterator

import msgspec

from crosswalks.formats.xml.element_values import Element, text_of
from crosswalks.packages.access import OPEN, Rule, stated_rule
from schemas import Item
from schemas.envelope import local_name
from schemas.xml_repair import XmlError, parse_repaired


def root_of(item: Item) -> Element | None:
    """None if the item is not sound XML. Mapping it will say why."""
    if item.problem or item.original is None or not item.original.data.lstrip().startswith(b"<"):
        return None
    try:
        return parse_repaired(item.original.data, item.original.encoding)[0]
    except XmlError:
        return None


def cells_of(item: Item) -> list[tuple[str, str]]:
    """The headings and texts of a row. Other items have none."""
    if item.original is None or item.original.format != "table-row":
        return []
    return msgspec.json.decode(item.original.data, type=list[tuple[str, str]])


def described_rule(item: Item) -> Rule:
    if cells := cells_of(item):
        return stated_rule(cells)
    root = root_of(item)
    return OPEN if root is None else stated_rule(fields_of(root))


def fields_of(root: Element) -> Iterator[tuple[str, str]]:
    """The names and texts of XML in any of the usual vocabularies."""
    for element in root.iter("{*}*"):
        name, get = local_name(element.tag), element.get
        if len(element) or name in ("binData", "binaryContent"):
            continue
        if name in ("field", "dcvalue"):
            parent = element.getparent()
            schema = get("mdschema") or (parent is not None and parent.get("schema")) or "dc"
            name = f"{schema}.{get('element')}.{get('qualifier', '')}".removesuffix(".none")
        elif name == "accessCondition":
            name = get("type", name)
        elif name == "date":
            name = get("dateType", name)
        elif name == "subfield" and (field := element.getparent()) is not None:
            is_access_note = field.get("tag") == "506" and get("code") in ("a", "f")
            name = "access" if is_access_note else name
        elif name == "valueString" and (statement := element.getparent()) is not None:
            name = _property(statement)
        elif name == "statement":
            name = _property(element)
        links = [str(text) for key, text in element.items() if _is_link(str(key))]
        yield name, next((each for each in links if "access" in each.lower()), text_of(element))


def _property(statement: Element) -> str:
    """Of a statement in the Eprints profile that SWORD deposits use."""
    uris = (str(text) for key, text in statement.items() if str(key).endswith("propertyURI"))
    return next(uris, "").rpartition("/")[2]


def _is_link(attribute: str) -> bool:
    return local_name(attribute) in ("href", "resource", "valueURI", "rightsURI", "uri")
