"""The target of a record's permanent link, and the record as a document."""

from typing import NamedTuple
from urllib.parse import quote

from crosswalks.writers import XmlWriter, writer_for
from crosswalks.writers.markup import DECLARATION
from schemas import AttributeSchema, Record
from schemas.text import is_web_link


class Form(NamedTuple):
    """A form, other than a web page, in which a record can be had."""

    writer: str
    media_type: str


FORMS = {
    "rdf": Form("rdf", "application/rdf+xml"),
    "jsonld": Form("jsonld", "application/ld+json"),
    "ttl": Form("turtle", "text/turtle"),
    "nt": Form("ntriples", "application/n-triples"),
    "marcxml": Form("marc21", "application/marcxml+xml"),
    "mrc": Form("iso2709", "application/marc"),
    "mods": Form("mods", "application/mods+xml"),
    "dc": Form("oai_dc", "application/xml"),
    "qdc": Form("qdc", "application/xml"),
}
"""By suffix."""

_RESOLVERS = {
    "DOI": "https://doi.org/",
    "Handle": "https://hdl.handle.net/",
    "ARK": "https://n2t.net/",
}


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
