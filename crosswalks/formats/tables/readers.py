"""The readers of CSV and TSV, workbooks and JSON Lines."""

import re
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from typing import BinaryIO

from crosswalks.formats.tables.delimited import delimited_rows, looks_delimited
from crosswalks.formats.tables.rows import items_of
from crosswalks.readers.archives import seekable
from crosswalks.readers.base import Reader, Reading
from crosswalks.readers.decoding import open_text
from crosswalks.readers.json_records import json_items
from schemas import Item

_OBJECTS = re.compile(rb'[\s\x1e]*(?:\[\s*)?\{\s*"')


def _split_csv(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    rows = delimited_rows(open_text(stream, reading, newline=""), reading)
    return items_of(rows, reading, f"{reading.name}, line", may_shift=True)


def _split_xlsx(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    from crosswalks.formats.tables.workbook import workbook_items  # openpyxl is slow to import.

    with ExitStack() as stack:
        if not stream.seekable():
            stream = stack.enter_context(seekable(stream, reading.name))
        yield from workbook_items(stream, reading)


def _split_xls(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    from crosswalks.formats.tables.other_workbooks import xls_items

    return xls_items(stream, reading)


def _split_ods(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    from crosswalks.formats.tables.other_workbooks import ods_items

    return ods_items(stream, reading)


_split_json = partial(json_items, original_format="jsonl")

CSV = Reader("csv", lambda head: looks_delimited(head.decode(errors="replace")), _split_csv)
JSONL = Reader("jsonl", lambda head: _OBJECTS.match(head) is not None, _split_json)
# A workbook is a zip, and is told from other zips when they are opened.
XLSX = Reader("xlsx", lambda head: False, _split_xlsx)
ODS = Reader("ods", lambda head: False, _split_ods)
# Its signature is in the bytes as they are, before any is taken for UTF-16.
XLS = Reader("xls", lambda head: False, _split_xls)
