"""Minimal bundled copies of the JSON-LD contexts that catalogues refer to by URL."""

import re
from typing import Any

from crosswalks.formats.rdf.vocabularies import PREFIXES
from schemas import ROLES


def _context(vocabulary: str, terms: dict[str, Any]) -> dict[str, Any]:
    used = ("bf", "bibo", "dc", "dcat", "dcterms", "foaf", "rdau", "rdfs", "schema", "skos")
    prefixes = {prefix: PREFIXES[prefix] for prefix in used}
    return {"@vocab": PREFIXES[vocabulary], "id": "@id", "type": "@type", **prefixes, **terms}


def _terms(prefix: str, names: str) -> dict[str, str]:
    return {name: f"{prefix}:{name}" for name in names.split()}


_SCHEMA_ORG = _context("schema", {"dct": PREFIXES["dcterms"]})
_DUBLIN_CORE = _context("dcterms", {role: f"dcterms:{role}" for role in ROLES})
_LOBID = _context(
    "lv",
    {
        **_terms("dcterms", "title language extent medium subject isPartOf spatial license"),
        **_terms("dcterms", "abstract description tableOfContents bibliographicCitation"),
        **_terms("bf", "contribution agent role responsibilityStatement hasItem"),
        **_terms("bibo", "edition isbn issn doi"),
        **_terms("schema", "publication location publishedBy startDate endDate"),
        "label": "rdfs:label",
        "note": "skos:note",
        "notation": "skos:notation",
        "alternativeTitle": "dcterms:alternative",
        "otherTitleInformation": "rdau:P60493",
        "oclcNumber": "bibo:oclcnum",
        "Book": "bibo:Book",
        "Article": "bibo:Article",
        "Periodical": "bibo:Periodical",
        "Thesis": "bibo:Thesis",
    },
)
_OPEN_DATA = _context(
    "dcat",
    {
        **_terms("dcterms", "title description identifier issued modified publisher license"),
        **_terms("dcterms", "rights spatial temporal language isPartOf references format"),
        "name": "foaf:name",
    },
)
_OMEKA_S = {
    **{prefix: PREFIXES[prefix] for prefix in ("bibo", "dcterms", "foaf", "o", "schema")},
    "display_title": PREFIXES["o"] + "label",
}
_BY_URL = (
    (r"[^?#]+/api-context", _OMEKA_S),
    (r"schema\.org(/(docs/jsonldcontext\.json(ld)?|version/.*)?)?", _SCHEMA_ORG),
    (r"w3id\.org/(ro/crate/[\d.]+/context|codemeta/.*)", _SCHEMA_ORG),
    (r"doi\.org/10\.5063/schema/codemeta-[\d.]+", _SCHEMA_ORG),
    (r"(\w+\.)?lobid\.org/(resources/context\.jsonld|context/lobid-resources\.json)", _LOBID),
    (r"purl\.org/dc/(terms|elements/1\.1)/?", _DUBLIN_CORE),
    (r"project-open-data\.cio\.gov/v1\.1/schema/catalog\.jsonld", _OPEN_DATA),
)


def bundled_context(url: str) -> dict[str, Any] | None:
    address = re.sub(r"^https?://(www\.)?|#$", "", url.strip(), flags=re.IGNORECASE)
    return next((context for each, context in _BY_URL if re.fullmatch(each, address)), None)
