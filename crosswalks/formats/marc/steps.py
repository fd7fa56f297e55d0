"""The steps that ``clean`` may name in a MARC mapping, besides those of every mapping."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache

_UNKNOWN = re.compile(
    r"[\[(]?(?:s\. ?[ln]|n\. ?p|sine (?:loco|nomine)|[bб]\. ?[mwnиім]|o\. ?o|"
    r"[a-z ]{0,32}not identified|[\w ]{0,32}(?:nicht ermittelbar|non identifié|nieznan[ey]))"
    r"[.\])]*",
    re.IGNORECASE,
)
_CODED_DATES = re.compile(r"([a-z|#^ -])([\du |#^?-]{4})([\du |#^?-]{0,4})")


def _known(text: str) -> str:
    """Drops what only says that a publisher or place is unknown, such as ``s.n.``."""
    return "" if _UNKNOWN.fullmatch(text) else text


def _coded_date(ranges: str) -> Callable[[str], str]:
    """Spells out a type of date and two years, such as ``m19141918``. Other text passes.

    `ranges` are the types whose second year ends a span; after any other it is a second fact.
    """

    @lru_cache(maxsize=4096)
    def step(text: str) -> str:
        if text[:1].isdigit() or not (match := _CODED_DATES.fullmatch(text)):
            return text
        kind, first, second = match.groups()
        if kind == "c" and not second:  # Not a code but a copyright date: "c1999".
            return text
        if kind == "b" and "q" in ranges:  # MARC 21 leaves dates B.C. out.
            return ""
        start, end = _year(first, "0"), _year(second if kind in ranges else first, "9")
        if start and kind in ranges and second == "9999":
            return f"{start}-"
        return f"{start}-{end}" if start and end > start else start

    return step


def _year(coded: str, unknown_digit: str) -> str:
    if not re.fullmatch(r"[012]\d[\du?-]{2}", coded) or coded == "0000":
        return ""
    return re.sub(r"\D", unknown_digit, coded)


STEPS: Mapping[str, Callable[[str], str]] = {
    "known": _known,
    "coded_date": _coded_date("cdikmqu"),
    "coded_unimarc_date": _coded_date("abfgl"),
    "oclc": lambda text: text if text[:7].lower() == "(ocolc)" else "",
}
