"""DSpace records with ``schema.element.qualifier`` fields: dim, xoai and dublin_core."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

from crosswalks.formats.xml.documents import XmlDocument, stable_identifier
from crosswalks.formats.xml.element_values import Element, text_of
from schemas.envelope import local_name
from schemas.namespaces import XML
from schemas.text import is_web_link

_NO_VALUE = (None, "", "none", "*")
_NOT_IN_NAME = re.compile(r"^(?=[^a-z])|[^a-z0-9_.-]")
# Beside the metadata, xoai describes the item's files and the repository itself.
_NOT_METADATA = ("bundles", "others", "repository", "license")


class _Field(NamedTuple):
    name: str
    qualifier: str | None
    lang: str | None
    text: str
    authority: str | None = None


class DSpaceDocument(XmlDocument):
    """All three as one flat form: ``<dc.contributor qualifier="author" xml:lang="en">``."""

    def __init__(self, source: Element) -> None:
        root = etree.Element("item")
        fields = _xoai(source) if local_name(source.tag) == "metadata" else _flat(source)
        for field in fields:
            element = etree.SubElement(root, _NOT_IN_NAME.sub("_", field.name.lower()))
            element.text = field.text
            if field.qualifier and field.qualifier.lower() not in _NO_VALUE:
                element.set("qualifier", field.qualifier.lower())
            if field.lang and field.lang not in _NO_VALUE:
                element.set(f"{{{XML}}}lang", field.lang)
            if field.authority and is_web_link(field.authority):
                element.set("uri", field.authority)
        super().__init__(root, "dspace")

    def own_identifier(self) -> str | None:
        handles = [f"hdl:{text.strip()}" for text in self._texts("others.handle")]
        identifiers = sorted(
            self.root.iterchildren("dc.identifier"), key=lambda e: e.get("qualifier") != "uri"
        )
        return stable_identifier([*handles, *map(text_of, identifiers)])


def _flat(source: Element) -> Iterator[_Field]:
    for field in source.iter("{*}field", "{*}dcvalue"):
        parent = field.getparent()
        schema = field.get("mdschema") or (parent is not None and parent.get("schema")) or "dc"
        yield _Field(
            f"{schema}.{field.get('element', '')}",
            field.get("qualifier"),
            field.get("lang") or field.get("language"),
            text_of(field),
            field.get("authority"),
        )


def _xoai(source: Element) -> Iterator[_Field]:
    for schema in source.iterchildren("{*}element"):
        if schema.get("name") not in _NOT_METADATA:
            yield from _xoai_values(schema)
        elif schema.get("name") == "others":
            for handle in schema.iterfind("{*}field[@name='handle']"):
                yield _Field("others.handle", None, None, text_of(handle))
        elif schema.get("name") == "bundles":
            for bundle in schema.iterfind("{*}element[{*}field='THUMBNAIL']"):
                for url in bundle.iterfind(".//{*}field[@name='url']"):
                    yield _Field("bundles.thumbnail", None, None, text_of(url))


def _xoai_values(schema: Element) -> Iterator[_Field]:
    """Elements nest as schema, element, qualifier if any, and language."""
    for field in schema.iterfind(".//{*}field[@name='value']"):
        names = [above.get("name", "") for above in field.iterancestors("{*}element")][::-1]
        if len(names) < 2:
            continue
        after = field.getnext()
        authority = after.text if after is not None and after.get("name") == "authority" else None
        lang = names[-1] if len(names) > 2 else None
        yield _Field(".".join(names[:2]), ".".join(names[2:-1]), lang, text_of(field), authority)
