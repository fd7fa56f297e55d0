"""Joining an element's parts into one value, as for MODS titles and names."""

from collections import defaultdict
from collections.abc import Callable

from crosswalks.formats.xml.element_values import (
    Element,
    child_text,
    element_hit,
    scheme_name,
    text_of,
)
from crosswalks.formats.xml.named_parts import agent, date
from crosswalks.mapping.syntax import Hit
from schemas.envelope import local_name

_NAME_PARTS = ("family", "given", "termsOfAddress", "date")
_WHOLE_NAMES = ("displayForm", "creatorName", "contributorName")
_NAME_KINDS = {
    "personal": "person",
    "family": "family",
    "corporate": "body",
    "organizational": "body",
    "conference": "meeting",
}
_HEADING_KINDS = {
    "titleInfo": "title",
    "geographic": "place",
    "hierarchicalGeographic": "place",
    "temporal": "time",
    "genre": "form",
}
_HOLDING_PARTS = (
    ("physicalLocation", "location"),
    ("subLocation", "location"),
    ("shelfLocator", "call-number"),
)
_NOT_HEADINGS = ("", "cartographics", "geographicCode")


def _title(element: Element) -> Hit:
    """A MODS ``titleInfo`` or a DataCite ``title``: "The title: subtitle. Part 1, Name"."""
    if local_name(element.tag) == "title":
        return _with_subtitle(element)
    article = text = previous = ""
    lang = None
    for part in sorted(element, key=lambda part: local_name(part.tag) != "title"):
        name = local_name(part.tag)
        if not name or not (words := text_of(part).strip()):
            continue
        if name == "nonSort":
            article = words if words.endswith(("'", "’", "-")) else words + " "
            continue
        lang = lang or element_hit(part, words).lang
        mark = ":" if name == "subTitle" else "," if previous == "partNumber" else "."
        if text and name == "subTitle":
            text = text.rstrip(" :")
        if text:
            text += " " if text[-1] in ".,:;" and name != "subTitle" else mark + " "
        text, previous = text + words, name
    hit = element_hit(element, (article + text) or text_of(element))
    return hit._replace(lang=hit.lang or lang, scheme=None, normal=text if article else None)


def _with_subtitle(title: Element) -> Hit:
    """DataCite keeps a subtitle beside the title, tied to it only by language."""
    hit = element_hit(title, text_of(title).strip())
    parent = title.getparent()
    if parent is not None and not title.get("titleType"):
        for each in parent.iterfind("*[@titleType='Subtitle']"):
            subtitle = element_hit(each, text_of(each).strip())
            if subtitle.text and (subtitle.lang == hit.lang or not (subtitle.lang and hit.lang)):
                hit = hit._replace(text=f"{hit.text.rstrip(' :')}: {subtitle.text}")
    return hit


def _name(element: Element) -> Hit:
    """A MODS ``name`` or a DataCite ``creator``: "Family, Given, dates"."""
    parts: dict[str, list[str]] = defaultdict(list)
    for part in element.iterchildren("{*}namePart"):
        if words := text_of(part).strip():
            parts[which if (which := part.get("type", "")) in _NAME_PARTS else ""].append(words)
    whole = next(filter(None, (child_text(element, name) for name in _WHOLE_NAMES)), "")
    kind = _name_kind(element)
    if kind in ("body", "meeting") and parts[""]:
        units = parts[""] + parts["date"]
        text = ". ".join([*(each.rstrip(".") for each in units[:-1]), *units[-1:]])
    elif text := _personal_name(parts, whole, element):
        for addition in (*parts["termsOfAddress"], *parts["date"]):
            if addition.strip(" ,.") not in text:
                text = f"{text.rstrip(', ')}{' ' if addition[0] == '(' else ', '}{addition}"
    else:
        return Hit("")
    hit = element_hit(element, text.rstrip(", "))
    return hit._replace(scheme=None, uri=hit.uri or _name_identifier(element), kind=kind)


def _personal_name(parts: dict[str, list[str]], whole: str, element: Element) -> str:
    """Without titles and dates. A form for display serves where the parts do not make a name."""
    family = " ".join(parts["family"]) or child_text(element, "familyName")
    given = " ".join(parts["given"]) or child_text(element, "givenName")
    if family and given and not (", " in whole and not parts["family"]):
        return f"{family.rstrip(', ')}, {given}"
    if parts[""]:
        plain = ", ".join(each.rstrip(", ") for each in parts[""])
        halves = [half for half in (family, given) if half and half not in plain]
        return ", ".join([plain, *halves] if given else [*halves, plain])
    return whole or family or given or (element.text or "").strip()


def _name_kind(element: Element) -> str | None:
    said = element.get("type") or next(
        (each.get("nameType") for each in element.iterchildren("*") if each.get("nameType")), None
    )
    return _NAME_KINDS.get((said or "").lower())


def _name_identifier(element: Element) -> str | None:
    for identifier in element.iterchildren("{*}nameIdentifier"):
        text = text_of(identifier).strip()
        if text.startswith(("http://", "https://")):
            return text
        scheme = identifier.get("nameIdentifierScheme") or identifier.get("type") or ""
        if text and scheme.lower() == "orcid":
            return f"https://orcid.org/{text}"
    return None


def _heading(element: Element) -> Hit:
    """A MODS ``subject``: "Topic -- Place -- Period"."""
    terms, kinds = [], []
    for part in element:
        name = local_name(part.tag)
        if name in _NOT_HEADINGS:
            continue
        compose = {"titleInfo": _title, "name": _name, "temporal": _range}.get(name)
        term = compose(part) if compose else element_hit(part, text_of(part, " -- "))
        if term.text.strip():
            terms.append(term)
            kinds += [term.kind or _HEADING_KINDS.get(name, "topic")] * len(term.text.split(" -- "))
    hit = element_hit(element, " -- ".join(t.text.strip() for t in terms) or element.text or "")
    if set(kinds) - {"topic"}:
        hit = hit._replace(kind=" ".join(kinds))
    if len(terms) != 1:
        return hit
    only = terms[0]
    return hit._replace(
        lang=hit.lang or only.lang, scheme=hit.scheme or only.scheme, uri=hit.uri or only.uri
    )


def _range(element: Element) -> Hit:
    """A MODS date, joined to the one that ends it: "1400/1499"."""
    text = text_of(element).strip()
    point = element.get("point")
    if point in ("start", "end"):
        other = next(element.itersiblings(str(element.tag), preceding=point == "end"), None)
        if other is not None and {point, other.get("point")} == {"start", "end"}:
            until = text_of(other).strip()
            if point == "end" and until:
                return Hit("")
            if until not in ("", text, "9999") and text:
                text = f"{text}/{until}"
    return element_hit(element, text)


def _reference(element: Element) -> Hit:
    """A MODS ``relatedItem``: its title, or else its identifier or its address."""
    link = next((text_of(url).strip() for url in element.iterfind("{*}location/{*}url")), None)
    for title in element.iterchildren("{*}titleInfo"):
        if (found := _title(title)).text:
            uri = element_hit(element, found.text).uri or link
            return Hit(found.text, found.lang, uri=uri, node=element)
    for identifier in element.iterchildren("{*}identifier"):
        if text := text_of(identifier).strip():
            return Hit(text, scheme=scheme_name(identifier.get("type", "")), node=element)
    return element_hit(element, link or "")


def _pages(element: Element) -> Hit:
    """A MODS ``extent`` of pages: "31-36"."""
    ends = dict.fromkeys(filter(None, (child_text(element, "start"), child_text(element, "end"))))
    listed = child_text(element, "list") or child_text(element, "number")
    return Hit("-".join(ends) or listed, node=element)


def _holding(element: Element) -> Hit:
    """A MODS ``location``, or one of its copies: "Library -- Room -- Call number"."""
    is_copy = local_name(element.tag) == "copyInformation"
    if not is_copy and element.find("{*}holdingSimple/{*}copyInformation") is not None:
        return Hit("")
    holders = [*element.iterancestors("{*}location"), element]
    parts = [
        (kind, text)
        for name, kind in _HOLDING_PARTS
        for holder in holders
        for each in holder.iterchildren("{*}" + name)
        if (text := text_of(each).strip())
    ]
    kinds, texts = zip(*parts, strict=True) if parts else ((), ())
    return Hit(" -- ".join(texts), node=element, kind=" ".join(kinds))


COMPOSERS: dict[str, Callable[[Element], Hit]] = {
    "title": _title,
    "name": _name,
    "heading": _heading,
    "range": _range,
    "reference": _reference,
    "pages": _pages,
    "holding": _holding,
    "agent": agent,
    "date": date,
}
