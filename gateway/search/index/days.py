"""The days that a date covers, where it says more than its year."""

import re
from functools import lru_cache

Days = tuple[int, int]
"""The first and the last day, each written as the number YYYYMMDD."""

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = rf"\b(?P<m>{'|'.join(_MONTHS)})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\b\.?"
_YEAR = r"\b(?P<y>[0-9]{4})"
_SPELLINGS = tuple(
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        rf"{_YEAR}[-/](?P<m>[01]\d)(?!\d)(?:[-/](?P<d>[0-3]\d)(?!\d))?",
        rf"\b(?P<d>[0-3]?\d)\.(?P<m>[01]?\d)\.{_YEAR}",
        rf"{_NAME} (?P<d>[0-3]?\d),? {_YEAR}",
        rf"(?:\b(?P<d>[0-3]?\d) )?{_NAME},? {_YEAR}",
    )
)
_OPEN_RANGE = re.compile(r"[-–] ?(?:[a-z]|\d{1,2} [a-z])", re.IGNORECASE)


@lru_cache(maxsize=8192)
def days_of(text: str, years: tuple[int, int]) -> Days:
    """The days of a date whose years are known. If it names none clearly, they are whole years."""
    whole = years[0] * 10_000 + 101, years[1] * 10_000 + 1231
    if not 4 < len(text) < 100 or _OPEN_RANGE.search(text):
        return whole
    matches = next(filter(None, (list(each.finditer(text)) for each in _SPELLINGS)), [])
    if not (found := sorted(filter(None, map(_days, matches)))):
        return whole
    first, last = found[0][0], found[-1][1]
    # "1901-02" may be two years.
    return (first, last) if (first // 10_000, last // 10_000) == years else whole


def _days(match: re.Match[str]) -> Days | None:
    month = int(match["m"]) if match["m"].isdigit() else _MONTHS.index(match["m"].lower()) + 1
    start, day = int(match["y"]) * 10_000 + month * 100, int(match["d"] or 0)
    return (start + (day or 1), start + (day or 31)) if 1 <= month <= 12 and day <= 31 else None
