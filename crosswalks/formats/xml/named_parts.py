"""Names and dates that come as elements for their parts, under each format's own words."""

import re

from crosswalks.formats.xml.element_values import Element, child_text, text_of
from crosswalks.mapping.syntax import Hit
from schemas.envelope import local_name

_FAMILY = ("surname", "surName", "keyname", "family", "personEnteredUnderGivenName")
_GIVEN = ("given-names", "given_name", "foreName", "forenames", "given")
_WHOLE = ("collab", "organisationName", "institution_name", "literal", "name", "string-name")
_BODIES = ("collab", "organisationName", "institution_name", "organization")
_HOLDERS = ("name-alternatives", "collab-alternatives", "person", "name", "string-name")
_ORCID = re.compile(r"(?:\d{4}-){3}\d{3}[\dX]")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ENDS = (("fromdate", "todate"), ("earliestDate", "latestDate"))


def _first_text(element: Element, names: tuple[str, ...]) -> str:
    return next(filter(None, (child_text(element, name) for name in names)), "")


def agent(element: Element) -> Hit:
    """A person as "Family, Given, Jr.", with any ORCID iD, or else the name of a body."""
    name = element
    for holder in _HOLDERS:
        inner = name.find("{*}" + holder)
        name = inner if inner is not None and len(inner) else name
    family, given = _first_text(name, _FAMILY), _first_text(name, _GIVEN)
    if family or given:
        # xMetaDissPlus has "von" as the prefix, and JATS has "Dr".
        prefix = child_text(name, "prefix")
        given = f"{given} {child_text(name, 'dropping-particle')} {prefix * prefix.islower()}"
        particle = child_text(name, "non-dropping-particle")
        family = particle + " " * (not particle.endswith(("'", "’", "-"))) + family
        parts = (family.strip(), given.strip(), child_text(name, "suffix"))
        return Hit(", ".join(filter(None, parts)), uri=_orcid(element), node=element, kind="person")
    whole = next((e for tag in _WHOLE for e in name.iter("{*}" + tag)), name)
    tag = local_name(whole.tag)
    has_fields = whole is element and tag not in _WHOLE
    text = (whole.text or "") if has_fields else text_of(whole)
    is_body = tag in _BODIES or (tag == "literal" and "," not in text)
    return Hit(text, uri=_orcid(element), node=element, kind="body" if is_body else None)


def _orcid(element: Element) -> str | None:
    for each in element.iter("{*}ORCID", "{*}orcid_id", "{*}contrib-id"):
        if found := _ORCID.search(each.text or ""):
            return f"https://orcid.org/{found[0]}"
    return None


def date(element: Element) -> Hit:
    """Such as "2001-05-03" from a year, a month and a day, or "1914/1918" from two ends."""
    for names in _ENDS:
        if ends := [end for name in names if (end := child_text(element, name))]:
            return Hit("/".join(dict.fromkeys(ends)), node=element)
    if not (year := child_text(element, "year")):
        return Hit(element.get("iso-8601-date") or text_of(element), node=element)
    month, day = month_number(child_text(element, "month")), child_text(element, "day")
    days = [day.zfill(2)] if day.isdigit() and day.strip("0") else []
    return Hit("-".join([year, month, *days]) if month else year, node=element)


def month_number(month: str) -> str:
    """In two figures. Empty for a season, which Crossref numbers from 21."""
    month = month.strip().lower()
    if month[:3] in _MONTHS:
        return f"{_MONTHS.index(month[:3]) + 1:02}"
    return month.zfill(2) if re.fullmatch("0?[1-9]|1[0-2]", month) else ""
