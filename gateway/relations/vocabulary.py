"""The prefixes that the graph uses, and that every query may use without declaring them."""

from crosswalks.formats.rdf.vocabularies import EXPORT_PREFIXES

PREFIXES = {
    **{prefix: iri for prefix, iri in EXPORT_PREFIXES.items() if prefix != "local"},
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


def expanded(name: str) -> str:
    """The IRI of a prefixed name such as ``dc:title``."""
    prefix, _, local = name.partition(":")
    return PREFIXES[prefix] + local
