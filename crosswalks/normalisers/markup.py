"""Stripping the HTML that repositories put in descriptions."""

import re
from html import unescape
from html.entities import html5

from schemas import clean_text

_BLOCKS = "p|br|hr|div|li|ul|ol|d[ltd]|t[rdh]|table|tbody|thead|h[1-6]|blockquote|pre"
_INLINE = "a|b|i|u|em|strong|span|font|su[bp]|inf|code|small|img|italic|bold|jats:[\\w-]+"
_ATTRIBUTES = r"""(?:\s+[\w:-]+=(?:"[^"<>]*"|'[^'<>]*'|[^\s"'<>]+))*"""

_BLOCK_TAG = re.compile(rf"</?(?:{_BLOCKS}|jats:(?:p|title))\b[^<>]*>", re.I)
_ANY_TAG = re.compile(r"</?[A-Za-z][\w:-]*(?:\s[^<>]*)?/?>")
_KNOWN_TAG = re.compile(rf"</?(?:({_BLOCKS}|jats:p|jats:title)|{_INLINE}){_ATTRIBUTES}\s*/?>", re.I)
_EVIDENCE = re.compile(rf"</(?:{_BLOCKS}|{_INLINE})>|<br ?/?>|^<p>", re.I)
_ENTITY = re.compile(r"&(?:#\d{1,7};|#[xX][0-9a-fA-F]{1,6};|(\w{2,30};))")
_INDEX = re.compile(r"<(su[bp]|inf)>([-−+\d]{1,9})</\1>", re.I)
_FIGURES = {
    "sup": str.maketrans("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻"),
    "sub": str.maketrans("0123456789+-−", "₀₁₂₃₄₅₆₇₈₉₊₋₋"),
}
_FIGURES["inf"] = _FIGURES["sub"]  # Elsevier's name for it


def strip_html(text: str) -> str:
    """For text that is known to be HTML: every tag goes."""
    if "<" in text:
        text = _ANY_TAG.sub("", _BLOCK_TAG.sub(" ", _with_indexes(text)))
    return clean_text(unescape(text))


def strip_evident_html(text: str) -> str:
    """For text that may be HTML, even escaped once too often. "The letter <i>" and "a<b" stay."""
    if "<" not in text and "&" not in text:
        return text
    for _ in range(2):
        if _EVIDENCE.search(text):
            text = _KNOWN_TAG.sub(lambda tag: " " if tag[1] else "", _with_indexes(text))
        text = _ENTITY.sub(_character, text)
    return clean_text(text)


def decode_entities(text: str, *, brackets: bool = True) -> str:
    """Clean text less the entities that were escaped once or twice too often.

    Only those with a semicolon count, so a link's ``&copy=1`` stays. Without `brackets`, ``&lt;``
    and ``&gt;`` stay too, for a step that strips HTML and must not take them for tags.
    """

    def character(entity: re.Match[str]) -> str:
        found = _character(entity)
        return found if brackets or found not in "<>" else entity[0]

    return clean_text(_ENTITY.sub(character, _ENTITY.sub(character, text)))


def _with_indexes(text: str) -> str:
    """Without its tags, ten to the fifth would read as 105."""
    return _INDEX.sub(lambda index: index[2].translate(_FIGURES[index[1].lower()]), text)


def _character(entity: re.Match[str]) -> str:
    if entity[1]:
        return html5.get(entity[1], entity[0])
    # A reference to a control character or to half a surrogate pair stays, or it would be lost.
    return entity[0] if (found := unescape(entity[0])) in ("", "\ufffd") else found
