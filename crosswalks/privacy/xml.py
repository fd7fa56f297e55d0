"""Cutting private elements out of XML: DSpace, MODS, METS, FOXML and any other."""

from collections.abc import Iterator

from lxml import etree

from crosswalks.formats.marc.marcxml import parse_element
from crosswalks.formats.xml.element_values import Element
from crosswalks.privacy.marc import public_marc
from crosswalks.privacy.rules import Privacy
from schemas import Original
from schemas.envelope import local_name
from schemas.xml_repair import parse_repaired

_DESCRIPTIVE_DATASTREAMS = ("DC", "RELS-EXT", "MODS", "descMetadata")
_KINDS = ("type", "localtype", "displayLabel", "qualifier")
_PICA_TAGS = {"datafield": "tag", "tag": "id"}
_PICA_STAFF_NOTES = ("047A", "220B")


def cut_xml(original: Original, privacy: Privacy, administrative: bool) -> Original:
    root = parse_repaired(original.data, original.encoding)[0]
    if not (private := list(_private_in(root, privacy, administrative))):
        return original
    for element in private:
        _remove(element)
    return Original("xml", etree.tostring(root, encoding="utf-8"))


def _private_in(parent: Element, privacy: Privacy, administrative: bool) -> Iterator[Element]:
    for element in parent.iterchildren("*"):
        text = "" if element.find("*") is not None else "".join(map(str, element.itertext()))
        if (
            element.get("audience") == "internal"  # EAD
            or privacy.hides(*_names(element), text=text, administrative=administrative)
            or (administrative and _is_administrative(element))
            or _is_private_marc(element, privacy)
        ):
            yield element
        else:
            yield from _private_in(element, privacy, administrative)


def _remove(element: Element) -> None:
    """The text that follows it stays."""
    parent, before = element.getparent(), element.getprevious()
    assert parent is not None
    if element.tail and element.tail.strip():
        if before is None:
            parent.text = (parent.text or "") + element.tail
        else:
            before.tail = (before.tail or "") + element.tail
    parent.remove(element)


def _names(element: Element) -> list[str]:
    """What a librarian may call an element."""
    name, parent = local_name(element.tag), element.getparent()
    assert parent is not None
    if name in ("field", "dcvalue") and element.get("element"):  # DSpace's dim and dublin_core
        schema = element.get("mdschema") or parent.get("schema") or "dc"
        qualifier = element.get("qualifier", "none")
        steps = [schema, element.get("element", ""), *([qualifier] * (qualifier != "none"))]
        return [".".join(steps), ".".join(steps[1:])]
    if name == "element" and element.find("{*}field[@name='value']") is not None:
        # In xoai, elements nest as schema, element, qualifier if any, and language.
        steps = [above.get("name", "") for above in element.iterancestors("{*}element")][::-1]
        steps += [element.get("name", "")] * (len(steps) < 2)
        return [".".join(steps), ".".join(steps[1:])]
    names = [name, f"{element.prefix}:{name}", f"{local_name(parent.tag)}/{name}"]
    names += [f"{name}.{kind}" for key, kind in element.items() if local_name(key) in _KINDS]
    if tag := _pica_tag(element):
        names.append(tag)
    elif tag := _pica_tag(parent):
        names.append(f"{tag}${element.get('code') or element.get('id')}")
    if name in ("field", "property") and (own := element.get("name") or element.get("NAME")):
        names.append(own.rpartition("#")[2])
    return names


def _pica_tag(element: Element) -> str | None:
    """The tag of a field of PICA XML or PPXML."""
    key = _PICA_TAGS.get(local_name(element.tag))
    return tag if key and len(tag := element.get(key, "")) == 4 else None


def _is_administrative(element: Element) -> bool:
    name = local_name(element.tag)
    if _pica_tag(element) in _PICA_STAFF_NOTES:
        return True
    if name == "datastream":
        return element.get("ID") not in _DESCRIPTIVE_DATASTREAMS or element.get("STATE") == "D"
    if name == "datastreamVersion":
        return _is_superseded(element)
    if name == "rightsMD":  # DSpace packs the licence that the depositor signed.
        return element.find(".//{*}binData") is not None
    if name == "agent":
        return element.get("TYPE") == "INDIVIDUAL"
    if name == "element":
        above = next(element.iterancestors("{*}element"), None)
        return above is None and element.get("name") == "license"
    return (
        name in ("digiprovMD", "sourceMD", "techMD", "fileSec") or element.get("shareable") == "no"
    )


def _is_superseded(version: Element) -> bool:
    """An earlier version of a FOXML datastream holds what its editors took out."""
    created = version.get("CREATED", "").removesuffix("Z")

    def dates(*, preceding: bool) -> Iterator[str]:
        for other in version.itersiblings(str(version.tag), preceding=preceding):
            yield other.get("CREATED", "").removesuffix("Z")

    return any(each > created for each in dates(preceding=True)) or any(
        each >= created for each in dates(preceding=False)
    )


def _is_private_marc(element: Element, privacy: Privacy) -> bool:
    """A MARC record that stands beside the description that is mapped, as METS allows."""
    if local_name(element.tag) != "record" or (field := element.find("{*}datafield")) is None:
        return False
    if _pica_tag(field):
        return False
    marc = parse_element(element)
    return public_marc(marc, privacy, with_logs=True) is not marc
