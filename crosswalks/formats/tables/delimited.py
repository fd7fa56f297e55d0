"""Parsing CSV and TSV: detecting the separator, and recovering from an unclosed quote."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple, TextIO

from crosswalks.formats.tables.rows import SAMPLE_ROWS, Row, find_header, known_headings
from crosswalks.readers.base import MAX_RECORD_BYTES, ReadError, Reading

_SEPARATORS = ",;\t|"
_RARE_SEPARATORS = "#^~"
_ONE_COLUMN = "\x1f"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE | re.DOTALL)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_SAMPLE_LINES = 200


class _Fit(NamedTuple):
    """How well a separator divides a sample. Greater is better."""

    known: int
    regularity: float
    width: int
    rows: int


def _fit(lines: Sequence[str], separator: str) -> _Fit:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        parsed = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows.extend(islice((row for row in parsed if any(map(str.strip, row))), SAMPLE_ROWS))
    if not rows:
        return _Fit(0, 0, 0, 0)
    rows = rows[find_header(rows) :]
    width = len(rows[0])
    regularity = Counter(map(len, rows))[width] / len(rows) if width > 1 else 0
    return _Fit(known_headings(rows[0]), round(regularity, 1), width, len(rows))


def _separator(lines: Sequence[str]) -> tuple[str, _Fit]:
    fits = {separator: _fit(lines, separator) for separator in _SEPARATORS}
    best = max(fits, key=lambda separator: fits[separator][:3])
    # These are far more often text, so they must bring more headings to light in even rows.
    for rare in (each for each in _RARE_SEPARATORS if lines and each in lines[0]):
        fit = fits[rare] = _fit(lines, rare)
        if fit.known > fits[best].known and fit.regularity >= 0.9 and fit.rows > 1:
            best = rare
    return best if fits[best].width > 1 else _ONE_COLUMN, fits[best]


def looks_delimited(head: str) -> bool:
    lines = head.splitlines(keepends=True)[:_SAMPLE_LINES]
    is_binary = len(_CONTROL.findall(head)) > 1 + len(head) // 50
    if not lines or is_binary or re.match(r"\s*(?:<[?!\w]|\{|\[\s*\{)", head):
        return False
    if _DECLARED.fullmatch(lines[0]):
        return True
    _, fit = _separator(lines)
    if fit.width == 1:
        return known_headings(line.strip(' "\r\n') for line in lines[:3]) > 0
    return fit.known > 0 or (fit.rows > 1 and fit.regularity >= 0.8)


def delimited_rows(text: TextIO, reading: Reading) -> Iterator[Row]:
    """Each row, with the number of its first line."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_RECORD_BYTES))
    source = _bounded_lines(text, reading)
    sample = list(islice(source, _SAMPLE_LINES))
    number = 1
    if sample and (declared := _DECLARED.fullmatch(sample[0])) and declared[1] not in '"\r\n':
        separator, sample, number = declared[1], sample[1:], 2
    else:
        separator, _ = _separator(sample)
    lines = _Lines(chain(sample, source))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=True)
    while True:
        lines.taken.clear()
        try:
            row = Row(next(reader), number)
        except StopIteration:
            return
        except csv.Error:
            lines.keep_first()
            row = _mended(lines.taken[0], separator, number)
        number += len(lines.taken)
        yield row


def _mended(line: str, separator: str, number: int) -> Row:
    """A line whose quotes break the rules, as far as its meaning is plain."""
    between = re.escape(separator)
    cell = re.compile(rf' *"(.*?)(?<!\\)" *(?:{between}|$)|([^{between}]*)(?:{between}|$)')
    line = line.rstrip("\r\n")
    cells = []
    for found in cell.finditer(line):
        if found[1] is not None:
            cells.append(re.sub(r'[\\"]"', '"', found[1]))
        elif found[2].lstrip().startswith('"') and found[2].count('"') % 2:
            problem = "A quote is opened and never closed. Correct it and import the file again."
            return Row([line], number, problem=problem)
        else:
            cells.append(found[2])
        if found.end() == len(line):
            break
    return Row(cells, number, ("stray-quote",))


def _bounded_lines(text: TextIO, reading: Reading) -> Iterator[str]:
    while line := text.readline(MAX_RECORD_BYTES):
        if len(line) == MAX_RECORD_BYTES:
            raise ReadError(
                f"{reading.name} has a line longer than the limit of {MAX_RECORD_BYTES >> 20} MB. "
                "Check that it is a table."
            )
        yield line


class _Lines:
    """Lines that can be given back, when an open quote has swallowed the rows after it."""

    def __init__(self, source: Iterator[str]) -> None:
        self._source = source
        self._returned: deque[str] = deque()
        self.taken: list[str] = []

    def __iter__(self) -> "_Lines":
        return self

    def __next__(self) -> str:
        self.taken.append(self._returned.popleft() if self._returned else next(self._source))
        return self.taken[-1]

    def keep_first(self) -> None:
        self._returned.extendleft(reversed(self.taken[1:]))
        del self.taken[1:]
