"""A whole OAI-PMH response as one repaired XML tree, in the shape that the protocol prescribes.

Sickle's classes look for fixed paths in the OAI-PMH namespace, and fail on anything else.
"""

from collections.abc import Iterator

from lxml import etree
from sickle.response import XMLParser

from harvester.response import parse_envelope
from schemas.envelope import local_name, read_header, read_piece, read_record
from schemas.namespaces import OAI
from schemas.xml_encoding import to_utf8
from schemas.xml_repair import XmlError, parse_repaired, parse_strict
from schemas.xml_salvage import Piece

_CONTAINERS = ("metadata", "about", "description", "setDescription")
"""The elements whose content is in other namespaces."""


def repaired_tree(body: bytes, verb: str, charset: str | None) -> etree._Element:
    """The tree of a body that `read_response` has accepted, less the items that have a problem."""
    root, pieces, _ = parse_envelope(to_utf8(body, charset)[0], verb)
    root = _without_indentation(root)
    entries = []
    for piece in pieces:
        try:
            entries.append(_without_indentation(parse_repaired(piece.data)[0]))
        except XmlError:
            entries += _tombstone(piece)
    entries += _entries(root)
    tokens = root.findall("{*}resumptionToken") + root.findall("*/{*}resumptionToken")
    lists = root.findall("{*}" + verb) or [etree.SubElement(root, verb)]
    for element in (*entries, *tokens, *root.findall("{*}error"), *root.findall("*/{*}error")):
        if (parent := element.getparent()) is not None:
            parent.remove(element)
    for entry in entries:
        if (sound := _conforming(entry, verb)) is not None:
            lists[0].append(sound)
    for token in tokens[-1:]:
        token.text = (token.text or "").strip() or None
        lists[0].append(token)
    _qualify(root)
    return root


def _without_indentation(element: etree._Element) -> etree._Element:
    """Sickle's parser drops the white space between elements, which shows in `raw` and values."""
    parser: etree.XMLParser = XMLParser
    return etree.fromstring(etree.tostring(element, encoding="utf-8"), parser)


def _tombstone(piece: Piece) -> list[etree._Element]:
    """The header of a record beyond repair, if it is a deletion and so needs nothing more."""
    header = read_piece(piece).header
    if not (header and header.deleted):
        return []
    element = etree.Element("header", status="deleted")
    parts = [("identifier", header.identifier), ("datestamp", header.datestamp)]
    for name, text in parts + [("setSpec", spec) for spec in header.sets]:
        etree.SubElement(element, name).text = text
    return [element]


def _entries(parent: etree._Element) -> Iterator[etree._Element]:
    """Records and headers, even outside the verb's element or in a wrapper of the server's own."""
    for child in parent.iterchildren("*"):
        if local_name(child.tag) in ("record", "header"):
            yield child
        elif parent.getparent() is None or child.find("{*}record") is not None:
            yield from _entries(child)


def _conforming(entry: etree._Element, verb: str) -> etree._Element | None:
    """A record or a header as `verb` should have listed it, or None if it cannot be read."""
    record = entry
    if local_name(entry.tag) == "header":
        record = etree.Element(f"{{{OAI}}}record", nsmap={None: OAI})
        record.append(entry)
    heading = record.find("{*}header")
    if heading is None or (header := read_header(heading)) is None:
        return None
    if header.deleted:
        heading.set("status", "deleted")
    for part in heading.iterchildren("*"):
        part.text = (part.text or "").strip() or None
        if local_name(part.tag) == "datestamp":
            part.text = header.datestamp or part.text
    if verb == "ListIdentifiers":
        return heading
    item = read_record(record)
    if item.problem:
        return None
    metadata = record.find("{*}metadata")
    if item.original and metadata is not None and not _holds_one_payload(metadata):
        metadata.clear()
        metadata.append(parse_strict(item.original.data))
    return record


def _holds_one_payload(metadata: etree._Element) -> bool:
    """False of escaped XML, loose fields, a leading comment, or the envelope's own namespace."""
    tag = metadata[0].tag if len(metadata) == 1 else None
    return isinstance(tag, str) and not tag.startswith(f"{{{OAI}}}")


def _qualify(element: etree._Element) -> None:
    """Put the envelope in the OAI-PMH namespace, which some servers omit or misspell."""
    name = local_name(element.tag)
    if element.tag != (tag := f"{{{OAI}}}{name}"):
        element.tag = tag
    if name not in _CONTAINERS:
        for child in element.iterchildren("*"):
            _qualify(child)
