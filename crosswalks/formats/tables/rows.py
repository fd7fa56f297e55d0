"""Turning rows into items: finding the header row, and pairing each cell with its heading."""

import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple
from urllib.parse import unquote

import msgspec

from crosswalks.formats.tables.cells import unguard_cell
from crosswalks.formats.tables.dialects import dialect_of, keys_known_to
from crosswalks.mapping.headings import heading_key, is_standard
from crosswalks.readers.base import MAX_RECORD_BYTES, Reading
from schemas import Item, Original

SAMPLE_ROWS = 50
LAYOUT_COLUMN = "gateway:layout"
ABSENT_COLUMNS = "gateway:absent"
"""In a row of one of our exports: the columns that were taken out, and so were not emptied."""

FILE_HEADING = re.compile(r"file(s|names?|paths?)?\d{0,3}|pliki?")
"""The keys of the columns that name a row's files."""

_ABOUT_FILES = re.compile(rf"{FILE_HEADING.pattern}|embargo|checksum|md5|sha(1|256|512)")
_LAYOUT_FIELDS = re.compile(r"(?:^| )'?([^ ;]+):[0-9a-f]{8}").findall


class Row(NamedTuple):
    cells: list[str]
    number: int
    repairs: tuple[str, ...] = ()
    problem: str | None = None


def known_headings(cells: Iterable[str]) -> int:
    return sum(is_standard(cell.strip()) for cell in set(cells) if 0 < len(cell) < 100)


def _filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def find_header(rows: Sequence[Sequence[str]]) -> int:
    """The index of the header among a table's first rows, none of which is empty.

    It is the row with the most standard headings. Where a library's own names leave too few of
    those to tell, it is the first that is about as wide as the table.
    """
    widths = [_filled(row) for row in rows]
    widest = max(widths)
    wide = next(index for index, width in enumerate(widths) if width >= widest * 0.6)
    known = [known_headings(row) for row in rows]
    best = max(range(len(rows)), key=lambda index: (known[index], widths[index] > 1))
    if best > wide:
        return best if known[best] > 1 or known[best] == widths[best] else wide
    is_caption = widths[best] == 1 and widths[wide] > 1 and best < wide
    labelled = known[best] == 1 and widths[best] == 2 and widest > 3  # as in "Date: | 2024-05-01"
    return best if known[best] and not (is_caption or labelled) else wide


def items_of(
    rows: Iterable[Row], reading: Reading, place: str, *, may_shift: bool
) -> Iterator[Item]:
    """One item for each row below the header. `place` and a row's number make its position.

    Where cells `may_shift`, as after an unquoted comma, a row longer than the header is refused.
    """
    rows = (row for row in rows if any(map(str.strip, row.cells)))
    if not (sample := list(islice(rows, SAMPLE_ROWS))):
        return
    start = find_header([row.cells for row in sample])
    header = sample[start]
    headings = [unguard_cell(" ".join(cell.split())) for cell in header.cells]
    if start:
        reading.notify(
            f"{place} {header.number} is taken as the header; what is above is not read."
        )
    _report_unknown(headings, reading, f"{place} {header.number}")
    # Where rows are as wide as the header, even an empty cell too many hints at a stray separator.
    watch_width = may_shift and any(len(row.cells) == len(headings) for row in sample[start + 1 :])
    layout_place = headings.index(LAYOUT_COLUMN) if LAYOUT_COLUMN in headings else sys.maxsize
    for cells, number, repairs, problem in chain(sample[start + 1 :], rows):
        if cells == header.cells:  # repeated on each page, or where files were joined
            continue
        if may_shift and not problem and any(map(str.strip, cells[len(headings) :])):
            problem = (
                f"The row has {len(cells)} cells and the header {len(headings)}. "
                "Put quotes around any cell that holds the separator, or name the extra column."
            )
        elif watch_width and len(cells) > len(headings):
            watch_width = False
            reading.notify(
                f"{place} {number} has more cells than the header, though the last are empty. In "
                "such rows, check that no separator within a cell has moved the values along."
            )
        pairs = [
            ((headings[index] if index < len(headings) else "") or f"column {index + 1}", text)
            for index, cell in enumerate(cells)
            if cell and (text := cell.strip().replace("\r\n", "\n").replace("\r", "\n"))
        ]
        if layout_place < len(cells):
            named = map(unquote, set(_LAYOUT_FIELDS(cells[layout_place])).difference(headings))
            if absent := sorted(set(named).difference(headings)):
                pairs.append((ABSENT_COLUMNS, "\n".join(absent)))
        data = msgspec.json.encode(pairs)
        if len(data) > MAX_RECORD_BYTES:
            problem = f"The row is larger than the limit of {MAX_RECORD_BYTES >> 20} MB."
        original = Original("table-unread" if problem else "table-row", data)
        yield Item(original, f"{place} {number}", None, repairs, problem)


def _is_about_files(heading: str) -> bool:
    return _ABOUT_FILES.fullmatch(heading_key(heading)) is not None


def _report_unknown(headings: Sequence[str], reading: Reading, position: str) -> None:
    known = keys_known_to(dialect_of(set(map(heading_key, headings))))
    named = (each for each in dict.fromkeys(headings) if each and heading_key(each) not in known)
    if unknown := [each for each in named if not (is_standard(each) or _is_about_files(each))]:
        shown = ", ".join(f"{each!r:.60}" for each in unknown[:20]) + ", …" * (len(unknown) > 20)
        reading.notify(
            f"{position}: columns with no standard name, which are read only if one of your "
            f"attributes or your mapping names them: {shown}."
        )
