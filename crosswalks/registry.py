"""The list of formats. Import, export, OAI-PMH, SRU, links, commands and forms all read it."""

from collections.abc import Iterator
from functools import cache

from crosswalks.registry_entry import Format, LazySyntax, SruSchema, XmlRoot
from schemas.plugins import load_plugins

__all__ = ["Format", "LazySyntax", "SruSchema", "XmlRoot", "formats"]

_MARC = LazySyntax("marc", ".marc.syntax:SYNTAX")
_XML = LazySyntax("xml", ".xml.syntax:SYNTAX")
_RDF = LazySyntax("rdf", ".rdf.syntax:SYNTAX")
_TABLE = LazySyntax("table", ".tables.syntax:SYNTAX")

_DC_ROOTS = (
    *map(XmlRoot, ("dc", "oai_dc", "simpledc", "qualifieddc", "qdc", "dcterms", "olac")),
    XmlRoot("thesis", ("etdms",)),
)
_MARC_ROOT = XmlRoot(
    "record", ("/marc21/slim", "marcxchange"), ("leader", "controlfield", "datafield")
)
_DATACITE_ROOT = XmlRoot(
    "resource",
    ("openaire.eu", "datacite.org"),
    ("identifier", "creators", "titles"),
    any_namespace=False,
)
_DSPACE_ROOTS = (
    *map(XmlRoot, ("dim", "dublin_core", "simple_archive_item")),
    XmlRoot("metadata", ("/xoai",), ("element",)),
)

# In the order in which they are shown. Each entry has its reading side first, then its writing.
# fmt: off
BUILT_IN = (
    Format("oai_dc", "Dublin Core", "dc", "application/xml", aliases=("dc",),
           roots=_DC_ROOTS, document=".xml.documents:DublinCoreDocument",
           writer=".xml.writers.dublin_core:OaiDcWriter", oai=True,
           sru=SruSchema("dc", "info:srw/schema/1/dc-v1.1",
                         ("info:srw/schema/1/dc-schema", "http://purl.org/dc/elements/1.1/")),
           link=True, preference=90, link_text="DC"),
    Format("qdc", "Qualified Dublin Core", "qdc", "application/xml",
           roots=_DC_ROOTS, document=".xml.documents:DublinCoreDocument",
           writer=".xml.writers.dublin_core:QdcWriter", oai=True, link=True),
    Format("marc21", "MARCXML", "marcxml", "application/marcxml+xml",
           aliases=("marcxml", "marcxchange"),
           roots=(_MARC_ROOT,), document=".marc.syntax:document_from_element",
           writer=".marc.writers:MarcXmlWriter", oai=True,
           sru=SruSchema("marcxml", "info:srw/schema/1/marcxml-v1.1",
                         ("marc21", "http://www.loc.gov/MARC21/slim",
                          "info:srw/schema/1/marcxml-1.1")),
           link=True, preference=50, link_text="MARCXML"),
    Format("iso2709", "MARC (ISO 2709)", "mrc", "application/marc", aliases=("marc", "mrc"),
           reader=".marc.readers.iso2709:READER", detection=10,
           syntax=_MARC, originals={"iso2709": "mrc"},
           writer=".marc.writers:Iso2709Writer", link=True, preference=50),
    Format("mrk", "MarcEdit (.mrk)", "mrk",
           reader=".marc.readers.mrk:READER", detection=10,
           syntax=_MARC, originals={"mrk": "mrk"}),
    Format("alephseq", "Aleph Sequential",
           reader=".marc.readers.alephseq:READER", detection=10,
           syntax=_MARC, originals={"aleph": "txt"}),
    Format("marcjson", "MARC-in-JSON", "json",
           reader=".marc.readers.marcjson:READER", detection=20,
           syntax=_MARC, originals={"marc-json": "json"}),
    Format("xml", "XML", "xml", aliases=("oai", "oai-pmh", "sru"),
           reader=".xml.reader:READER", detection=60, syntax=_XML, originals={"xml": "xml"}),
    Format("mods", "MODS", "mods", "application/mods+xml",
           roots=(XmlRoot("mods"),), document=".xml.documents:ModsDocument",
           writer=".xml.writers.mods:ModsWriter", oai=True,
           sru=SruSchema("mods", "http://www.loc.gov/mods/v3",
                         tuple(f"info:srw/schema/1/mods-v3.{minor}" for minor in range(9))),
           link=True, preference=50, link_text="MODS"),
    Format("datacite", "DataCite",
           roots=(_DATACITE_ROOT,), document=".xml.documents:DataCiteDocument"),
    Format("dspace", "DSpace", aliases=("dim", "xoai"),
           roots=_DSPACE_ROOTS, document=".xml.dspace:DSpaceDocument"),
    Format("foxml", "FOXML",
           roots=(XmlRoot("digitalObject", ("foxml",), ("objectProperties",)),),
           document=".xml.foxml:richest"),
    Format("mets", "METS and other wrappers",
           roots=(XmlRoot("mets"), XmlRoot("DIDL"), XmlRoot("oai_datacite")),
           document=".xml.syntax:unwrapped"),
    Format("rdfxml", "RDF/XML", "rdf", "application/rdf+xml", aliases=("rdf",),
           reader=".rdf.readers:RDFXML", detection=30,
           roots=(XmlRoot("RDF"),), document=".rdf.syntax:document_from_element",
           writer=".rdf.writers.rdfxml:RdfXmlWriter", written_as="rdf", oai=True,
           link=True, preference=10, link_text="RDF"),
    Format("oai_openaire", "OpenAIRE", media_type="application/xml",
           writer=".xml.writers.openaire:OpenAireWriter", oai=True),
    Format("turtle", "Turtle", "ttl", "text/turtle", aliases=("ttl",),
           reader=".rdf.readers:TURTLE", detection=80,
           writer=".rdf.writers.turtle:TurtleWriter", link=True, preference=30),
    Format("ntriples", "N-Triples", "nt", "application/n-triples", aliases=("nt",),
           reader=".rdf.readers:NTRIPLES", detection=75,
           syntax=_RDF, originals={"ntriples": "txt"},
           writer=".rdf.writers.turtle:NTriplesWriter", link=True, preference=40),
    Format("jsonld", "JSON-LD", "jsonld", "application/ld+json",
           reader=".rdf.readers:JSONLD", detection=65,
           writer=".rdf.writers.jsonld:JsonLdWriter",
           link=True, preference=20, link_text="JSON-LD"),
    Format("jsonl", "JSON Lines", "jsonl", "application/jsonl",
           reader=".tables.readers:JSONL", detection=70,
           syntax=_TABLE, originals={"jsonl": "json"},
           writer="crosswalks.writers.jsonl:JsonLinesWriter"),
    Format("csv", "CSV / TSV", "csv", "text/csv", aliases=("tsv",),
           reader=".tables.readers:CSV", detection=90, syntax=_TABLE, originals={"csv": "txt"},
           writer=".tables.writer:CsvWriter"),
    Format("xlsx", "Excel (.xlsx)", "xlsx", reader=".tables.readers:XLSX", detection=85),
    Format("ris", "RIS", "ris", "application/x-research-info-systems",
           writer=".citations.ris:RisWriter", citation=True),
    Format("bibtex", "BibTeX", "bib", "application/x-bibtex",
           writer=".citations.bibtex:BibtexWriter", citation=True),
)
# fmt: on


@cache
def formats() -> tuple[Format, ...]:
    """The built-in formats, then those of plugins.

    Call it when the list is needed, not while a module is imported: a plugin may import that one.
    """
    known = list(BUILT_IN)

    def accept(_name: str, added: object) -> None:
        if not isinstance(added, Format):
            raise TypeError("It is not a crosswalks.registry.Format.")
        check_distinct(added, known)
        # Now, since a reader that cannot be imported would stop the detection of every file.
        added.check()
        known.append(added)

    load_plugins("oai_gateway.formats", accept)
    return tuple(known)


def check_distinct(added: Format, known: list[Format]) -> None:
    """Raise `ValueError` if `added` would take a name that one of `known` answers to."""
    wanted = set(_names(added))
    for other in known:
        if taken := wanted.intersection(_names(other)):
            raise ValueError(f"The {min(taken)} belongs to {other.label}.")
        ours, theirs = added.syntax, other.syntax
        if ours and theirs and ours.name == theirs.name and ours != theirs:
            raise ValueError(f"The syntax {ours.name!r} belongs to {other.label}.")


def _names(entry: Format) -> Iterator[str]:
    yield from (f"name {name!r}" for name in (entry.name, entry.output_name, *entry.aliases))
    yield from (f"original format {name!r}" for name in entry.originals)
    if entry.link or entry.citation:
        yield f"suffix {entry.suffix!r}"
    if sru := entry.sru:
        yield from (f"SRU schema {n.lower()!r}" for n in (sru.name, sru.identifier, *sru.aliases))
