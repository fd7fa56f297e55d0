"""FOXML records: a Fedora object's current Dublin Core, its state and its relations."""

from base64 import b64decode

from lxml import etree

from crosswalks.formats.xml.documents import DublinCoreDocument
from crosswalks.formats.xml.element_values import Element
from schemas.envelope import local_name
from schemas.namespaces import RDF
from schemas.text import legal_xml
from schemas.xml_repair import XmlError, parse_repaired


class FoxmlDocument(DublinCoreDocument):
    """The fields of DC, then those of RELS-EXT, then the object's ``label``."""

    def __init__(self, source: Element) -> None:
        root = etree.Element("object")
        if (dublin_core := _datastream(source, "DC")) is not None:
            root.extend(list(dublin_core))
        if (relations := _datastream(source, "RELS-EXT")) is not None:
            root.extend(relations.findall("*/*"))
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


def _datastream(source: Element, name: str) -> Element | None:
    """The content of the newest version: the latest by date, and of equals the last."""
    for stream in source.iterfind(f"{{*}}datastream[@ID='{name}']"):
        versions = stream.findall("{*}datastreamVersion")
        if not versions or stream.get("STATE") == "D":
            continue
        current = max(reversed(versions), key=_created)
        if (content := current.find("{*}xmlContent/*")) is not None:
            return content
        try:
            return parse_repaired(b64decode(current.findtext("{*}binaryContent") or ""))[0]
        except (XmlError, ValueError):
            continue
    return None


def _created(version: Element) -> str:
    # Fedora drops trailing zeros from the fraction, and "Z" would sort after any digit.
    return version.get("CREATED", "").removesuffix("Z")
