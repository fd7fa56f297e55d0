"""The built-in RDF namespace prefixes, for exports and mappings."""

import re
from functools import lru_cache

from schemas.namespaces import DC, DCTERMS, RDF

PREFIXES = {
    "rdf": RDF,
    "dc": DC,
    "dcterms": DCTERMS,
    "bibo": "http://purl.org/ontology/bibo/",
    "rdau": "http://rdaregistry.info/Elements/u/",
    "gateway": "urn:oai-gateway:terms:",
    "local": "urn:oai-gateway:attribute:",
    "bf": "http://id.loc.gov/ontologies/bibframe/",
    "bflc": "http://id.loc.gov/ontologies/bflc/",
    "cc": "http://creativecommons.org/ns#",
    "dcam": "http://purl.org/dc/dcam/",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "edm": "http://www.europeana.eu/schemas/edm/",
    "fabio": "http://purl.org/spar/fabio/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "o": "http://omeka.org/s/vocabs/o#",
    "frbr": "http://purl.org/vocab/frbr/core#",
    "gndo": "http://d-nb.info/standards/elementset/gnd#",
    "isbd": "http://iflastandards.info/ns/isbd/elements/",
    "lv": "http://purl.org/lobid/lv#",
    "mads": "http://www.loc.gov/mads/rdf/v1#",
    "marcrel": "http://id.loc.gov/vocabulary/relators/",
    "ore": "http://www.openarchives.org/ore/terms/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "pgterms": "http://www.gutenberg.org/2009/pgterms/",
    "prism": "http://prismstandard.org/namespaces/basic/2.0/",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "rss": "http://purl.org/rss/1.0/",
    "schema": "http://schema.org/",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "vcard": "http://www.w3.org/2006/vcard/ns#",
    "void": "http://rdfs.org/ns/void#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
    "zotero": "http://www.zotero.org/namespaces/export#",
    "biblio": "http://purl.org/net/biblio#",
}
EXPORT_PREFIXES = {
    prefix: PREFIXES[prefix]
    for prefix in ("rdf", "dc", "dcterms", "bibo", "rdau", "gateway", "local")
}

DETAIL_PROPERTIES = {
    "edition": "bibo:edition",
    "place": "rdau:P60163",
    "volume": "bibo:volume",
    "issue": "bibo:issue",
    "pages": "bibo:pages",
}
"""Where exports put the facts that Dublin Core has no term for."""

_OLDER = {
    "http://purl.org/dc/elements/1.0/": "dc",
    "http://purl.org/metadata/dublin_core#": "dc",
    "http://purl.org/dc/elements/1.1#": "dc",
    "http://bibframe.org/vocab/": "bf",
    "http://www.loc.gov/loc.terms/relators/": "marcrel",
    "http://web.resource.org/cc/": "cc",
    "http://www.schema.org/": "schema",
    "http://www.gutenberg.org/rdfterms/": "pgterms",
    "http://prismstandard.org/namespaces/1.2/basic/": "prism",
    "http://prismstandard.org/namespaces/basic/2.1/": "prism",
    "http://prismstandard.org/namespaces/basic/3.0/": "prism",
}
_BY_NAMESPACE = {namespace: prefix for prefix, namespace in PREFIXES.items()} | _OLDER
# JSON-LD often uses a prefix that its context forgot.
_BY_NAMESPACE |= {f"{prefix}:": prefix for prefix in PREFIXES}

# Letters that every XML parser allows in a name; the rest are written as `_x0020_`.
_NOT_IN_NAMES = re.compile(
    r"^[0-9]|_(?=x)|[^A-Za-z0-9_À-ÖØ-öø-ıĹ-ľŁ-ňŊ-žА-я]",
)
_ESCAPED = re.compile(r"_x(10[0-9A-F]{4}|[0-9A-F]{4,5})_")


@lru_cache(maxsize=4096)
def short_name(term: str) -> str:
    """``dc:title`` for a term of a known vocabulary, and the bare local name for any other."""
    iri = term.strip("<>")
    cut = max(iri.rfind("/"), iri.rfind("#"), iri.rfind(":")) + 1
    prefix = _BY_NAMESPACE.get(iri[:cut].replace("https:", "http:", 1))
    return f"{prefix}:{iri[cut:]}" if prefix else iri[cut:]


def local_property(name: str) -> str:
    """The property for an attribute that speaks with no role."""
    return "local:" + _NOT_IN_NAMES.sub(lambda match: f"_x{ord(match[0]):04X}_", name)


def attribute_name(local_name: str) -> str:
    """The name that `local_property` made `local_name` from."""
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), local_name)
