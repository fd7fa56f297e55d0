"""Telling one of our own exports when it comes back, and which values somebody changed in it.

CSV, JSON Lines and RDF carry a layout with a checksum of each value as it was written. In any other
format, the stored record is written and read once more, and the two readings are compared.
"""

import io
import json
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from crosswalks import Crosswalk
from crosswalks.files import read_items
from crosswalks.formats.tables.rows import ABSENT_COLUMNS, LAYOUT_COLUMN
from crosswalks.registry import formats
from crosswalks.roundtrip.layout import checksum
from crosswalks.roundtrip.record_keys import KEY_MARK
from crosswalks.writers import XmlWriter, writer_for
from gateway.catalogue.links import record_document
from gateway.catalogue.revisions import by_attribute, filing_form
from schemas import AttributeSchema, GatewayError, Item, Original, Record, Value

Changes = dict[str, tuple[Value, ...]]
"""All the values that each changed attribute is to have."""

_SLOT = re.compile(rb"(?<=[^\s:]):([0-9a-f]{8})(?=[; \"<]|$)")
_LAYOUT = re.compile(rb'layout(?:"[:,] ?"|> "|[^<>]*>)([^"<]*(?:(?<=\\)"[^"<]*)*)')
# The 008 of a record that we built has no date of entry, no place and no coded details.
_BUILT_MARC = re.compile(rb"      [smn][\du ]{8}xx \|{8}")
_ROOT = re.compile(rb"<[^?!][^>]*>")
_METS_NAMES = re.compile(rb' (?:OBJID|LABEL)="[^"]*"')


def layout_checksums(original: Original | None) -> Sequence[str]:
    """The checksums in the layout of one of our exports; none for any other original."""
    if original is None or b"layout" not in original.data:
        return []
    layouts = b" ".join(_LAYOUT.findall(original.data))
    return [each.decode() for each in _SLOT.findall(layouts)]


def checksum_in(written: Sequence[str], value: Value) -> str:
    """The value's checksum as a layout has it. In RDF it takes in the language."""
    tagged = checksum(f"{value.text}@{value.lang.lower()}") if value.lang else ""
    return tagged if tagged in written else checksum(value.text)


def changes_by_layout(
    stored: Sequence[Value], came: Record, written: Sequence[str], attributes: AttributeSchema
) -> Changes:
    """The attributes that differ from what was exported, whatever was stored since."""
    have, got = by_attribute(stored), by_attribute(came.values)
    absent = {each.id for name in _absent_columns(came.original) if (each := attributes.find(name))}

    def exported(values: Sequence[Value]) -> set[str]:
        return {each.text for each in values if checksum_in(written, each) in written}

    lost = {key: exported(have[key]) - exported(got.get(key, ())) for key in have.keys() - absent}
    moved = set().union(*lost.values())
    changes = {}
    for key in dict.fromkeys([*have, *got]):
        old, new = have.get(key, ()), got.get(key, ())
        is_typed = any(each.text not in exported(new) or each.text in moved for each in new)
        is_reordered = _texts(old) == _texts(new) and _in_order(old, written) and len(old) > 1
        is_touched = key not in absent and (is_typed or lost.get(key) or is_reordered)
        if is_touched and [(v.text, v.lang) for v in old] != [(v.text, v.lang) for v in new]:
            changes[key] = tuple(_as_stored(each, old, attributes) for each in new)
    return changes


def _in_order(values: Sequence[Value], written: Sequence[str]) -> bool:
    """Whether the layout has `values` in the order in which they stand."""
    slots = iter(written)
    return all(checksum_in(written, each) in slots for each in values)


def _as_stored(value: Value, stored: Sequence[Value], attributes: AttributeSchema) -> Value:
    """A text that is the same keeps all that is known of it."""
    if same := [each for each in stored if (each.text, each.lang) == (value.text, value.lang)]:
        return value if value in same else same[0]
    if attributes.elements.get(value.attribute) == "title" and not value.normal:
        return value._replace(normal=filing_form(value.text, stored))
    return value


def _absent_columns(original: Original | None) -> list[str]:
    if original and original.format == "table-row":
        with suppress(KeyError):
            return str(dict(json.loads(original.data))[ABSENT_COLUMNS]).split("\n")
    return []


class Rereader:
    """For exports without a layout."""

    def __init__(self, attributes: AttributeSchema) -> None:
        self._attributes = attributes
        self._crosswalk = Crosswalk(attributes)

    def writer_of(self, original: Original | None) -> str | None:
        """The writer that may have made `original`."""
        if original is None:
            return None
        if _BUILT_MARC.search(original.data) if original.format in ("iso2709", "xml") else None:
            return "marc21"
        if original.format == "xml":
            return self._xml_writers.get(_root_tag(original))
        return self._other_writers.get(original.format)

    def is_export(self, came: Original | None, stored: Record, writer: str) -> bool:
        """Whether `came` is just what `writer` makes of `stored`."""
        expected = self._reread(stored, writer)
        return expected is not None and expected.original == came

    def changes(self, stored: Record, came: Record, writer: str, link: str) -> Changes | None:
        """None if `came` is too unlike the export of `stored` to have been made from it."""
        expected = self._reread(stored, writer)
        if expected is None:
            return None
        before = by_attribute(expected.values)
        after = by_attribute(each for each in came.values if link not in each.text)
        keys = list(dict.fromkeys([*before, *after]))
        differing = [k for k in keys if _texts(before.get(k, ())) != _texts(after.get(k, ()))]
        data = came.original.data if came.original else b""
        is_marked = link.encode() in data or KEY_MARK.encode() in data
        if 2 * len(differing) > len(keys) and not is_marked:
            return None
        values = list(stored.values)
        for key in differing:
            self._carry_over(before.get(key, ()), after.get(key, ()), values)
        have, wanted = by_attribute(stored.values), by_attribute(values)
        return {k: wanted.get(k, ()) for k in (*have, *wanted) if have.get(k) != wanted.get(k)}

    def _carry_over(
        self, before: Sequence[Value], after: Sequence[Value], values: list[Value]
    ) -> None:
        """Do to the stored `values` what was done in the export, where each may look poorer."""
        went = [each for each in before if each.text not in _texts(after)]
        came = [each for each in after if each.text not in _texts(before)]
        for old in went:
            new = came.pop(0) if came else None
            if (stored := self._counterpart(old, values)) is None:
                values += [new] if new else []
            elif new is None:
                values.remove(stored)
            else:
                # Plain Dublin Core puts a label before some texts.
                label = old.text.partition(stored.text)[0] if stored.text in old.text else ""
                text = new.text.removeprefix(label) or new.text
                respelt = stored._replace(text=text, uri=new.uri, normal=new.normal)
                values[values.index(stored)] = _as_stored(respelt, [stored], self._attributes)
        values += came

    def _counterpart(self, value: Value, values: Sequence[Value]) -> Value | None:
        elements = self._attributes.elements
        akin = [v for v in values if elements.get(v.attribute) == elements.get(value.attribute)]
        found = (
            [each for each in akin if each[:2] == value[:2]]
            or [each for each in akin if each.text == value.text]
            or [each for each in akin if value.normal and each.normal == value.normal]
            or [each for each in akin if value.text.endswith(f": {each.text}")]
            or [each for each in values if each.text == value.text]
        )
        return found[0] if found else None

    def _reread(self, record: Record, writer: str) -> Record | None:
        with suppress(GatewayError, StopIteration):
            item = _first_item(record_document(record, writer, self._attributes))
            if writer == "csv" and item.original:
                pairs = [
                    each for each in json.loads(item.original.data) if each[0] != LAYOUT_COLUMN
                ]
                item = Item(Original("table-row", json.dumps(pairs).encode()))
            if (outcome := self._crosswalk.apply(item)).status == "live":
                return outcome.record
        return None

    @cached_property
    def _xml_writers(self) -> dict[bytes, str]:
        """By the start tag of their records, whose namespaces are as good as a signature."""
        sample = Record(tuple(Value(each.id, "1") for each in self._attributes), "1")
        found = {}
        for name in (each.output_name for each in formats() if each.writer):
            writer = writer_for(name, self._attributes)
            if isinstance(writer, XmlWriter) and not writer.uses_original:
                with suppress(GatewayError, StopIteration):
                    alone = record_document(sample, name, self._attributes)
                    for document in (alone, b"".join(writer.document([sample]))):
                        found[_root_tag(_first_item(document).original)] = name
        return found

    @cached_property
    def _other_writers(self) -> dict[str, str]:
        """By the format of the originals that reading their files gives."""
        lossy = (
            each
            for each in formats()
            if each.writer and not writer_for(each.output_name).uses_original
        )
        return {name: each.output_name for each in lossy for name in each.originals} | {
            "table-row": "csv"
        }


def _first_item(document: bytes) -> Item:
    return next(read_items(io.BytesIO(document), name="the export"))


def _root_tag(original: Original | None) -> bytes:
    found = _ROOT.search(original.data) if original else None
    return _METS_NAMES.sub(b"", found[0]) if found else b"none"


def _texts(values: Sequence[Value]) -> set[str]:
    return {each.text for each in values}
