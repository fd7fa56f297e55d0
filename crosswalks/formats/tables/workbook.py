"""Reading the sheets of an xlsx workbook, with dates and numbers as text."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import partial
from typing import Any, BinaryIO

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL

from crosswalks.formats.tables.rows import Row
from crosswalks.formats.tables.sheets import Sheet, reporting, sheet_items
from crosswalks.readers.base import ReadError, Reading
from schemas import Item

MAX_ROWS, MAX_COLUMNS = 1_048_576, 16_384
"""The size of a sheet in Excel."""

_USUAL_GAP = 500
_MOST_SKIPPED = 5_000_000
_DECORATION = re.compile(r'\[[^\]]*\]|"[^"]*"|[_*].|\\')
_DAY_FIRST = re.compile(r"(d{1,2})([./-])(m{1,2})\2yyyy")
_DIGIT_PICTURE = re.compile(r"0[0 -]*0")
_ESCAPED = re.compile(r"_x(00[01][0-9A-Fa-f])_")
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^<>]* t="str")[^<>]*><f[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ROUNDING = Context(prec=400, rounding=ROUND_HALF_UP)


def workbook_items(file: BinaryIO, reading: Reading) -> Iterator[Item]:
    with reporting(reading, "xlsx"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        workbook = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        uncalculated = _first_uncalculated(file)
    if uncalculated:
        reading.notify(
            f"{reading.name} has formulas with no saved result, the first in cell {uncalculated}. "
            "They are read as empty: open the file in a spreadsheet program and save it again."
        )
    with closing(workbook):
        sheets = [
            Sheet(sheet.title, sheet.sheet_state == "visible", partial(_rows, sheet, reading))
            for sheet in workbook.worksheets
        ]
        yield from sheet_items(sheets, reading)


def _first_uncalculated(file: BinaryIO) -> str | None:
    """Programs write formulas without calculating them, and openpyxl shows those as empty cells."""
    with zipfile.ZipFile(file) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    text = b""
                    while chunk := sheet.read(1 << 20):
                        text = text[-10_000:] + chunk
                        if b"<f" in text and (found := _UNCALCULATED.search(text)):
                            return found[1].decode()
    return None


def _rows(sheet: Any, reading: Reading) -> Iterator[Row]:
    sheet.reset_dimensions()  # Many programs state a size that is too small.
    skipped = 0
    with reporting(reading, "xlsx"):
        for number, cells in enumerate(sheet.iter_rows(), 1):
            if not cells and number <= MAX_ROWS:
                continue
            # openpyxl makes up every row and cell that a file skips, however many.
            if len(cells) > _USUAL_GAP:
                empty = sum(cell is EMPTY_CELL for cell in cells)
                skipped += empty if empty > _USUAL_GAP else 0
            if number > MAX_ROWS or len(cells) > MAX_COLUMNS or skipped > _MOST_SKIPPED:
                raise ReadError(
                    f"{reading.name}, sheet {sheet.title!r} has cells far beyond its table. The "
                    f"limits are {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {_MOST_SKIPPED:,} "
                    "cells in wide gaps. Delete the stray cells, or save the table as CSV."
                )
            if any(texts := ["" if cell is EMPTY_CELL else cell_text(cell) for cell in cells]):
                yield Row(texts, number)


def cell_text(cell: Any) -> str:
    """As its ``number_format`` shows its ``value``."""
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if isinstance(value, str):
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, bool):
        return str(value).upper()
    picture = _DECORATION.sub("", cell.number_format or "").partition(";")[0].lower().strip()
    if isinstance(value, date):
        return _date(value, picture)
    return str(value) if isinstance(value, time | timedelta) else _number(value, picture)


def _date(value: date, picture: str) -> str:
    """As shown if that is unambiguous; otherwise in ISO 8601, to the precision shown."""
    if shown := _DAY_FIRST.fullmatch(picture):
        day, between, month = shown.groups()
        if between == "." or value.day > 12:
            return (
                f"{value.day:0{len(day)}}{between}{value.month:0{len(month)}}{between}{value.year}"
            )
    if "h" in picture and isinstance(value, datetime) and value.time() != time():
        return value.isoformat(" ", "seconds" if "s" in picture else "minutes")
    length = 10 if "d" in picture or "y" not in picture else 7 if "m" in picture else 4
    return value.isoformat()[:length]


def _number(value: float, picture: str) -> str:
    """In full, never with an exponent: a long number in a catalogue is an ISBN or a barcode."""
    number = Decimal(value if isinstance(value, int) else f"{value:.15g}")
    if not number.is_finite() or not re.search("[0#]", picture) or re.search(r"e[+-]|/", picture):
        return f"{number:f}"
    if _DIGIT_PICTURE.fullmatch(picture) and number >= 0 and number == number.to_integral():
        digits = list(f"{int(number):0{picture.count('0')}}")
        placed = [digits.pop() if sign == "0" else sign for sign in reversed(picture)]
        return "".join([*digits, *reversed(placed)])
    decimals = re.match("(0*)(#*)", picture.partition(".")[2][:30])
    fixed, optional = (len(decimals[1]), len(decimals[2])) if decimals else (0, 0)
    number *= 100 if "%" in picture else 1
    number = number.quantize(Decimal(10) ** -(fixed + optional), context=_ROUNDING)
    text = f"{number:,f}" if "#,#" in picture else f"{number:f}"
    if optional:
        text = (text[:-optional] + text[-optional:].rstrip("0")).rstrip(".")
    return text + "%" * ("%" in picture)
