"""Synonym groups as CSV: one group a row, with the preferred value first."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from typing import BinaryIO

from crosswalks.formats.tables.cells import guard_cell, split_values
from crosswalks.readers.base import Reading
from crosswalks.readers.decoding import open_text
from gateway.search.curation.synonyms import SynonymError, SynonymGroup
from gateway.search.text.folding import fold, key_of

MAX_FILE_CHARACTERS = 20_000_000
MAX_FILE_BYTES = 4 * (MAX_FILE_CHARACTERS + 2)
"""Enough to tell, in any encoding, that a file is over the limit."""

_HEADING = re.compile(
    r"(?:preferred|canonical|main|variants?|synonyms?|alternat(?:iv)?es?|alias(?:es)?|terms?"
    r"|values?|names?|labels?|forms?|headings?|authori[sz]ed|other|also|see|used? for|\d++| )*+"
)
_OTHER_HEADING = re.compile(
    r"(?:\w+ )?(?:notes?|comments?|remarks?|source|status|type|kind|category|language|lang|id|uri"
    r"|url|date|count|records|added|checked|by|viaf|lccn|orcid|identifier|description)"
)
_QUOTED = re.compile(r'"[^"]*"')
_DECLARED = re.compile(r"sep=([^\r\n\"])\r?\n", re.IGNORECASE)


def read_groups(
    stream: BinaryIO, name: str, encoding: str | None, notify: Callable[[str], None]
) -> list[list[str]]:
    """The rows of a file in any common encoding and separator. A row of headings is skipped."""
    reading = Reading(name, encoding, notify)
    text = open_text(stream, reading, newline="").read(MAX_FILE_CHARACTERS + 1)
    if len(text) > MAX_FILE_CHARACTERS or "\0" in text:
        raise SynonymError(
            f"{name} is not a CSV file of at most {MAX_FILE_CHARACTERS:,} characters. Save it as "
            "CSV, with one group in each row."
        )
    declared = _DECLARED.match(text)
    lines = io.StringIO(text[declared.end() :] if declared else text, newline="")
    separator = declared[1] if declared else _separator(text)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    rows: dict[int, list[list[str]]] = {}
    try:
        for row in reader:
            cells = [[value for value in split_values(cell) if fold(value)] for cell in row]
            if any(cells):
                rows[reader.line_num] = cells
    except csv.Error as error:
        raise _refusal(name, reader.line_num, str(error)) from None
    left_out = _take_headings(rows, name, notify)
    groups = {
        line: [value for at, cell in enumerate(cells) if at not in left_out for value in cell]
        for line, cells in rows.items()
    }
    _check(groups, name)
    return list(groups.values())


def groups_in_upload(data: bytes, name: str, *_: object) -> tuple[list[list[str]], list[str]]:
    """The rows and the warnings, as a task for a process of its own."""
    notes: list[str] = []
    return read_groups(io.BytesIO(data), name, None, notes.append), notes


def _take_headings(
    rows: dict[int, list[list[str]]], name: str, notify: Callable[[str], None]
) -> set[int]:
    """Remove a row of headings, and give the columns that it says are not synonyms."""
    while rows:
        line = next(iter(rows))
        headings = {at: " ".join(cell) for at, cell in enumerate(rows[line]) if cell}
        others = {at for at, text in headings.items() if not _HEADING.fullmatch(fold(text))}
        known = [at for at in headings.keys() - others if not fold(headings[at]).isdigit()]
        all_named = all(_OTHER_HEADING.fullmatch(fold(headings[at])) for at in others)
        if others and len(known) < (1 if all_named and len(headings) > 2 else 2):
            break
        del rows[line]
        for at in sorted(others):
            notify(f"{name}: the column {headings[at]!r} holds no synonyms, and is not read.")
        if len(headings) > 1:  # A single cell may be a title above the headings.
            return others
    return set()


def _check(groups: dict[int, list[str]], name: str) -> None:
    """Rows may share a value only if it is the preferred one of either."""
    preferred = {key_of(values[0]) for values in groups.values() if values}
    first_seen: dict[str, tuple[int, str]] = {}
    for line, values in groups.items():
        if len(values) < 2:
            raise _refusal(name, line, "a group needs at least two values")
        head, *keys = map(key_of, values)
        for key, value in zip(keys, values[1:], strict=True):
            earlier, its_head = first_seen.setdefault(key, (line, head))
            if its_head != head and key not in preferred:
                problem = (
                    f"{value!r} is in line {earlier} too, and would join the two groups. If its "
                    "column holds no synonyms, remove it; if the groups are one, use one row"
                )
                raise _refusal(name, line, problem)


def _refusal(name: str, line: int, problem: str) -> SynonymError:
    return SynonymError(
        f"{name}, line {line}: {problem}. Nothing was imported. Correct it and import the file "
        "again."
    )


def _separator(text: str) -> str:
    """Names are full of commas, so any other separator that most rows have is the one."""
    rows = [row for row in _QUOTED.sub("x", text[:100_000]).splitlines() if row.strip()]
    shared = (each for each in "\t;" if 2 * sum(each in row for row in rows) > len(rows))
    return next(shared, ",")


def write_groups(groups: Iterable[SynonymGroup]) -> str:
    output = io.StringIO()
    writer = csv.writer(output, quoting=csv.QUOTE_ALL, lineterminator="\n")
    writer.writerows(map(guard_cell, group.values) for group in groups)
    return output.getvalue()
