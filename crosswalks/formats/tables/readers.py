"""The readers of CSV and TSV, xlsx and JSON Lines."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack
from typing import BinaryIO

from crosswalks.formats.tables.delimited import delimited_rows, looks_delimited
from crosswalks.formats.tables.rows import items_of
from crosswalks.readers.archives import seekable
from crosswalks.readers.base import MAX_RECORD_BYTES, Reader, Reading
from crosswalks.readers.decoding import open_text
from crosswalks.readers.json_scanner import JsonScanner, Scanned
from schemas import Item, Original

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


def _split_json(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    """Objects one after another, or in an array, on as many lines as they like."""
    scanner = JsonScanner(open_text(stream, reading), reading)
    while first := scanner.peek():
        if first == "[":
            scanner.skip(1)
        for scanned in scanner.elements() if first == "[" else [scanner.value()]:
            yield _json_item(scanned, reading)


def _json_item(scanned: Scanned, reading: Reading) -> Item:
    value, text, line, problem = scanned
    if len(text) > MAX_RECORD_BYTES:
        problem = problem or f"The object is larger than the limit of {MAX_RECORD_BYTES >> 20} MB."
    elif not problem and not isinstance(value, dict):
        problem = "This is not a JSON object. Remove it and import the file again."
    elif not problem and "\n" in text:
        text = json.dumps(value, ensure_ascii=False, separators=(",", ":"))
    data = text[:MAX_RECORD_BYTES].encode(errors="replace")
    original = Original("table-unread" if problem else "jsonl", data)
    return Item(original, f"{reading.name}, line {line}", problem=problem)


CSV = Reader("csv", lambda head: looks_delimited(head.decode(errors="replace")), _split_csv)
JSONL = Reader("jsonl", lambda head: _OBJECTS.match(head) is not None, _split_json)
# A workbook is a zip, and is told from other zips when they are opened.
XLSX = Reader("xlsx", lambda head: False, _split_xlsx)
