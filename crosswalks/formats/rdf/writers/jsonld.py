"""The JSON-LD writer, which puts the context inline."""

import msgspec

from crosswalks.formats.rdf.description import LINK, Describer
from crosswalks.formats.rdf.vocabularies import EXPORT_PREFIXES
from crosswalks.writers.base import Writer
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record


class JsonLdWriter(Writer):
    """One node of ``@graph`` a record, and a line. Every property holds an array."""

    name = "jsonld"
    media_type = "application/ld+json"
    separator = b",\n"

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._describer = Describer(attributes)

    def begin(self) -> bytes:
        return b'{"@context":%b,"@graph":[\n' % msgspec.json.encode(EXPORT_PREFIXES)

    def write(self, record: Record, uri: str | None = None) -> bytes:
        subject, statements = self._describer.describe(record, uri)
        properties: dict[str, list[object]] = {}
        for name, text, lang in statements:
            objects = properties.setdefault(name, [])
            if lang == LINK:
                objects.append({"@id": text})
            else:
                objects.append({"@value": text, "@language": lang} if lang else text)
        return msgspec.json.encode({"@id": subject, **properties} if subject else properties)

    def end(self) -> bytes:
        return b"\n]}\n"
