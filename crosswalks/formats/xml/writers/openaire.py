"""The ``oai_openaire`` writer: OpenAIRE Guidelines for Literature Repository Managers, v4."""

import re
from collections import defaultdict
from functools import cached_property

from crosswalks.formats.xml.writers.coar import access_right, resource_type
from crosswalks.meaning import genre_of, link_purpose, name_kind
from crosswalks.writers.markup import CollectionWriter, is_uri, is_w3c_date, labelled, leaf, wrap
from schemas import DETAILS, Record, Value
from schemas.namespaces import DC, DCTERMS, XSI
from schemas.text import is_web_link, legal_utf8

_OAIRE = "http://namespace.openaire.eu/schema/oaire/"
_SCHEMA = "https://www.openaire.eu/schema/repo-lit/4.0/openaire.xsd"
_START = (
    f'<oaire:resource xmlns:oaire="{_OAIRE}" xmlns:datacite="http://datacite.org/schema/kernel-4" '
    f'xmlns:dc="{DC}" xmlns:dcterms="{DCTERMS}" xmlns:xsi="{XSI}" '
    f'xsi:schemaLocation="{_OAIRE} {_SCHEMA}">'
)

_PUBLICATION_DATES = ("issued", "date", "dateCopyrighted", "created")
_PRIMARY_SCHEMES = {"DOI": "DOI", "Handle": "HANDLE", "URN": "URN", "ARK": "ARK", "URI": "URL"}
_RELATED_SCHEMES = {name: name for name in ("DOI", "Handle", "URN", "ARK", "ISBN", "ISSN")} | {
    "URI": "URL"
}
_RELATIONS = {
    "isPartOf": "IsPartOf",
    "hasPart": "HasPart",
    "isVersionOf": "IsVersionOf",
    "hasVersion": "HasVersion",
    "isFormatOf": "IsVariantFormOf",
    "hasFormat": "IsOriginalFormOf",
    "replaces": "IsNewVersionOf",
    "isReplacedBy": "IsPreviousVersionOf",
    "requires": "Requires",
    "isRequiredBy": "IsRequiredBy",
    "references": "References",
    "isReferencedBy": "IsReferencedBy",
}
_CONTRIBUTOR_TYPES = {
    **dict.fromkeys(("advisor", "thesis advisor", "degree supervisor", "supervisor"), "Supervisor"),
    **{
        term: term.title().replace(" ", "")
        for term in (
            *("editor", "producer", "distributor", "sponsor", "researcher", "contact person"),
            *("data collector", "data curator", "data manager", "hosting institution"),
            *("project leader", "project manager", "project member", "research group"),
        )
    },
}
_NAME_TYPES: dict[str | None, str] = {
    **dict.fromkeys(("person", "family"), "Personal"),
    **dict.fromkeys(("body", "meeting"), "Organizational"),
}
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

_ByRole = dict[str, list[Value]]


class OpenAireWriter(CollectionWriter):
    """Writes what a record has. Whether that is enough for OpenAIRE, `accepts` says."""

    name = "oai_openaire"
    namespace = _OAIRE
    schema = _SCHEMA

    @cached_property
    def _of_rights(self) -> frozenset[str]:
        roles = self.attributes.roles
        return frozenset(each for each in roles if roles[each] in ("accessRights", "rights"))

    def accepts(self, record: Record) -> bool:
        """Whether the record has the mandatory title, date, type and access right.

        The mandatory identifier is not asked for, as the permanent link can serve.
        """
        of_rights = self._of_rights
        rights = [each for each in record.values if each[0] in of_rights]
        if not rights or not access_right(rights):
            return False
        values = self._by_role(record)
        return bool(values["title"] and values["type"] and _publication_date(values))

    def write(self, record: Record, uri: str | None = None) -> bytes:
        values = self._by_role(record)
        if record.links:
            values["identifier"] = [v for v in values["identifier"] if v not in record.links]
        kind = resource_type(values["type"], genre_of(record, self.attributes))
        access = access_right(values["accessRights"] + values["rights"])
        parts = [
            _titles(values),
            wrap("datacite:creators", "".join(_agent("creator", v) for v in values["creator"])),
            _contributors(values),
            _funding(values),
            _identifiers(values, uri),
            _related(values),
            *(
                leaf("oaire:file", v.text, objectType="fulltext" if v.kind == "object" else "other")
                for v in record.links
            ),
            _dates(values),
            *(leaf("dc:language", each.normal or each.text) for each in values["language"]),
            leaf("oaire:resourceType", kind.label, resourceTypeGeneral=kind.general, uri=kind.uri),
            leaf("datacite:rights", access.label, rightsURI=access.uri) if access else "",
            *(
                leaf(tag, labelled(each) if role in DETAILS else each.text, each.lang)
                for tag, roles in _DUBLIN_CORE.items()
                for role in roles
                for each in values[role]
            ),
            wrap("datacite:subjects", "".join(map(_subject, values["subject"]))),
            wrap(
                "datacite:sizes", "".join(leaf("datacite:size", v.text) for v in values["extent"])
            ),
            _licence(values),
            _citation(values),
        ]
        return legal_utf8(f"{_START}{''.join(parts)}</oaire:resource>")

    def _by_role(self, record: Record) -> _ByRole:
        values: _ByRole = defaultdict(list)
        for value in record.values:
            if role := self.attributes.roles.get(value.attribute):
                detail = value.qualifier if role == "description" else None
                values[detail if detail and detail in DETAILS else role].append(value)
        return values


def _titles(values: _ByRole) -> str:
    titles = [leaf("datacite:title", each.text, each.lang) for each in values["title"]]
    for each in values["alternative"]:
        titles.append(leaf("datacite:title", each.text, each.lang, titleType="AlternativeTitle"))
    return wrap("datacite:titles", "".join(titles))


def _agent(tag: str, value: Value, contributor_type: str | None = None) -> str:
    content = leaf(f"datacite:{tag}Name", value.text, nameType=_NAME_TYPES.get(name_kind(value)))
    if value.uri:
        scheme = "ORCID" if "orcid.org/" in value.uri else "URI"
        content += leaf("datacite:nameIdentifier", value.uri, nameIdentifierScheme=scheme)
    return wrap(f"datacite:{tag}", content, contributorType=contributor_type)


def _contributors(values: _ByRole) -> str:
    agents = [
        _agent("contributor", each, _CONTRIBUTOR_TYPES.get(each.qualifier or "", "Other"))
        for each in values["contributor"]
    ]
    agents += [_agent("contributor", each, "RightsHolder") for each in values["rightsHolder"]]
    return wrap("datacite:contributors", "".join(agents))


def _funding(values: _ByRole) -> str:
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


def _identifies(value: Value) -> bool:
    """Whether it stands for the work, and not for its cover or its table of contents."""
    return link_purpose(value) in ("landing-page", "object")


def _identifiers(values: _ByRole, uri: str | None) -> str:
    others = [each for each in values["identifier"] if _identifies(each)]
    others += [Value("", uri, scheme="URI")] if uri else []
    ranked = (each for scheme in _PRIMARY_SCHEMES for each in others if each.scheme == scheme)
    markup = ""
    if primary := next(ranked, None):
        others.remove(primary)
        kind = _PRIMARY_SCHEMES[primary.scheme or ""]
        markup = leaf("datacite:identifier", primary.text, identifierType=kind)
    alternates = (
        leaf(
            "datacite:alternateIdentifier",
            each.text,
            alternateIdentifierType=_RELATED_SCHEMES.get(each.scheme or "", each.scheme or "local"),
        )
        for each in others
    )
    return markup + wrap("datacite:alternateIdentifiers", "".join(alternates))


def _related(values: _ByRole) -> str:
    related = (
        leaf("datacite:relatedIdentifier", each.text, relatedIdentifierType=kind, relationType=how)
        for role, how in _RELATIONS.items()
        for each in values[role]
        if (kind := _RELATED_SCHEMES.get(each.scheme or ""))
    )
    return wrap("datacite:relatedIdentifiers", "".join(related))


def _w3c_date(value: Value) -> str | None:
    day = value.text.partition("T")[0]
    year = (value.normal or "")[:4]
    return day if is_w3c_date(day) else year if is_w3c_date(year) else None


def _publication_date(values: _ByRole) -> str | None:
    for role in _PUBLICATION_DATES:
        # Of several plain dates, the later ones are those of deposit.
        dates = (_w3c_date(each) for each in values[role] if "embargoEnd" not in each.text)
        if earliest := min(filter(None, dates), default=None):
            return earliest
    return None


def _dates(values: _ByRole) -> str:
    dates = leaf("datacite:date", _publication_date(values), dateType="Issued")
    for role, kind in (("dateAccepted", "Accepted"), ("available", "Available")):
        dates += "".join(
            leaf("datacite:date", _w3c_date(v), dateType=kind) for v in values[role][:1]
        )
    for each in values["date"]:
        if is_w3c_date(end := each.text.partition("/embargoEnd/")[2]):
            dates += leaf("datacite:date", end, dateType="Available")
    return wrap("datacite:dates", dates)


def _subject(value: Value) -> str:
    uri = value.uri if value.uri and is_uri(value.uri) else None
    return leaf(
        "datacite:subject", value.text, value.lang, subjectScheme=value.scheme, valueURI=uri
    )


def _licence(values: _ByRole) -> str:
    licences = values["license"] or [
        each for each in values["rights"] if _OPEN_LICENCE.fullmatch(each.uri or each.text)
    ]
    for each in licences:
        uri = each.uri or (each.text if is_web_link(each.text) else None)
        return leaf("oaire:licenseCondition", each.text, uri=uri)
    return ""


def _citation(values: _ByRole) -> str:
    def first(role: str) -> str:
        return next((each.text for each in values[role] if not each.scheme), "")

    start, _, end = first("pages").replace("–", "-").partition("-")
    facts = {
        "Title": first("isPartOf"),
        "Volume": first("volume"),
        "Issue": first("issue"),
        "StartPage": start.strip(),
        "EndPage": end.strip(" -"),
        "Edition": first("edition"),
    }
    return "".join(leaf(f"oaire:citation{name}", text) for name, text in facts.items())
