"""Profiles of Dublin Core: ETD-MS and xMetaDissPlus for theses, and Europeana's ESE."""

from functools import partial

from crosswalks.formats.xml.dialects.reshaping import plain_attributes
from crosswalks.formats.xml.documents import DublinCoreDocument, XmlDocument, stable_identifier
from crosswalks.formats.xml.element_values import Element, text_of
from schemas.namespaces import XSI

etdms = partial(DublinCoreDocument, mapping="etdms")
ese = partial(DublinCoreDocument, mapping="ese")


def xmetadiss(root: Element) -> XmlDocument:
    """``xsi:type`` becomes ``encoding``, without its prefix, since ``ddb:type`` is used too."""
    for element in root.iter("*"):
        if encoding := element.attrib.pop(f"{{{XSI}}}type", ""):
            element.set("encoding", encoding.rpartition(":")[2])
    plain_attributes(root)
    found = XmlDocument(root, "xmetadissplus")
    own = root.iterfind("{*}identifier[@encoding]")
    found.fallback_identifier = stable_identifier(map(text_of, own))
    return found
