"""FOXML records: a Fedora object's richest description, its state and its relations."""

from base64 import b64decode
from copy import deepcopy

from lxml import etree

from crosswalks.formats.xml.documents import DublinCoreDocument, XmlDocument, detached
from crosswalks.formats.xml.element_values import Element, element_hit, text_of
from crosswalks.formats.xml.inventory import current_version
from crosswalks.formats.xml.syntax import document_of
from crosswalks.mapping.syntax import Document
from schemas.envelope import local_name
from schemas.namespaces import RDF
from schemas.text import legal_xml
from schemas.xml_repair import XmlError, parse_repaired

_FEDORA = ("DC", "RELS-EXT", "RELS-INT", "AUDIT", "POLICY")
_MEMBERSHIP = ("isMemberOf", "isMemberOfCollection", "isConstituentOf", "isSubsetOf", "isPageOf")


class FoxmlDocument(DublinCoreDocument):
    """The fields of DC, then those of RELS-EXT, then the object's ``label``."""

    def __init__(self, source: Element) -> None:
        root = etree.Element("object")
        if (dublin_core := _datastream(source, "DC")) is not None:
            root.extend(map(deepcopy, dublin_core))
        if (relations := _datastream(source, "RELS-EXT")) is not None:
            root.extend(map(deepcopy, relations.findall("*/*")))
        properties = {
            each.get("NAME", "").rpartition("#")[2]: each.get("VALUE", "")
            for each in source.iterfind("{*}objectProperties/{*}property")
        }
        etree.SubElement(root, "label").text = properties.get("label")
        super().__init__(root, "foxml")
        self._pid = legal_xml(source.get("PID", "")).strip()
        # Fedora serves neither a deleted nor an inactive object, so both are withdrawn.
        self.deleted = properties.get("state", "A")[:1].upper() in ("D", "I")
        models = [
            each.get(f"{{{RDF}}}resource", "")
            for each in root
            if local_name(each.tag) == "hasModel"
        ]
        if any(
            m.startswith("info:fedora/fedora-system:") and "FedoraObject" not in m for m in models
        ):
            self.skipped = "a Fedora content model or service, not a resource"

    def own_identifier(self) -> str | None:
        return self._pid or super().own_identifier()


def richest(source: Element) -> Document:
    """The object as its fullest descriptive datastream has it. DC is often a mere stub."""
    stub = FoxmlDocument(source)
    streams = (each for each in source.iterfind("{*}datastream") if each.get("ID") not in _FEDORA)
    contents = (content for each in streams if (content := _content(each)) is not None)
    described = [each for each in map(document_of, map(detached, contents)) if _describes(each)]
    best = max(described, key=_size, default=None)
    # Dublin Core that was derived from another format spreads the same over more elements.
    if best is None or _size(best) * 2 < _size(stub) - 1:
        return stub
    if isinstance(best, XmlDocument):
        best.wrapper_identifier = stub.identifier
        _carry_over(stub, best)
    else:
        best.identifier = stub.identifier
    best.deleted, best.skipped = stub.deleted, stub.skipped
    return best


def _describes(document: Document) -> bool:
    return document.mapping not in (None, "rdf") and not document.skipped


def _size(document: Document) -> int:
    return sum(1 for key, field in document.fields(None) for _ in document.parts(key, field))


def _carry_over(stub: FoxmlDocument, richer: XmlDocument) -> None:
    """What Fedora itself knows of an object: its identifiers, and what it is a member of."""
    if richer.mapping != "mods" and not isinstance(richer, DublinCoreDocument):
        return
    for name, element in stub.children():
        text = element_hit(element, text_of(element)).text.removeprefix("info:fedora/")
        if name == "title" and richer.mapping == "mods":
            _prefer_title(richer.root, text)
        elif name == "identifier":
            etree.SubElement(richer.root, "identifier").text = text
        elif name in _MEMBERSHIP and richer.mapping == "mods":
            host = etree.SubElement(richer.root, "relatedItem", type="host")
            etree.SubElement(host, "identifier").text = text
        elif name in _MEMBERSHIP:
            etree.SubElement(richer.root, "isPartOf").text = text


def _prefer_title(mods: Element, text: str) -> None:
    """Of several titles in MODS, the one that DC repeats is the one that the object is known by."""
    titles = mods.findall("{*}titleInfo")
    if not titles:
        etree.SubElement(etree.SubElement(mods, "titleInfo"), "title").text = text
    elif len(titles) > 1 and not any(each.get("usage") for each in titles):
        for known in [each for each in titles if text_of(each).strip() == text.strip()][:1]:
            known.set("usage", "primary")


def _datastream(source: Element, name: str) -> Element | None:
    contents = map(_content, source.iterfind(f"{{*}}datastream[@ID='{name}']"))
    return next((each for each in contents if each is not None), None)


def _content(stream: Element) -> Element | None:
    """The XML of a datastream's newest version, inline or encoded."""
    if stream.get("STATE") == "D" or (current := current_version(stream)) is None:
        return None
    if (content := current.find("{*}xmlContent/*")) is not None:
        return content
    try:
        encoded = current.findtext("{*}binaryContent") or ""
        data = b64decode(encoded) if "xml" in current.get("MIMETYPE", "xml") else b""
        return parse_repaired(data)[0] if data else None
    except (XmlError, ValueError):
        return None
