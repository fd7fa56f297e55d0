"""The Eprints profile of Dublin Core (EPDCX), in which SWORD deposits describe themselves."""

import re

from lxml import etree

from crosswalks.formats.xml.documents import DublinCoreDocument
from crosswalks.formats.xml.element_values import Element, text_of
from schemas.namespaces import DCTERMS, XML

_EPDCX = "{http://purl.org/eprint/epdcx/2006-11-16/}"
_TERM = re.compile(r"https?://purl\.org/(?:dc/elements/1\.1|dc/terms|eprint/terms)/([A-Za-z]+)")
_AS_DUBLIN_CORE = {"copyrightHolder": "rightsHolder"}


def eprints_document(wrapper: Element) -> DublinCoreDocument | None:
    """The statements about the work and its expressions, as one flat description."""
    root = etree.Element("qualifieddc")
    for statement in wrapper.iter(f"{_EPDCX}statement"):
        term = _TERM.fullmatch(statement.get(f"{_EPDCX}propertyURI", ""))
        uri = statement.get(f"{_EPDCX}valueURI", "")
        if term is None or "/entityType/" in uri:
            continue
        tag = f"{{{DCTERMS}}}{_AS_DUBLIN_CORE.get(term[1], term[1])}"
        strings = statement.findall(f"{_EPDCX}valueString")
        for string in strings:
            element = etree.SubElement(root, tag)
            element.text = text_of(string).strip()
            if language := string.get(f"{{{XML}}}lang"):
                element.set(f"{{{XML}}}lang", language)
        if uri and not strings:
            etree.SubElement(root, tag).text = uri
    return DublinCoreDocument(root, "qdc") if len(root) else None
