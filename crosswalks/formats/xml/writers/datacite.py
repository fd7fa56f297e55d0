"""The ``oai_datacite`` writer: the DataCite Metadata Schema, version 4."""

from collections.abc import Iterator

from crosswalks.formats.xml.writers import datacite_parts as parts
from crosswalks.meaning import genre_of, links_of
from crosswalks.writers.markup import is_uri, labelled, leaf, wrap
from crosswalks.writers.profiles import ByRole, ProfileWriter
from schemas import Record, Value
from schemas.namespaces import XSI
from schemas.text import is_language_tag, is_web_link, legal_utf8

_NAMESPACE = "http://datacite.org/schema/kernel-4"
_SCHEMA = "https://schema.datacite.org/meta/kernel-4/metadata.xsd"
_START = (
    f'<resource xmlns="{_NAMESPACE}" xmlns:xsi="{XSI}" xsi:schemaLocation="{_NAMESPACE} {_SCHEMA}">'
)
_GENERAL_TYPES = {
    **{"thesis": "Dissertation", "conference-paper": "ConferencePaper", "chapter": "BookChapter"},
    **{"article": "JournalArticle", "proceedings": "ConferenceProceeding", "newspaper": "Journal"},
    **{"recording": "Sound", "film": "Audiovisual", "artefact": "PhysicalObject"},
    **{"website": "InteractiveResource", "map": "Image", "photograph": "Image"},
    **{
        name: name.title()
        for name in ("preprint", "report", "journal", "book", "image", "dataset", "software")
    },
    "collection": "Collection",
}
_DCMI_TYPES = ("Text", "Collection", "Event", "InteractiveResource", "Service")
_DESCRIPTIONS = {
    "abstract": "Abstract",
    "tableOfContents": "TableOfContents",
    "description": "Other",
}


class DataCiteWriter(ProfileWriter):
    name = "oai_datacite"
    namespace = _NAMESPACE
    schema = _SCHEMA
    aggregator = "DataCite"
    requirements = {  # noqa: RUF012
        "doi": "a DOI",
        "creator": "a creator",
        "title": "a title",
        "publisher": "a publisher",
        "year": "a year of publication",
    }

    def unmet(self, record: Record) -> Iterator[str]:
        if not self._doi(record):
            yield "doi"
        values = self._by_role(record)
        yield from (role for role in ("creator", "title", "publisher") if not values[role])
        if not parts.publication_date(values):
            yield "year"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        self.require(record)
        values, doi = self._by_role(record), self._doi(record)
        assert doi
        others = [each for each in parts.identifiers(values, uri) if each != doi]
        shared = [
            parts.creators(values),
            parts.titles(values),
            parts.contributors(values),
            parts.subjects(values),
            parts.dates(values),
            parts.alternate_identifiers(others),
            parts.related_identifiers(values, self._thumbnails(record)),
            parts.sizes(values),
        ]
        languages = (each.normal or each.text for each in values["language"])
        formats = (leaf("format", each.text) for each in values["format"] + values["medium"])
        places = (wrap("geoLocation", leaf("geoLocationPlace", v.text)) for v in values["spatial"])
        own = [
            leaf("identifier", doi.normal, identifierType="DOI"),
            # Text is escaped, so only tags are changed.
            "".join(shared).replace("<datacite:", "<").replace("</datacite:", "</"),
            leaf("publisher", values["publisher"][0].text),
            leaf("publicationYear", (parts.publication_date(values) or "")[:4]),
            self._resource_type(record, values),
            leaf("language", next(filter(is_language_tag, languages), None)),
            wrap("formats", "".join(formats)),
            leaf("version", next((each.text for each in values["edition"]), None)),
            _rights(values),
            _descriptions(values),
            wrap("geoLocations", "".join(places)),
            _container(values),
        ]
        return legal_utf8(f"{_START}{''.join(own)}</resource>")

    def _doi(self, record: Record) -> Value | None:
        for value in [each for each in record.values if each[3] == "DOI"]:
            if value.normal and self.attributes.roles.get(value.attribute) == "identifier":
                return value
        return None

    def _thumbnails(self, record: Record) -> str:
        """DataCite has no property for one, so it is a picture that was made from the work."""
        how = {"relationType": "IsSourceOf", "resourceTypeGeneral": "Image"}
        return "".join(
            leaf("relatedIdentifier", each.url, relatedIdentifierType="URL", **how)
            for each in links_of(record, self.attributes, "thumbnail")
        )

    def _resource_type(self, record: Record, values: ByRole) -> str:
        if genre := genre_of(record, self.attributes):
            general = _GENERAL_TYPES.get(genre.name, "Text")
        else:
            general = next((v.normal for v in values["type"] if v.normal in _DCMI_TYPES), "Other")
        text = next((each.text for each in values["type"]), general)
        return leaf("resourceType", text, resourceTypeGeneral=general)


def _rights(values: ByRole) -> str:
    def rights(value: Value) -> str:
        uri = value.uri or (value.text if is_web_link(value.text) else "")
        return leaf("rights", value.text, value.lang, rightsURI=uri if is_uri(uri) else None)

    stated = values["license"] + values["accessRights"] + values["rights"]
    return wrap("rightsList", "".join(map(rights, stated)))


def _descriptions(values: ByRole) -> str:
    descriptions = (
        leaf("description", labelled(each), each.lang, descriptionType=kind)
        for role, kind in _DESCRIPTIONS.items()
        for each in values[role]
    )
    return wrap("descriptions", "".join(descriptions))


def _container(values: ByRole) -> str:
    """The journal or book that the work is published in."""
    host = parts.host_of(values)
    if not host.title:
        return ""
    content = wrap("titles", leaf("title", host.title))
    content += leaf("volume", host.volume) + leaf("issue", host.issue)
    content += leaf("firstPage", host.first_page) + leaf("lastPage", host.last_page)
    kind = (
        "Journal" if host.issue or any(v.scheme == "ISSN" for v in values["isPartOf"]) else "Text"
    )
    item = wrap("relatedItem", content, relatedItemType=kind, relationType="IsPublishedIn")
    return wrap("relatedItems", item)
