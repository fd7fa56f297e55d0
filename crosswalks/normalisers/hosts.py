"""Finding an article's journal, year, volume, issue and pages in a statement of its host."""

import re
from collections.abc import Callable

_LONGEST = 1000
# The German order: "24 (1999), 3, S. 1-18".
_BARE = re.compile(r"(?:^|[,.] )(\d{1,4}) ?\((?:1[5-9]|20)\d\d\)(?:,? (\d{1,3}(?:[/-]\d+)?)\b)?")
# As journals cite themselves: "24(3), 1-18", and MARC's "24:3<1".
_COMPACT = re.compile(r"(?:^|[,.;] ?)(\d{1,4}) ?(?:\((\d{1,3}(?:[/-]\d+)?)\)|:(\d{1,3})<)")
_LAST_RANGE = re.compile(r"(?:[;:,] ?(?=\w?\d+ ?[-–])|<)(\w?\d{1,5}(?: ?[-–] ?\w?\d{1,5})?)\.?$")
_YEARS = re.compile(r"(?:19|20)\d\d ?[-–] ?(?:19|20)\d\d")
_YEAR = r"((?:1[5-9]|20)\d\d)"
_YEAR_IN = (
    re.compile(rf"\([^()]*?\b{_YEAR}\b[^()]*\)"),
    re.compile(rf"(?<![\d–-])(?<!\b[psS]\. )(?<!pp\. )(?<!no\. ){_YEAR}(?![\d–]|-\d{{3}})"),
)
# Open Journal Systems writes "Journal; Vol. 3 No. 2 (2010); 1-18", in any of its languages.
_OJS = re.compile(
    r"([^;]{2,300}); (?:vol|v|no|n|nr|núm|num|bd|t|tom|том|cilt|jg)\b\.? ?\d", re.IGNORECASE
)


def _labelled(labels: str, number: str) -> Callable[[str], str]:
    search = re.compile(rf"(?<![\w.])(?:{labels})(?:[.:]\s*|\s+)({number})", re.IGNORECASE).search
    return lambda text: match[1] if (match := search(text[:_LONGEST])) else ""


_volume = _labelled(
    "vol|volume|v|bd|band|jg|jahrg|t|tome|tom|r|том|cilt|roč", r"\d[\w/-]*|[IVXLC]+\b"
)
_issue = _labelled("no|nr|n|num|núm|number|issue|h|heft|z|sayı|č|№", r"\d[\w/-]*")
_pages = _labelled("p|pp|pages?|s|seiten?|str|с", r"\w?\d\w*(?: ?[-–] ?\w+)?")


def _unlabelled(text: str) -> re.Match[str] | None:
    return _BARE.search(text[:_LONGEST]) or _COMPACT.search(text[:_LONGEST])


def volume(text: str) -> str:
    """The 24 of "Vol. 24, no. 3 (1999), p. 1-18". Like the rest, empty if there is none."""
    match = None if (found := _volume(text)) else _unlabelled(text)
    # The number in "no. 69 (2013)" is that of the issue.
    return match[1] if match and not _issue(text[: match.end(1)]) else found


def issue(text: str) -> str:
    match = None if (found := _issue(text)) else _unlabelled(text)
    return next(filter(None, match.groups()[1:]), "") if match else found


def pages(text: str) -> str:
    match = None if (found := _pages(text)) else _LAST_RANGE.search(text[:_LONGEST])
    return match[1] if match and not _YEARS.fullmatch(match[1]) else found


def year(text: str) -> str:
    return next((m[1] for each in _YEAR_IN if (m := each.search(text[:_LONGEST]))), "")


def ojs_journal(text: str) -> str:
    """The journal's title, if `text` is a source as Open Journal Systems writes it."""
    return match[1] if (match := _OJS.match(text)) else ""


def ojs_numbering(text: str) -> str:
    """What follows that title."""
    return text[match.end(1) + 2 :] if (match := _OJS.match(text)) else ""
