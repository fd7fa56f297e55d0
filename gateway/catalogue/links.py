"""The target of a record's permanent link, and the record as a document."""

from functools import cache
from urllib.parse import quote

from crosswalks.registry import Format, formats
from crosswalks.writers import XmlWriter, writer_for
from crosswalks.writers.markup import DECLARATION
from schemas import AttributeSchema, Record
from schemas.text import is_web_link

_RESOLVERS = {
    "DOI": "https://doi.org/",
    "Handle": "https://hdl.handle.net/",
    "ARK": "https://n2t.net/",
}


@cache
def link_formats() -> dict[str, Format]:
    """The formats that a permanent link offers, by suffix, in order of preference."""
    ordered = sorted(formats(), key=lambda each: each.preference)
    return {each.suffix: each for each in ordered if each.link}


def citation_formats() -> dict[str, Format]:
    """The formats in which a record can be downloaded as a citation, by suffix."""
    return {each.suffix: each for each in formats() if each.citation}


def record_document(
    record: Record, writer_name: str, attributes: AttributeSchema, uri: str | None = None
) -> bytes:
    """A whole document that holds one record, whose permanent link is `uri`."""
    writer = writer_for(writer_name, attributes)
    if isinstance(writer, XmlWriter):
        return DECLARATION.encode() + writer.element(record, uri)
    return writer.begin() + writer.write(record, uri) + writer.end()


def content_url(record: Record, attributes: AttributeSchema) -> str | None:
    """The object at its home library: the record's first link, else a number that resolves."""
    values = [v for v in attributes.values(record, "identifier") if v.qualifier != "thumbnail"]
    for value in values:
        if is_web_link(value.text):
            return value.text
    for value in values:
        number = quote(value.normal or "", safe="/:")
        if number and value.scheme in _RESOLVERS:
            return _RESOLVERS[value.scheme] + number
        if number.lower().startswith("urn:nbn:"):
            return "https://nbn-resolving.org/" + number
    return None
