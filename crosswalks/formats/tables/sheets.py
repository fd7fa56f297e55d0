"""Choosing the sheets of a workbook that hold records."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple

from crosswalks.formats.tables.rows import SAMPLE_ROWS, Row, items_of, known_headings
from crosswalks.readers.base import ReadError, Reading
from schemas import Item


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    rows: Callable[[], Iterator[Row]]
    """Those that are not empty, from the top each time."""


def sheet_items(sheets: Iterable[Sheet], reading: Reading) -> Iterator[Item]:
    """Visible sheets, each with its own header. Notes and code lists beside a table are left."""
    samples = {sheet: [row.cells for row in islice(sheet.rows(), SAMPLE_ROWS)] for sheet in sheets}
    filled = [sheet for sheet, sample in samples.items() if sample]
    visible = [sheet for sheet in filled if sheet.is_visible] or filled
    known = [max(map(known_headings, samples[sheet])) for sheet in visible]
    enough = min(max(known, default=0), 2)
    chosen = [sheet for sheet, count in zip(visible, known, strict=True) if count >= enough]
    for sheet in filled:
        place = f"{reading.name}, sheet {sheet.title!r}"
        if sheet in chosen:
            yield from items_of(sheet.rows(), reading, f"{place}, row", may_shift=False)
        else:
            why = "has no header with standard names" if sheet in visible else "is hidden"
            reading.notify(f"{place} {why}, and is not read. To read it, save it by itself.")


@contextmanager
def reporting(reading: Reading, kind: str) -> Iterator[None]:
    """The libraries let through whatever their parsers raise."""
    try:
        yield
    except ReadError:
        raise
    except Exception as error:
        raise ReadError(
            f"{reading.name} cannot be read as an {kind} workbook ({error!s:.200}). "
            "Open it and save it again, as xlsx or CSV."
        ) from None
