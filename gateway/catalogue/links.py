"""The formats that a record's permanent link offers, and the record as a document."""

from functools import cache

from crosswalks.registry import Format, formats
from crosswalks.writers import XmlWriter, writer_for
from crosswalks.writers.markup import DECLARATION
from schemas import AttributeSchema, Record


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
