"""The CSV writer: one row for each record, one column for each attribute."""

import csv
import io
from collections.abc import Iterable

from crosswalks.formats.tables.cells import guard_cell, join_values
from crosswalks.roundtrip.layout import checksum, note, notes_on, slot_heads
from crosswalks.writers.base import Writer
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record


class CsvWriter(Writer):
    """The columns are the whole attribute schema, since the header precedes every record."""

    name = "csv"
    media_type = "text/csv"

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._heads = slot_heads(attributes)

    def begin(self) -> bytes:
        names = [attribute.name for attribute in self.attributes]
        key = "gateway:id" if self.attributes.find("id") else "id"
        # Without the byte-order mark, Excel takes UTF-8 for the local code page.
        return "\ufeff".encode() + _row(map(guard_cell, [key, *names, "gateway:layout"]))

    def write(self, record: Record, uri: str | None = None) -> bytes:
        texts: dict[str, list[str]] = {}
        slots = []
        for value in record.values:
            if head := self._heads.get(value.attribute):
                texts.setdefault(value.attribute, []).append(value.text)
                notes = head[1] + notes_on(value)
                if value.lang:
                    notes += note("l", value.lang)
                if value.uri:
                    notes += note("u", "" if value.uri == value.text else value.uri)
                slots.append(f"{head[0]}:{checksum(value.text)}{notes}")
        cells = (join_values(texts[id_]) if id_ in texts else "" for id_ in self._heads)
        return _row([guard_cell(record.identifier or ""), *cells, guard_cell(" ".join(slots))])


def _row(cells: Iterable[str]) -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer).writerow(cells)
    return buffer.getvalue().encode()
