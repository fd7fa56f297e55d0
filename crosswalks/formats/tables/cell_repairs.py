"""Undoing what spreadsheet programs, and the exports that defend against them, do to cells."""

import re
from datetime import date, timedelta
from decimal import Decimal

from crosswalks.mapping.headings import match_heading
from crosswalks.normalisers import normal_isbn
from crosswalks.normalisers.markup import strip_evident_html
from schemas import DEFAULT_ATTRIBUTES, ROLES

DATE_SERIAL = "date-serial"
RUINED_NUMBER = "ruined-number"

_GUARDED = re.compile(r'="([^"]*)"')
_EXPONENT = re.compile(r"\d[.,](\d+)E\+?(\d\d)", re.IGNORECASE)
_SERIAL = re.compile(r"([1-6]\d)[,. ]?(\d{3})(?:[.,]\d+)?")
_DAY_ZERO = date(1899, 12, 30)
_PROSE = ("title", "description", "rights")


def repaired(heading: str, cell: str) -> tuple[str, str | None]:
    """The cell's text, which is empty if it is past mending, and the name of the repair if any."""
    if cell[:1] == "=" and (guarded := _GUARDED.fullmatch(cell)):
        cell = guarded[1]
    if (target := match_heading(heading, DEFAULT_ATTRIBUTES)) is None:
        return cell, None
    element = ROLES[target.attribute].element
    if element == "identifier":
        return _number(cell, is_isbn=target.scheme == "ISBN")
    if element == "date" and (serial := _SERIAL.fullmatch(cell)):
        return (_DAY_ZERO + timedelta(int(serial[1] + serial[2]))).isoformat(), DATE_SERIAL
    if element in _PROSE and "<" in cell:
        return strip_evident_html(cell), None
    return cell, None


def _number(cell: str, *, is_isbn: bool) -> tuple[str, str | None]:
    if rounded := _EXPONENT.fullmatch(cell):
        whole = f"{Decimal(cell.replace(',', '.')):.0f}"
        # Noughts at the end are not written, but a check digit can vouch for one of them.
        missing = int(rounded[2]) - len(rounded[1])
        is_whole = missing <= 0 or (missing == 1 and is_isbn and normal_isbn(whole))
        return (whole, None) if is_whole else ("", RUINED_NUMBER)
    if is_isbn:
        digits = cell.removeprefix("'").removesuffix(".0")
        if 7 <= len(digits) <= 13 and digits.isdigit() and normal_isbn(digits.zfill(10)):
            return digits.zfill(10), None
    return cell, None
