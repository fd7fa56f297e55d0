"""Joining an element's parts into one value, as for MODS titles and names."""

from collections.abc import Callable

from crosswalks.formats.xml.element_values import (
    Element,
    child_text,
    element_hit,
    scheme_name,
    text_of,
)
from crosswalks.mapping.syntax import Hit
from schemas.envelope import local_name

_NAME_ORDER = {"family": 0, "given": 1, "termsOfAddress": 3, "date": 4}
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
    parts = sorted(
        element.iterchildren("{*}namePart"),
        key=lambda part: _NAME_ORDER.get(part.get("type", ""), 2),
    )
    words = [text for part in parts if (text := text_of(part).strip())]
    if element.get("type") in ("corporate", "conference"):
        text = ". ".join([*(each.rstrip(".") for each in words[:-1]), *words[-1:]])
    else:
        text = ", ".join(each.rstrip(", ") for each in words)
    for whole in ("displayForm", "creatorName", "contributorName"):
        text = text or child_text(element, whole)
    if not text:
        halves = (child_text(element, "familyName"), child_text(element, "givenName"))
        text = ", ".join(filter(None, halves)) or (element.text or "").strip()
    if not text:
        return Hit("")
    hit = element_hit(element, text)
    return hit._replace(scheme=None, uri=hit.uri or _name_identifier(element))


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
    terms = []
    for part in element:
        name = local_name(part.tag)
        if name in ("titleInfo", "name"):
            terms.append(_title(part) if name == "titleInfo" else _name(part))
        elif name not in _NOT_HEADINGS:
            terms.append(
                _range(part) if name == "temporal" else element_hit(part, text_of(part, " -- "))
            )
    terms = [term for term in terms if term.text.strip()]
    hit = element_hit(element, " -- ".join(t.text.strip() for t in terms) or element.text or "")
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
    return Hit("-".join(ends) or child_text(element, "list"), node=element)


COMPOSERS: dict[str, Callable[[Element], Hit]] = {
    "title": _title,
    "name": _name,
    "heading": _heading,
    "range": _range,
    "reference": _reference,
    "pages": _pages,
}
