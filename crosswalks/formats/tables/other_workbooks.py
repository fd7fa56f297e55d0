"""Reading Excel's older .xls with xlrd, and OpenDocument's .ods with calamine."""

import io
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time
from functools import partial
from types import SimpleNamespace
from typing import Any, BinaryIO

import xlrd
from lxml import etree
from python_calamine import CalamineWorkbook, SheetVisibleEnum

from crosswalks.formats.tables.rows import Row
from crosswalks.formats.tables.sheets import Sheet, reporting, sheet_items
from crosswalks.formats.tables.workbook import cell_text
from crosswalks.readers.base import ReadError, Reading
from crosswalks.readers.decoding import codec_name
from schemas import Item

# Both libraries hold a whole workbook in memory.
MAX_BYTES = 256 * 1024 * 1024
MAX_CELLS = 20_000_000

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def xls_items(file: BinaryIO, reading: Reading) -> Iterator[Item]:
    with reporting(reading, "xls"):
        book = xlrd.open_workbook(
            file_contents=_content(file, reading),
            logfile=io.StringIO(),
            encoding_override=reading.encoding and codec_name(reading.encoding),
            formatting_info=True,
            ragged_rows=True,
            ignore_workbook_corruption=True,  # Report writers leave sectors in disorder.
        )
        sheets = [Sheet(s.name, not s.visibility, partial(_xls_rows, s)) for s in book.sheets()]
    return sheet_items(sheets, reading)


def ods_items(file: BinaryIO, reading: Reading) -> Iterator[Item]:
    with reporting(reading, "ods"):
        data = _content(file, reading)
        _check_size(data, reading)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [
            Sheet(
                each.name,
                each.visible == SheetVisibleEnum.Visible,
                partial(_ods_rows, book.get_sheet_by_name(each.name)),
            )
            for each in book.sheets_metadata
        ]
    return sheet_items(sheets, reading)


def _content(file: BinaryIO, reading: Reading) -> bytes:
    data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise _too_large(reading, f"{MAX_BYTES >> 20} MiB")
    return data


def _too_large(reading: Reading, limit: str) -> ReadError:
    return ReadError(f"{reading.name} is over the limit of {limit}. Save it as xlsx or CSV.")


def _text(value: Any, number_format: str = "") -> str:
    return cell_text(SimpleNamespace(value=value, data_type="", number_format=number_format))


def _xls_rows(sheet: Any) -> Iterator[Row]:
    for index in range(sheet.nrows):
        if any(texts := [_xls_text(cell, sheet.book) for cell in sheet.row(index)]):
            yield Row(texts, index + 1)


def _xls_text(cell: Any, book: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return ""
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
    styles = book.xf_list[cell.xf_index : cell.xf_index + 1]
    known = book.format_map.get(styles[0].format_key) if styles else None
    picture = (known and known.format_str) or ""
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return _text(cell.value, picture)
    try:
        moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
    except (OverflowError, ValueError):
        return _text(cell.value)
    # Excel's built-in short date is shown in each reader's own order.
    return _text(moment if cell.value >= 1 else moment.time(), picture.replace("m/d/yy", "ymd"))


def _ods_rows(sheet: Any) -> Iterator[Row]:
    for number, values in enumerate(sheet.to_python(skip_empty_area=False), 1):
        if any(texts := [_ods_text(value) for value in values]):
            yield Row(texts, number)


def _ods_text(value: Any) -> str:
    has_time = isinstance(value, datetime) and value.time() != time()
    return _text(value, "ymd h" if has_time else "ymd" if isinstance(value, date) else "")


def _check_size(data: bytes, reading: Reading) -> None:
    """A few bytes can repeat a cell a billion times, and calamine would make them all."""
    cells = characters = rows = width = 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as content:
        tags = (_TABLE + "table-row", _TABLE + "table")
        for _, element in etree.iterparse(content, tag=tags, resolve_entities=False):
            if element.tag == tags[1]:
                rows = width = 0
                continue
            repeats, column = _repeats(element, "rows"), 0
            before, rows = rows, rows + repeats
            for cell in element:
                times = _repeats(cell, "columns")
                column += times
                if len(cell) or any("value" in name for name in cell.attrib):
                    width = max(width, column)
                    cells += repeats * times
                    sizes = map(len, (*cell.itertext(), *cell.attrib.values()))
                    characters += repeats * times * sum(sizes)
                    if max(cells, (before + repeats) * width) > MAX_CELLS:
                        raise _too_large(reading, f"{MAX_CELLS:,} cells")
            if characters > 2 * MAX_BYTES:
                raise _too_large(reading, f"{MAX_BYTES >> 19} MiB of text")
            element.clear()


def _repeats(element: Any, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}-repeated", 1)), 1)
