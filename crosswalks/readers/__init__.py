"""The input formats, by name and by content. A reader's module is loaded when first needed."""

from importlib import import_module

from crosswalks.readers.base import Reader, ReadError, Reading
from schemas.errors import nearest

__all__ = ["READER_NAMES", "ReadError", "Reader", "Reading", "detect_reader", "reader_for"]

# In the order of trial: the formats that are surest of themselves come first.
_READERS = {
    "iso2709": "marc.readers.iso2709:READER",
    "mrk": "marc.readers.mrk:READER",
    "alephseq": "marc.readers.alephseq:READER",
    "marcjson": "marc.readers.marcjson:READER",
    "rdfxml": "rdf.readers:RDFXML",
    "xml": "xml.reader:READER",
    "jsonld": "rdf.readers:JSONLD",
    "jsonl": "tables.readers:JSONL",
    "ntriples": "rdf.readers:NTRIPLES",
    "turtle": "rdf.readers:TURTLE",
    "xlsx": "tables.readers:XLSX",
    "csv": "tables.readers:CSV",
}
_XML_KINDS = "marcxml marcxchange oai oai-pmh sru dc oai_dc qdc mods mets dim xoai foxml datacite"
_OTHER_NAMES = {
    **dict.fromkeys(_XML_KINDS.split(), "xml"),
    "marc": "iso2709",
    "mrc": "iso2709",
    "rdf": "rdfxml",
    "ttl": "turtle",
    "nt": "ntriples",
    "tsv": "csv",
}

READER_NAMES = tuple(_READERS)


def reader_for(name: str) -> Reader:
    """The reader of the format called `name`."""
    key = _OTHER_NAMES.get(name.lower(), name.lower())
    if key not in _READERS:
        raise ReadError(
            f"There is no input format {name!r}. {nearest(name, [*_READERS, *_OTHER_NAMES])} "
            f"The formats are {', '.join(_READERS)}."
        )
    module, _, attribute = _READERS[key].partition(":")
    reader: Reader = getattr(import_module(f"crosswalks.formats.{module}"), attribute)
    return reader


def detect_reader(head: bytes) -> Reader | None:
    """The first reader that recognises a file by `head`, as `Reader.recognises` takes it."""
    return next((each for each in map(reader_for, _READERS) if each.recognises(head)), None)
