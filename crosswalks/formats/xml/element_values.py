"""The value of an XML element: its text, language, scheme and authority."""

from functools import lru_cache

from lxml.etree import _Element

from crosswalks.mapping.syntax import Hit
from schemas.envelope import local_name
from schemas.text import is_web_link

Element = _Element

# By the attribute's local name in lower case.
_FACETS = {
    "lang": "lang",
    **dict.fromkeys(("scheme", "authority", "subjectscheme"), "scheme"),
    **dict.fromkeys(
        ("identifiertype", "alternateidentifiertype", "relatedidentifiertype"), "scheme"
    ),
    "relateditemidentifiertype": "scheme",
    **dict.fromkeys(("valueuri", "resource", "href", "rightsuri", "uri"), "uri"),
}
_SPELLINGS = "ISBN ISSN DOI Handle ARK URN LCCN OCLC URI LCSH MESH DDC LCC UDC TGN ISMN"
_SCHEMES = {name.lower(): name for name in _SPELLINGS.split()} | {
    **dict.fromkeys(("url", "purl", "uri"), "URI"),
    **dict.fromkeys(("eissn", "pissn", "lissn", "issn-l"), "ISSN"),
    "hdl": "Handle",
    "dewey": "DDC",
    "dct": "DCMIType",
    "citation": "",
}
# Elements of HTML and the like that run on within a line; all others stand apart.
_INLINE = frozenset(("a", "b", "i", "u", "em", "strong", "sub", "sup", "span", "hi", "emph", "sc"))


def text_of(element: Element, separator: str = " ") -> str:
    """All the text in `element`, with `separator` between that of its children."""
    if not len(element):
        return element.text or ""
    pieces = [element.text or ""]
    mixed = bool(pieces[0].strip())
    for child in element:
        name = local_name(child.tag)
        text = text_of(child, separator) if name else ""
        if not name or name in _INLINE or (mixed and name in ("italic", "bold")):
            pieces[-1] += text + (child.tail or "")
        else:
            pieces += (text, child.tail or "")
    return separator.join(filter(None, map(str.strip, pieces)))


def child_text(element: Element, name: str) -> str:
    """The text of the first child with this local name; empty if there is none."""
    child = next(element.iterchildren("{*}" + name), None)
    return "" if child is None else text_of(child).strip()


def element_hit(element: Element, text: str) -> Hit:
    """`text` with what the attributes of `element` say. With no text, its link stands for it."""
    lang = scheme = uri = None
    for name, value in element.items():
        # A bare "type" names a scheme on an identifier, and anything at all elsewhere.
        is_scheme = name == "type" and local_name(element.tag) == "identifier"
        facet = "scheme" if is_scheme else _facet(name)
        if facet == "lang":
            lang = value
        elif facet == "scheme":
            scheme = scheme_name(value)
        elif facet == "uri" and (is_web_link(value := value.strip()) or not text.strip()):
            uri = value or None
    if uri and not text.strip():
        text = uri
    return Hit(text, lang, scheme, uri, None, None, element)


@lru_cache(maxsize=512)
def scheme_name(text: str) -> str | None:
    """A scheme as records spell it: ``dcterms:LCSH`` and ``lcsh`` are both ``LCSH``."""
    text = text.strip()
    name = text if "/" in text else text.rpartition(":")[2]
    return _SCHEMES.get(name.lower(), name) or None


@lru_cache(maxsize=512)
def _facet(attribute: str) -> str | None:
    if attribute.endswith("XMLSchema-instance}type"):
        return "scheme"
    return _FACETS.get(local_name(attribute).lower())
