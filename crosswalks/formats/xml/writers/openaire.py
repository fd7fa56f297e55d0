"""The ``oai_openaire`` writer: OpenAIRE Guidelines for Literature Repository Managers, v4."""

import re
from collections.abc import Iterator
from functools import cached_property

from crosswalks.formats.xml.writers import datacite_parts as parts
from crosswalks.formats.xml.writers.coar import access_right, resource_type
from crosswalks.meaning import genre_of
from crosswalks.writers.markup import labelled, leaf, wrap
from crosswalks.writers.profiles import ByRole, ProfileWriter
from schemas import DETAILS, Record
from schemas.namespaces import DC, DCTERMS, XSI
from schemas.text import is_web_link, legal_utf8

_OAIRE = "http://namespace.openaire.eu/schema/oaire/"
_SCHEMA = "https://www.openaire.eu/schema/repo-lit/4.0/openaire.xsd"
_START = (
    f'<oaire:resource xmlns:oaire="{_OAIRE}" xmlns:datacite="http://datacite.org/schema/kernel-4" '
    f'xmlns:dc="{DC}" xmlns:dcterms="{DCTERMS}" xmlns:xsi="{XSI}" '
    f'xsi:schemaLocation="{_OAIRE} {_SCHEMA}">'
)

_PRIMARY_SCHEMES = {"DOI": "DOI", "Handle": "HANDLE", "URN": "URN", "ARK": "ARK", "URI": "URL"}
_DUBLIN_CORE = {
    "dc:publisher": ("publisher",),
    "dc:description": ("abstract", "description", "tableOfContents", "place", "degree"),
    "dc:format": ("format", "medium"),
    "dc:source": ("source", "bibliographicCitation"),
    "dc:coverage": ("coverage", "spatial", "temporal"),
    "dcterms:audience": ("audience", "educationLevel"),
}
_GRANT = re.compile(r"info:eu-repo/grantAgreement/([^/]+)/([^/]*)/([^/]+)(?:/[^/]*/([^/]+))?.*")
_OPEN_LICENCE = re.compile(r"https?://creativecommons\.org/\S+")


class OpenAireWriter(ProfileWriter):
    """Writes what a record has. Whether that is enough for OpenAIRE, `accepts` says."""

    name = "oai_openaire"
    namespace = _OAIRE
    schema = _SCHEMA
    aggregator = "OpenAIRE"
    requirements = {  # noqa: RUF012
        "access": "an access right, such as open access",
        "title": "a title",
        "type": "a type",
        "date": "a date of publication",
    }

    @cached_property
    def _of_rights(self) -> frozenset[str]:
        roles = self.attributes.roles
        return frozenset(each for each in roles if roles[each] in ("accessRights", "rights"))

    def unmet(self, record: Record) -> Iterator[str]:
        """The mandatory identifier is not asked for, as the permanent link can serve."""
        of_rights = self._of_rights
        rights = [each for each in record.values if each[0] in of_rights]
        if not rights or not access_right(rights):
            yield "access"
        values = self._by_role(record)
        yield from (role for role in ("title", "type") if not values[role])
        if not parts.publication_date(values):
            yield "date"

    def write(self, record: Record, uri: str | None = None) -> bytes:
        values = self._by_role(record)
        if files := [each for each in record.links if each.scheme == "URI"]:
            values["identifier"] = [v for v in values["identifier"] if v not in files]
        kind = resource_type(values["type"], genre_of(record, self.attributes))
        access = access_right(values["accessRights"] + values["rights"])
        properties = [
            parts.titles(values),
            parts.creators(values),
            parts.contributors(values),
            _funding(values),
            _identifiers(values, uri),
            parts.related_identifiers(values),
            *(
                leaf("oaire:file", v.text, objectType="fulltext" if v.kind == "object" else "other")
                for v in files
            ),
            parts.dates(values),
            *(leaf("dc:language", each.normal or each.text) for each in values["language"]),
            leaf("oaire:resourceType", kind.label, resourceTypeGeneral=kind.general, uri=kind.uri),
            leaf("datacite:rights", access.label, rightsURI=access.uri) if access else "",
            *(
                leaf(tag, labelled(each) if role in DETAILS else each.text, each.lang)
                for tag, roles in _DUBLIN_CORE.items()
                for role in roles
                for each in values[role]
            ),
            parts.subjects(values),
            parts.sizes(values),
            _licence(values),
            _citation(values),
        ]
        return legal_utf8(f"{_START}{''.join(properties)}</oaire:resource>")


def _funding(values: ByRole) -> str:
    """Grants, as the earlier guidelines had repositories write them in ``dc:relation``."""
    grants = filter(None, (_GRANT.fullmatch(each.text) for each in values["relation"]))
    tags = ("funderName", "fundingStream", "awardNumber", "awardTitle")
    references = (
        "".join(leaf(f"oaire:{tag}", part) for tag, part in zip(tags, grant.groups(), strict=True))
        for grant in grants
    )
    return wrap(
        "oaire:fundingReferences", "".join(wrap("oaire:fundingReference", r) for r in references)
    )


def _licence(values: ByRole) -> str:
    licences = values["license"] or [
        each for each in values["rights"] if _OPEN_LICENCE.fullmatch(each.uri or each.text)
    ]
    for each in licences:
        uri = each.uri or (each.text if is_web_link(each.text) else None)
        return leaf("oaire:licenseCondition", each.text, uri=uri)
    return ""


def _identifiers(values: ByRole, uri: str | None) -> str:
    others = parts.identifiers(values, uri)
    ranked = (each for scheme in _PRIMARY_SCHEMES for each in others if each.scheme == scheme)
    markup = ""
    if primary := next(ranked, None):
        others.remove(primary)
        kind = _PRIMARY_SCHEMES[primary.scheme or ""]
        markup = leaf("datacite:identifier", primary.text, identifierType=kind)
    return markup + parts.alternate_identifiers(others)


def _citation(values: ByRole) -> str:
    edition = next((each.text for each in values["edition"]), "")
    names = ("Title", "Volume", "Issue", "StartPage", "EndPage", "Edition")
    facts = zip(names, (*parts.host_of(values), edition), strict=True)
    return "".join(leaf(f"oaire:citation{name}", text) for name, text in facts)
