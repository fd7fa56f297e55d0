"""`Disclosure`: a record's original as the public gets it, and as staff do."""

from dataclasses import replace
from functools import cached_property
from html import unescape

from crosswalks.crosswalk import Crosswalk
from crosswalks.formats.marc.corrections import Editor
from crosswalks.formats.marc.serialising import as_original, marc21_in
from crosswalks.formats.marc.syntax import MarcDocument
from crosswalks.mapping.rules import Mapping
from crosswalks.privacy import Privacy, cut
from crosswalks.writers import Writer
from schemas import AttributeSchema, Item, Original, Record, Value, clean_text

_MARC_WRITERS = ("marc21", "iso2709")


class Disclosure:
    """For the records that were made with one `mapping`.

    The public does not get an original's private fields, nor a value that a correction took out.
    """

    def __init__(
        self, attributes: AttributeSchema, privacy: Privacy, mapping: Mapping | None = None
    ) -> None:
        self._attributes = attributes
        self._privacy = privacy
        self._mapping = mapping

    def public_original(self, record: Record) -> Original | None:
        """None if there is none, or only staff may read it."""
        public = cut(record.original, self._privacy) if record.original else None
        if public is None or not record.edited:
            return public
        if (said := self._values(public)) is None:
            return None
        if not (removed := _removed(record, said)):
            return public
        if marc21_in(public):
            rest = self._corrected(record._replace(original=public), said)
        else:
            rest = cut(public, replace(self._privacy, removed=frozenset(removed)))
            if rest and _mentions(rest, removed):
                return None
        # Whatever was done, the proof is that the values can no longer be had from it.
        left = self._values(rest) if rest else None
        if left is None or removed.intersection(_removed(record, left)):
            return None
        return rest if marc21_in(public) or not _removed(record, left) else None

    def public_record(self, record: Record, writer: Writer) -> Record:
        """The record as `writer` may have it for the public."""
        original = record.original
        if original is None or (writer.name in _MARC_WRITERS and not marc21_in(original)):
            return record._replace(original=None)
        if not record.edited:
            public = cut(original, self._privacy)
            return record if public is original else record._replace(original=public)
        public = self.public_original(record)
        if public is None or not marc21_in(original):
            return record._replace(original=public)
        return self.whole_record(record._replace(original=cut(original, self._privacy)))

    def whole_record(self, record: Record) -> Record:
        """The record for staff: a MARC original keeps its private fields, and has its corrections.

        A writer could apply those itself, but only knows the built-in mapping.
        """
        original = record.original
        if not (record.edited and original and marc21_in(original)):
            return record
        if (said := self._values(original)) is None:
            return record
        return record._replace(original=self._corrected(record, said), edited=frozenset())

    def _corrected(self, record: Record, said: tuple[Value, ...]) -> Original | None:
        if not (record.original and (marc := marc21_in(record.original))):
            return None
        editor = Editor(self._attributes, self._crosswalk.plan_for(MarcDocument(marc)))
        return as_original(editor.apply(marc, record, said), record.original)

    def _values(self, original: Original) -> tuple[Value, ...] | None:
        outcome = self._crosswalk.apply(Item(original))
        return outcome.record.values if outcome.status == "live" else None

    @cached_property
    def _crosswalk(self) -> Crosswalk:
        return Crosswalk(self._attributes, self._mapping, self._privacy)


def _removed(record: Record, said: tuple[Value, ...]) -> set[str]:
    """The texts of corrected attributes that are no longer part of any value."""
    present = "\0".join(value.text for value in record.values)
    return {v.text for v in said if v.attribute in record.edited and v.text not in present}


def _mentions(original: Original, texts: set[str]) -> bool:
    """Whether a text is still there outside the values, or may be, in an encoded part."""
    whole = clean_text(unescape(original.data.decode(errors="replace")))
    return "binData" in whole or "binaryContent" in whole or any(each in whole for each in texts)
