"""A reference as a small tree of elements, so that mappings address it as they do XML."""

import re
from hashlib import sha256
from typing import Any

from lxml import etree

from crosswalks.formats.xml.documents import XmlDocument
from crosswalks.formats.xml.element_values import Element
from crosswalks.mapping.syntax import RecordError
from crosswalks.readers.json_scanner import MAX_DEPTH
from schemas.text import legal_xml

_NOT_IN_NAME = re.compile(r"^(?![A-Za-z_])|[^A-Za-z0-9_-]")


class ReferenceDocument(XmlDocument):
    syntax = "reference"

    def __init__(self, root: Element, mapping: str, key: str | None) -> None:
        super().__init__(root, mapping)
        self.fallback_identifier = key


def new_tree(name: str = "reference") -> Element:
    return etree.Element(name)


def add(parent: Element, name: str, text: str | None = None) -> Element:
    """A new last child. What XML does not allow in a name becomes ``_``."""
    element = etree.SubElement(parent, _NOT_IN_NAME.sub("_", name))
    element.text = text and legal_xml(text)
    return element


def add_json(parent: Element, name: str, value: Any, depth: int = 0) -> None:
    """An element for `value`, or one for each member of a list."""
    if depth > MAX_DEPTH:
        raise RecordError(f"The JSON is nested more than {MAX_DEPTH} levels deep, the limit.")
    if isinstance(value, list):
        for each in value:
            add_json(parent, name, each, depth + 1)
    elif isinstance(value, dict):
        element = add(parent, name)
        for key, each in value.items():
            add_json(element, key, each, depth + 1)
    elif value is not None:
        add(parent, name, str(value).lower() if isinstance(value, bool) else str(value))


def content_key(label: str, title: str | None) -> str | None:
    """A key from a label that other works may bear too, such as ``Smith2020``."""
    letters = re.sub(r"\W", "", (title or "").casefold())
    digest = sha256(letters.encode()).hexdigest()[:8]
    return f"{legal_xml(label)}/{digest}" if label and letters else None
