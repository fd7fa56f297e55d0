"""Building blocks for XML writers, and the checks that keep their output valid."""

import re
from datetime import date
from functools import lru_cache
from typing import ClassVar

from crosswalks.writers.base import XmlWriter
from schemas import DETAILS, Value
from schemas.text import escape_attribute, escape_text, is_language_tag

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

_DATE = re.compile(r"([0-9]{4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?")
_URI_PART = r"(?:[a-zA-Z0-9\w.~!$&'()*+,;=:@/?-]++|%[0-9a-fA-F]{2})*+"
_URI = re.compile(
    rf"[a-zA-Z][a-zA-Z0-9+.-]*:(?://[\w.-]+(?::[0-9]{{1,5}})?(?=[/?#]|\Z)|(?!//)(?=.))"
    rf"{_URI_PART}(?:#{_URI_PART})?"
)


class CollectionWriter(XmlWriter):
    """A format whose document is its records, one a line, inside one element."""

    media_type = "application/xml"
    separator = b"\n"
    collection: ClassVar[str] = "records"
    """That element's name, and its attributes if it has any."""

    def begin(self) -> bytes:
        return f"{DECLARATION}<{self.collection}>\n".encode()

    def end(self) -> bytes:
        return f"\n</{self.collection.split()[0]}>\n".encode()


@lru_cache(maxsize=1024)
def language_attribute(lang: str | None) -> str:
    """`` xml:lang="..."``, or nothing if `lang` is not a language tag."""
    return f' xml:lang="{lang}"' if lang and is_language_tag(lang) else ""


def is_uri(text: str) -> bool:
    """Whether `text` is an absolute URI that every validator takes as ``xs:anyURI``."""
    return _URI.fullmatch(text) is not None


def is_w3c_date(text: str) -> bool:
    """Whether `text` is a real year, month or day, written as ``1921-03-12``."""
    if not (match := _DATE.fullmatch(text)):
        return False
    try:
        date(*(int(part or 1) for part in match.groups()))
    except ValueError:
        return False
    return True


def labelled(value: Value) -> str:
    """A description's text for a format that has no place for `DETAILS`."""
    label = DETAILS.get(value.qualifier or "")
    return f"{label}: {value.text}" if label else value.text


def leaf(tag: str, text: str | None, lang: str | None = None, **attributes: str | None) -> str:
    """An element that holds `text`, or nothing if there is none."""
    if not text:
        return ""
    if "&" in text or "<" in text or ">" in text:
        text = escape_text(text)
    return wrap(tag, text, lang, **attributes) if lang or attributes else f"<{tag}>{text}</{tag}>"


def wrap(tag: str, content: str, lang: str | None = None, **attributes: str | None) -> str:
    """An element around the markup `content`, or nothing if there is none."""
    if not content:
        return ""
    start = tag + language_attribute(lang) if lang else tag
    for name, value in attributes.items():
        if value:
            start += f' {name}="{escape_attribute(value)}"'
    return f"<{start}>{content}</{tag}>"
