"""The DataCite properties that the DataCite and OpenAIRE writers share, prefixed ``datacite:``."""

from collections.abc import Iterable
from typing import NamedTuple

from crosswalks.meaning import link_purpose, name_kind
from crosswalks.writers.markup import is_uri, is_w3c_date, leaf, wrap
from crosswalks.writers.profiles import ByRole
from schemas import Value

_PUBLICATION_DATES = ("issued", "date", "dateCopyrighted", "created")
_RELATED_SCHEMES = {name: name for name in ("DOI", "Handle", "URN", "ARK", "ISBN", "ISSN")} | {
    "URI": "URL"
}
_NAME_TYPES: dict[str | None, str] = {
    **dict.fromkeys(("person", "family"), "Personal"),
    **dict.fromkeys(("body", "meeting"), "Organizational"),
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


def titles(values: ByRole) -> str:
    found = [leaf("datacite:title", each.text, each.lang) for each in values["title"]]
    for each in values["alternative"]:
        found.append(leaf("datacite:title", each.text, each.lang, titleType="AlternativeTitle"))
    return wrap("datacite:titles", "".join(found))


def _agent(tag: str, value: Value, contributor_type: str | None = None) -> str:
    content = leaf(f"datacite:{tag}Name", value.text, nameType=_NAME_TYPES.get(name_kind(value)))
    if value.uri:
        scheme = "ORCID" if "orcid.org/" in value.uri else "URI"
        content += leaf("datacite:nameIdentifier", value.uri, nameIdentifierScheme=scheme)
    return wrap(f"datacite:{tag}", content, contributorType=contributor_type)


def contributors(values: ByRole) -> str:
    agents = [
        _agent("contributor", each, _CONTRIBUTOR_TYPES.get(each.qualifier or "", "Other"))
        for each in values["contributor"]
    ]
    agents += [_agent("contributor", each, "RightsHolder") for each in values["rightsHolder"]]
    return wrap("datacite:contributors", "".join(agents))


def related_identifiers(values: ByRole, more: str = "") -> str:
    related = (
        leaf("datacite:relatedIdentifier", each.text, relatedIdentifierType=kind, relationType=how)
        for role, how in _RELATIONS.items()
        for each in values[role]
        if (kind := _RELATED_SCHEMES.get(each.scheme or ""))
    )
    return wrap("datacite:relatedIdentifiers", "".join(related) + more)


def _w3c_date(value: Value) -> str | None:
    day = value.text.partition("T")[0]
    year = (value.normal or "")[:4]
    return day if is_w3c_date(day) else year if is_w3c_date(year) else None


def publication_date(values: ByRole) -> str | None:
    for role in _PUBLICATION_DATES:
        # Of several plain dates, the later ones are those of deposit.
        found = (_w3c_date(each) for each in values[role] if "embargoEnd" not in each.text)
        if earliest := min(filter(None, found), default=None):
            return earliest
    return None


def dates(values: ByRole) -> str:
    found = leaf("datacite:date", publication_date(values), dateType="Issued")
    for role, kind in (("dateAccepted", "Accepted"), ("available", "Available")):
        found += "".join(
            leaf("datacite:date", _w3c_date(v), dateType=kind) for v in values[role][:1]
        )
    for each in values["date"]:
        if is_w3c_date(end := each.text.partition("/embargoEnd/")[2]):
            found += leaf("datacite:date", end, dateType="Available")
    return wrap("datacite:dates", found)


def _subject(value: Value) -> str:
    uri = value.uri if value.uri and is_uri(value.uri) else None
    return leaf(
        "datacite:subject", value.text, value.lang, subjectScheme=value.scheme, valueURI=uri
    )


def creators(values: ByRole) -> str:
    return wrap("datacite:creators", "".join(_agent("creator", v) for v in values["creator"]))


def subjects(values: ByRole) -> str:
    return wrap("datacite:subjects", "".join(map(_subject, values["subject"])))


def sizes(values: ByRole) -> str:
    return wrap("datacite:sizes", "".join(leaf("datacite:size", v.text) for v in values["extent"]))


def identifiers(values: ByRole, uri: str | None) -> list[Value]:
    """What identifies the work, with its permanent link last. Its cover or contents do not."""
    own = [v for v in values["identifier"] if link_purpose(v) in ("landing-page", "object")]
    return [*own, Value("", uri, scheme="URI")] if uri else own


def alternate_identifiers(others: Iterable[Value]) -> str:
    alternates = (
        leaf(
            "datacite:alternateIdentifier",
            each.text,
            alternateIdentifierType=_RELATED_SCHEMES.get(each.scheme or "", each.scheme or "local"),
        )
        for each in others
    )
    return wrap("datacite:alternateIdentifiers", "".join(alternates))


class Host(NamedTuple):
    """Where in a journal or book the work stands."""

    title: str
    volume: str
    issue: str
    first_page: str
    last_page: str


def host_of(values: ByRole) -> Host:
    def first(role: str) -> str:
        return next((each.text for each in values[role] if not each.scheme), "")

    start, _, end = first("pages").replace("–", "-").partition("-")
    return Host(first("isPartOf"), first("volume"), first("issue"), start.strip(), end.strip(" -"))
