"""The list of formats. Import, export, OAI-PMH, SRU, links, commands and forms all read it."""

from collections.abc import Iterator
from functools import cache

from crosswalks.registry_entry import Format, LazySyntax, SruSchema, XmlRoot
from schemas.plugins import load_plugins

__all__ = ["Format", "LazySyntax", "SruSchema", "XmlRoot", "formats"]

_MARC = LazySyntax("marc", ".marc.syntax:SYNTAX")
_XML = LazySyntax("xml", ".xml.syntax:SYNTAX")
_RDF = LazySyntax("rdf", ".rdf.syntax:SYNTAX")
_REFERENCE = LazySyntax("reference", ".references.syntax:SYNTAX")
_TABLE = LazySyntax("table", ".tables.syntax:SYNTAX")

_DC_ROOTS = tuple(
    map(XmlRoot, ("dc", "oai_dc", "simpledc", "qualifieddc", "qdc", "dcterms", "olac"))
)
_CROSSREF_ROOTS = tuple(map(XmlRoot, ("doi_batch", "doi_record", "crossref", "crossref_result")))
_DOAJ_ROOTS = (
    XmlRoot("doajArticle"),
    XmlRoot("record", ("doaj",), ("language", "publisher", "journalTitle"), any_namespace=False),
)
_JATS_ROOT = XmlRoot("article", ("nlm.nih.gov",), ("front", "processing-meta"))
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
    # Before MARCXML, whose elements it has.
    Format("pica", "PICA XML", aliases=("picaxml", "ppxml"),
           roots=(XmlRoot("record", ("picaXML", "ppxml"), ("global",), any_namespace=False),),
           document=".xml.dialects.pica:PicaDocument",
           syntax=LazySyntax("pica", ".xml.dialects.pica:SYNTAX")),
    Format("marc21", "MARCXML", "marcxml", "application/marcxml+xml",
           aliases=("marcxml", "marcxchange"),
           roots=(_MARC_ROOT,), document=".xml.dialects.pica:marc_or_pica",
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
    Format("etdms", "ETD-MS", roots=(XmlRoot("thesis", ("etdms", "ndltd")),),
           document=".xml.dialects.profiles:etdms"),
    Format("xmetadissplus", "xMetaDissPlus",
           roots=(XmlRoot("xMetaDiss"), XmlRoot("xMetaDissPlus")),
           document=".xml.dialects.profiles:xmetadiss"),
    Format("ese", "ESE", roots=(XmlRoot("record", ("europeana.eu/schemas/ese",)),),
           document=".xml.dialects.profiles:ese"),
    Format("lido", "LIDO", roots=(XmlRoot("lido"),), document=".xml.dialects.lido:document"),
    Format("ead", "EAD", roots=(XmlRoot("ead"), XmlRoot("eadUnit")),
           document=".xml.dialects.ead:document"),
    Format("jats", "JATS", aliases=("nlm",),
           roots=(_JATS_ROOT,), document=".xml.dialects.articles:jats"),
    Format("crossref", "Crossref XML",
           roots=_CROSSREF_ROOTS, document=".xml.dialects.crossref:document"),
    Format("doaj", "DOAJ", roots=_DOAJ_ROOTS, document=".xml.dialects.articles:doaj"),
    Format("arxiv", "arXiv", roots=(XmlRoot("arXiv"), XmlRoot("arXivRaw")),
           document=".xml.dialects.articles:arxiv"),
    Format("mets", "METS and other wrappers", media_type="application/xml",
           roots=(XmlRoot("mets"), XmlRoot("DIDL"), XmlRoot("oai_datacite")),
           document=".xml.syntax:unwrapped",
           writer=".xml.writers.mets:MetsWriter", oai=True),
    # Before rdf, whose namespace it shares: a 0.1.0 gateway harvests the last one that has it.
    Format("edm", "Europeana Data Model", media_type="application/xml",
           writer=".xml.writers.edm:EdmWriter", oai=True),
    Format("rdfxml", "RDF/XML", "rdf", "application/rdf+xml", aliases=("rdf",),
           reader=".rdf.readers:RDFXML", detection=30,
           roots=(XmlRoot("RDF"),), document=".rdf.syntax:document_from_element",
           writer=".rdf.writers.rdfxml:RdfXmlWriter", written_as="rdf", oai=True,
           link=True, preference=10, link_text="RDF"),
    Format("oai_openaire", "OpenAIRE", media_type="application/xml",
           writer=".xml.writers.openaire:OpenAireWriter", oai=True),
    Format("oai_datacite", "DataCite", media_type="application/xml",
           writer=".xml.writers.datacite:DataCiteWriter", oai=True),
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
    Format("xls", "Excel 97-2003 (.xls)", "xls", reader=".tables.readers:XLS", detection=85),
    Format("ods", "OpenDocument (.ods)", "ods", reader=".tables.readers:ODS", detection=85),
    Format("crossref_json", "Crossref JSON",
           reader=".references.json_readers:CROSSREF", detection=62,
           syntax=_REFERENCE, originals={"crossref_json": "json"}),
    Format("datacite_json", "DataCite JSON",
           reader=".references.json_readers:DATACITE", detection=63,
           syntax=_REFERENCE, originals={"datacite_json": "json"}),
    Format("csl_json", "CSL-JSON", aliases=("csl",),
           reader=".references.json_readers:CSL", detection=64,
           syntax=_REFERENCE, originals={"csl_json": "json"}),
    Format("ris", "RIS", "ris", "application/x-research-info-systems",
           reader=".references.ris:READER", detection=82,
           syntax=_REFERENCE, originals={"ris": "ris"},
           writer=".citations.ris:RisWriter", citation=True),
    Format("bibtex", "BibTeX", "bib", "application/x-bibtex", aliases=("biblatex",),
           reader=".references.bibtex:READER", detection=83,
           syntax=_REFERENCE, originals={"bibtex": "bib"},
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
