"""The output formats, by name. A writer's module is loaded when it is first asked for."""

from importlib import import_module

from crosswalks.writers.base import WriteError, Writer, XmlWriter
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema
from schemas.errors import nearest

__all__ = ["WRITER_NAMES", "WriteError", "Writer", "XmlWriter", "writer_for"]

_WRITERS = {
    "oai_dc": "dublin_core:OaiDcWriter",
    "qdc": "dublin_core:QdcWriter",
    "marc21": "marc:MarcXmlWriter",
    "iso2709": "marc:Iso2709Writer",
    "mods": "mods:ModsWriter",
    "oai_openaire": "openaire:OpenAireWriter",
    "rdf": "rdfxml:RdfXmlWriter",
    "turtle": "turtle:TurtleWriter",
    "ntriples": "turtle:NTriplesWriter",
    "jsonld": "jsonld:JsonLdWriter",
    "jsonl": "jsonl:JsonLinesWriter",
    "csv": "csv:CsvWriter",
    "ris": "ris:RisWriter",
    "bibtex": "bibtex:BibtexWriter",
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
    writer: type[Writer] = getattr(import_module(f"{__name__}.{module}"), class_name)
    return writer(attributes)
