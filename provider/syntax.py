"""The syntax of OAI-PMH datestamps, names and identifiers."""

import re
from datetime import UTC, datetime
from urllib.parse import quote

from schemas.text import escape_attribute, legal_xml

_NAME = r"[A-Za-z0-9\-_.!~*'()]+"
PREFIX = re.compile(_NAME)
SET_SPEC = re.compile(rf"{_NAME}(:{_NAME})*")

_DATE = re.compile(r"\d{4}-\d\d-\d\d(T([01]\d|2[0-3]):\d\d:\d\dZ)?", re.ASCII)

_SCHEME = r"[A-Za-z][A-Za-z0-9+.\-]*:"
_PLAIN_URI = re.compile(rf"{_SCHEME}(?!//)[\w\-.:/]*", re.ASCII)
_URI_START = re.compile(
    rf"{_SCHEME}(//([\w\-.~]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{{1,5}})?(?=[/?#]|\Z)|(?!//))"
)
_NOT_IN_URI = re.compile(r"%(?![0-9A-Fa-f]{2})|[^\w\-.~!$&'()*+,;=:@/?%]")


def in_utc(moment: datetime) -> datetime:
    """`moment` in UTC and in whole seconds."""
    aware = moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    return aware.replace(microsecond=0) if aware.microsecond else aware


def format_date(moment: datetime) -> str:
    return in_utc(moment).isoformat()[:19] + "Z"


def parse_date(text: str, *, end_of_day: bool = False) -> datetime | None:
    """The moment that a datestamp of either granularity names, or None if it is malformed."""
    if not _DATE.fullmatch(text):
        return None
    if "T" not in text:
        text += "T23:59:59Z" if end_of_day else "T00:00:00Z"
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None


def xml_text(text: str) -> str:
    """Any text, made fit for an element's content or an attribute's value."""
    return escape_attribute(legal_xml(text))


def xml_uri(text: str) -> str:
    """Like `xml_text`, with whatever keeps it from being an ``xs:anyURI`` percent-encoded."""
    if _PLAIN_URI.fullmatch(text):
        return text
    text = legal_xml(text)
    start = _URI_START.match(text)
    if start is None:
        return quote(text, safe="" if text.startswith("/") else "/")
    parts = text[start.end() :].split("#", 1)
    rest = "#".join(_NOT_IN_URI.sub(lambda match: quote(match[0]), part) for part in parts)
    return escape_attribute(start[0] + rest)
