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
from gateway.search.text.folding import fold

MAX_FILE_CHARACTERS = 20_000_000

_HEADING = re.compile(
    r"(?:preferred|canonical|main|variants?|synonyms?|alternatives?|alias(?:es)?|terms?|values?"
    r"|names?|labels?|forms?|\d+| )*"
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
    groups: list[list[str]] = []
    try:
        for row in reader:
            values = [value for cell in row for value in split_values(cell) if fold(value)]
            if not values or (not groups and all(_HEADING.fullmatch(fold(v)) for v in values)):
                continue
            if len(values) < 2:
                raise csv.Error("a group needs at least two values")
            groups.append(values)
    except csv.Error as error:
        raise SynonymError(
            f"{name}, line {reader.line_num}: {error}. Nothing was imported. Correct it and "
            "import the file again."
        ) from None
    return groups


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
