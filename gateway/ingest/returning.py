"""Exports that come back. They hold less than the stored original, and so must not replace it.

An unchanged record changes nothing, and a changed value is a correction.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from crosswalks.formats.marc.serialising import marc21_in
from crosswalks.roundtrip.record_keys import KEY_MARK
from gateway.catalogue.arks import is_ark_of
from gateway.catalogue.privacy import public_original
from gateway.ingest import collisions
from gateway.ingest.merging import Merged
from gateway.ingest.own_exports import (
    Changes,
    Rereader,
    changes_by_layout,
    checksum_in,
    layout_checksums,
)
from gateway.records.corrections import with_changes
from gateway.store.stored import StoredRecord, decode_values
from schemas import Item, Original, Record

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.ingest.preparing import Prepared

_KEY = KEY_MARK.encode()


class Returns:
    """Judges the records of one import, under the attributes that it began with."""

    def __init__(self, gateway: "Gateway", collections: tuple[str, ...]) -> None:
        self._gateway = gateway
        self._collections = collections
        self._attributes = gateway.attributes
        self._rereader = Rereader(self._attributes)

    def merge(self, item: Item, prepared: "Prepared", old: StoredRecord) -> Merged | None:
        """None if `item` is no export of `old`, or may simply take its place."""
        if old.deleted or prepared.status != "live" or old.checksum == prepared.checksum:
            return None
        if (changes := self._changes(item, prepared, old)) is None:
            return None
        new = with_changes(self._gateway, old, changes) if changes else old
        new = new.in_sets([*new.sets, *self._collections])
        return Merged("unchanged", None) if new == old else Merged("updated", new)

    def _changes(self, item: Item, prepared: "Prepared", old: StoredRecord) -> Changes | None:
        def came() -> Record:
            # The record's ARK is added on the way out, and is none of its values.
            values = (
                v for v in decode_values(prepared.values_json) if not is_ark_of(v.text, old.id)
            )
            return Record(tuple(values), old.identifier, item.original)

        if written := layout_checksums(item.original):
            return self._by_layout(came(), written, old)
        if item.original and self._is_public_form(item.original, old):
            return {}
        if (writer := self._rereader.writer_of(item.original)) is None:
            return None
        # A partner's own files must replace theirs, so one of the same make has to show that it
        # is our export.
        has_key = item.original and _KEY in item.original.data and _KEY not in old.original_data
        if writer == self._rereader.writer_of(old.original) and not has_key:
            return {} if self._rereader.is_export(item.original, old.record, writer) else None
        return self._rereader.changes(old.record, came(), writer, f"/record/{old.id}")

    def _is_public_form(self, came: Original, old: StoredRecord) -> bool:
        """Whether it is the stored original as a visitor gets it, with the private part cut out."""
        public = public_original(self._gateway, old)
        if public is None or public == old.original:
            return False
        if (ours := marc21_in(public)) and (theirs := marc21_in(came)):
            return list(ours.fields()) == list(theirs.fields())
        return public.data.strip() == came.data.strip()

    def _by_layout(self, came: Record, written: Sequence[str], old: StoredRecord) -> Changes | None:
        if layout_checksums(old.original):
            # Both are exports, as when one gateway follows another. The later replaces the earlier,
            # unless a correction would overrule what somebody typed into it.
            is_edited = any(checksum_in(written, each) not in written for each in came.values)
            if not (old.correction_json and is_edited):
                return None
        elif collisions.unrelated(old.record, came, self._attributes):
            versions = self._gateway.store.records.history(old.id)
            titles = (v for each in versions for v in self._attributes.values(each.record, "title"))
            if not any(checksum_in(written, title) in written for title in titles):
                return None  # Another catalogue's record with the same identifier.
        return changes_by_layout(old.values, came, written, self._attributes)
