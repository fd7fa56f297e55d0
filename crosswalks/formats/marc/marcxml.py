"""Parsing one MARCXML or MarcXchange record, in any namespace or none."""

from lxml import etree

from crosswalks.formats.marc.record import SUBFIELD, MarcRecord
from crosswalks.formats.marc.repairs import from_fields

_LEADER_TYPES = {"authority": "z", "holdings": "u", "classification": "w", "community": "q"}


def _local_name(node: etree._Element) -> str:
    """Empty for comments and processing instructions, whose tags are functions."""
    tag = node.tag
    return tag.rpartition("}")[2].lower() if isinstance(tag, str) else ""


def _record_in(element: etree._Element) -> etree._Element:
    """Some repositories serve each record in a collection of its own."""
    if _local_name(element) == "collection":
        return next((child for child in element if _local_name(child) == "record"), element)
    return element


def parse_element(element: etree._Element) -> MarcRecord:
    """Decodes one record, naming each repair. Raises `MarcError`."""
    record = _record_in(element)
    leader, fields = "", []
    repairs: list[str] = []
    for child in record:
        name = _local_name(child)
        if name == "datafield":
            fields.append((child.get("tag", ""), _content(child, repairs)))
        elif name == "leader" or (name == "controlfield" and child.get("tag") in ("LDR", "000")):
            leader = leader or _text(child)
        elif name == "controlfield":
            fields.append((child.get("tag", ""), _text(child)))
    marc = from_fields(leader.strip() if len(leader) > 24 else leader, fields, repairs)
    declared = _LEADER_TYPES.get(record.get("type", "").lower())
    if declared and not marc.other_kind and "245" not in marc.tags:
        return marc._replace(leader=marc.leader[:6] + declared + marc.leader[7:])
    return marc


def _content(field: etree._Element, repairs: list[str]) -> str:
    parts = [(field.get("ind1") or " ")[0] + (field.get("ind2") or " ")[0]]
    for subfield in field:
        code = subfield.get("code")
        if code is None or len(code) != 1:
            if _local_name(subfield) != "subfield":
                continue
            repairs.append("subfield-code")
            code = (code or "").strip(" $")[:1] or " "
        parts.append(code + (_text(subfield) if len(subfield) else subfield.text or ""))
    if len(parts) == 1 and (text := (field.text or "").strip()):
        parts.append("a" + text)
    return SUBFIELD.join(parts)


def _text(element: etree._Element) -> str:
    return "".join(element.itertext()) if len(element) else element.text or ""
