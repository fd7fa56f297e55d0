"""Conversions between our records and `pymarc.Record`."""

import json
from functools import cache
from io import BytesIO

import pymarc

from crosswalks.crosswalk import Crosswalk
from crosswalks.files import read_items
from crosswalks.formats.marc.writers import MarcXmlWriter
from crosswalks.outcome import Outcome
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Item, Original, Record

# Compiling a mapping takes far longer than applying it to one record.
_builtin_crosswalk = cache(Crosswalk)


def from_pymarc(marc: pymarc.Record | None, crosswalk: Crosswalk | None = None) -> Outcome:
    """Map a pymarc record as an import does. The default `crosswalk` has the built-in mappings.

    `pymarc.MARCReader` yields None for a record that it cannot read; that is quarantined.
    """
    if marc is None:
        item = Item(None, problem="pymarc could not read the record. Try `read_items` on the file.")
    elif any(isinstance(field, pymarc.RawField) for field in marc.fields):
        # Read with ``to_unicode=False``: the text is still bytes, whose encoding we detect.
        item = next(read_items(BytesIO(marc.as_marc()), "iso2709", name="the pymarc record"))
    else:
        # Unlike ISO 2709, JSON has no limit on the length of a field or a record.
        text = json.dumps(marc.as_dict(), ensure_ascii=False)
        item = Item(Original("marc-json", text.encode(errors="backslashreplace")))
    return (crosswalk or _builtin_crosswalk()).apply(item)


def to_pymarc(
    record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES, uri: str | None = None
) -> pymarc.Record:
    """The MARC 21 that the ``marc21`` writer gives for `record`. `uri` is its permanent link."""
    xml = MarcXmlWriter(attributes).element(record, uri)
    records: list[pymarc.Record] = pymarc.parse_xml_to_array(BytesIO(xml))  # type: ignore[no-untyped-call]
    return records[0]
