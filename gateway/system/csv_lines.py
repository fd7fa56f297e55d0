"""CSV output, a line at a time."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from crosswalks.formats.tables.cells import guard_cell


def csv_lines(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """CSV in which no text is a formula. The byte order mark tells Excel that it is UTF-8."""
    line = io.StringIO()
    line.write("\ufeff")
    writer = csv.writer(line)
    for row in chain([headings], rows):
        writer.writerow(guard_cell(cell) if isinstance(cell, str) else cell for cell in row)
        yield line.getvalue().encode()
        line.seek(0)
        line.truncate()
