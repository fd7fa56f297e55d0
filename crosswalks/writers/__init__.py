"""The output formats, by name. A writer's module is loaded when it is first asked for."""

from importlib import import_module

from crosswalks.writers.base import WriteError, Writer, XmlWriter
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema
from schemas.errors import nearest

__all__ = ["WRITER_NAMES", "WriteError", "Writer", "XmlWriter", "writer_for"]

_WRITERS = {
    "oai_dc": "formats.xml.writers.dublin_core:OaiDcWriter",
    "qdc": "formats.xml.writers.dublin_core:QdcWriter",
    "marc21": "formats.marc.writers:MarcXmlWriter",
    "iso2709": "formats.marc.writers:Iso2709Writer",
    "mods": "formats.xml.writers.mods:ModsWriter",
    "oai_openaire": "formats.xml.writers.openaire:OpenAireWriter",
    "rdf": "formats.rdf.writers.rdfxml:RdfXmlWriter",
    "turtle": "formats.rdf.writers.turtle:TurtleWriter",
    "ntriples": "formats.rdf.writers.turtle:NTriplesWriter",
    "jsonld": "formats.rdf.writers.jsonld:JsonLdWriter",
    "jsonl": "writers.jsonl:JsonLinesWriter",
    "csv": "formats.tables.writer:CsvWriter",
    "ris": "formats.citations.ris:RisWriter",
    "bibtex": "formats.citations.bibtex:BibtexWriter",
}

WRITER_NAMES = tuple(_WRITERS)


def writer_for(name: str, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> Writer:
    """A writer of the format called `name`, for records filed under `attributes`."""
    if name not in _WRITERS:
        raise WriteError(
            f"There is no output format {name!r}. {nearest(name, _WRITERS)} "
            f"The formats are {', '.join(_WRITERS)}."
        )
    module, _, class_name = _WRITERS[name].partition(":")
    writer: type[Writer] = getattr(import_module(f"crosswalks.{module}"), class_name)
    return writer(attributes)
