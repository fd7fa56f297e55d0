"""The ``edm`` writer: the Europeana Data Model, as providers deliver it."""

import re
from collections.abc import Iterator
from functools import cached_property
from hashlib import sha256
from urllib.parse import quote, urlsplit

from crosswalks.meaning import genre_of, holdings_of, links_of, work_url
from crosswalks.writers.markup import is_uri, labelled, leaf, wrap
from crosswalks.writers.profiles import ProfileWriter
from schemas import ELEMENTS, ROLES, Record, Value
from schemas.namespaces import DC, DCTERMS, XSI
from schemas.text import escape_attribute, legal_utf8

PROVIDER, DATA_PROVIDER = "~provider", "~data-provider"
"""Whoever knows these adds them as values of these attributes, which no other writer reads."""

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_SCHEMA = "http://www.europeana.eu/schemas/edm/EDM.xsd"
_ROOT = (
    f'rdf:RDF xmlns:rdf="{_RDF}" xmlns:edm="http://www.europeana.eu/schemas/edm/" '
    f'xmlns:ore="http://www.openarchives.org/ore/terms/" xmlns:dc="{DC}" '
    f'xmlns:dcterms="{DCTERMS}" xmlns:xsi="{XSI}" xsi:schemaLocation="{_RDF} {_SCHEMA}"'
)
_TERMS = {
    *("alternative", "conformsTo", "created", "extent", "hasFormat", "hasPart", "hasVersion"),
    *("isFormatOf", "isPartOf", "isReferencedBy", "isReplacedBy", "isRequiredBy", "issued"),
    *("isVersionOf", "medium", "provenance", "references", "replaces", "requires", "spatial"),
    *("tableOfContents", "temporal"),
}
_TAGS = {
    name: f"dcterms:{name}" if name in _TERMS else f"dc:{role.element}"
    for name, role in ROLES.items()
    if name in _TERMS or role.element in ELEMENTS
}
_ONLY_TEXT = {"dc:title", "dc:identifier", "dc:language", "dcterms:alternative"}
_STATEMENT = re.compile(
    r"https?://(?:www\.)?(creativecommons\.org/(?:publicdomain/(?:zero|mark)/1\.0"
    r"|licenses/by(?:-nc)?(?:-sa|-nd)?/\d\.\d(?:/(?:[a-z]{2}|igo|scotland)(?=/|$))?)"
    r"|rightsstatements\.org/(?:vocab|page)/(?:InC|InC-EDU|InC-OW-EU|NoC-NC|NoC-OKLR|CNE)/1\.0)"
)
_TYPE_OF_GENRE = {
    **dict.fromkeys(("map", "photograph", "image", "artefact"), "IMAGE"),
    **{"recording": "SOUND", "film": "VIDEO"},
    **dict.fromkeys(("dataset", "software", "collection"), None),
}


class EdmWriter(ProfileWriter):
    name = "edm"
    namespace = _RDF
    schema = _SCHEMA
    collection = _ROOT
    aggregator = "Europeana"
    requirements = {  # noqa: RUF012
        "rights": "the URL of a Creative Commons licence or of a rights statement that it takes",
        "link": "a link to the digital object or its page",
        "title": "a title or a description",
        "type": "a type that is text, image, sound or video",
        "language": "a language for a text",
        "subject": "a subject, type, place or period",
    }

    def unmet(self, record: Record) -> Iterator[str]:
        if not self._rights(record):
            yield "rights"
        if not work_url(record, self.attributes):
            yield "link"
        tags = {self._tags.get(value.attribute) for value in record.values}
        if tags.isdisjoint(("dc:title", "dc:description")):
            yield "title"
        if (kind := self._type(record)) is None:
            yield "type"
        if kind == "TEXT" and "dc:language" not in tags:
            yield "language"
        if tags.isdisjoint(("dc:subject", "dc:type", "dcterms:spatial", "dcterms:temporal")):
            yield "subject"

    def element(self, record: Record, uri: str | None = None) -> bytes:
        return f"<{_ROOT}>".encode() + self.write(record, uri) + b"</rdf:RDF>"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        self.require(record)
        key = record.identifier or sha256(repr(record.values).encode()).hexdigest()
        about = uri or (key if is_uri(key) else "urn:oai-gateway:" + quote(key, safe=""))
        described = "".join(map(self._property, record.values))
        described += leaf("edm:type", self._type(record))
        aggregation = about + ("-aggregation" if "#" in about else "#aggregation")
        return legal_utf8(
            wrap("edm:ProvidedCHO", described, **{"rdf:about": about})
            + wrap(
                "ore:Aggregation", self._aggregation(record, about), **{"rdf:about": aggregation}
            )
        )

    @cached_property
    def _tags(self) -> dict[str, str]:
        return {key: _TAGS[role] for key, role in self.attributes.roles.items() if role in _TAGS}

    @cached_property
    def _of_rights(self) -> frozenset[str]:
        return frozenset(key for key, tag in self._tags.items() if tag == "dc:rights")

    def _rights(self, record: Record) -> str | None:
        """Europeana knows each statement by one spelling: with http, and a final slash."""
        of_rights = self._of_rights
        for value in [each for each in record.values if each[0] in of_rights]:
            if found := _STATEMENT.search(f"{value.uri or ''} {value.text}".replace(" ", "/ ")):
                return f"http://{found[1].replace('/page/', '/vocab/')}/"
        return None

    def _type(self, record: Record) -> str | None:
        if genre := genre_of(record, self.attributes):
            return _TYPE_OF_GENRE.get(genre.name, "TEXT")
        types = self.attributes.values(record, "type")
        return "TEXT" if any(value.normal == "Text" for value in types) else None

    def _property(self, value: Value) -> str:
        if (tag := self._tags.get(value.attribute)) is None:
            return ""
        if tag == "dc:language":
            return leaf(tag, value.normal or value.text)
        if tag in _ONLY_TEXT or not (value.uri and is_uri(value.uri)):
            return leaf(tag, labelled(value), value.lang)
        label = leaf(tag, value.text, value.lang) if value.text != value.uri else ""
        return label + _link(tag, value.uri)

    def _aggregation(self, record: Record, about: str) -> str:
        def urls(purpose: str) -> list[str]:
            return [each.url for each in links_of(record, self.attributes, purpose)]

        objects, first = urls("object"), work_url(record, self.attributes) or ""
        pages = urls("landing-page") or ([] if objects else [first])
        given = {value.attribute: value.text for value in record.values}
        # A converted file names no institution but the one that holds the work or serves it.
        places = (each.location for each in holdings_of(record, self.attributes))
        holder = given.get(DATA_PROVIDER) or next(filter(None, places), None)
        holder = holder or urlsplit(first).hostname
        parts = [
            _link("edm:aggregatedCHO", about),
            leaf("edm:dataProvider", holder),
            *(_link("edm:hasView", url) for url in objects[1:]),
            *(_link("edm:isShownAt", url) for url in pages[:1]),
            *(_link("edm:isShownBy", url) for url in objects[:1]),
            *(_link("edm:object", url) for url in urls("thumbnail")[:1]),
            leaf("edm:provider", given.get(PROVIDER) or holder),
            _link("edm:rights", self._rights(record) or ""),
        ]
        return "".join(parts)


def _link(tag: str, url: str) -> str:
    if not is_uri(url):
        url = quote(re.sub("%(?![0-9A-Fa-f]{2})", "%25", url), safe="%/:?&=@+,;~")
    return f'<{tag} rdf:resource="{escape_attribute(url)}"/>'
