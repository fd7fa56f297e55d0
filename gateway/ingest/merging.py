"""Merging an incoming record with the stored one."""

import time
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Literal, NamedTuple

import msgspec

from crosswalks.writers import WriteError, writer_for
from gateway.catalogue.revisions import corrected, with_values
from gateway.ingest.preparing import Prepared
from gateway.model.sets import LONGEST_SPEC, source_set, within
from gateway.store.stored import Origin, StoredRecord
from schemas import AttributeSchema, Header, Item

Fate = Literal["added", "updated", "unchanged", "deleted"]


class Merged(NamedTuple):
    fate: Fate
    row: StoredRecord | None
    """What to store. For an unchanged record that is only a newer original, or nothing."""


class Merger:
    """Merges the records of one run. It reads and writes nothing."""

    def __init__(
        self,
        source: str,
        attributes: AttributeSchema,
        mapping: str,
        collections: Sequence[str],
        *,
        fresh: bool,
        keep_values: bool = False,
    ) -> None:
        """With `keep_values`, an original that is stored already keeps the values that it has."""
        self.held_back = False
        """Whether a record was kept so that would have changed."""
        self._keep_values = keep_values
        self.met_long_spec = False
        self._source = source
        self._attributes = attributes
        self._mapping = mapping
        self._fresh = fresh
        self._source_set = source_set(source)
        self._collections = frozenset(collections)
        self._sets = lru_cache(maxsize=1024)(self._set_list)

    def merge(
        self, record_id: str, item: Item, prepared: Prepared, old: StoredRecord | None
    ) -> Merged:
        if not self._fresh and (old is None or old.checksum != prepared.checksum):
            # A newer original was stored while this one was being mapped again.
            return Merged("unchanged", None)
        if prepared.status == "deleted":
            if old is None:
                # Kept although never seen alive: those who harvest us may have it from elsewhere.
                return Merged("deleted", self._new(record_id, item, prepared).tombstone())
            return Merged("unchanged", None) if old.deleted else Merged("deleted", old.tombstone())
        new = self._new(record_id, item, prepared)
        if old is None:
            return Merged("added", new)
        new = self._in_place_of(old, new)
        if old.deleted:
            return Merged("added", new)
        if self._keep_values and _mapped_from(old) == _mapped_from(new):
            self.held_back = self.held_back or old.values != new.values
            new = new._replace(
                values_json=old.values_json, oai_dc=old.oai_dc, openaire=old.openaire
            )
        if self._served_differently(old, new):
            return Merged("updated", new)
        same = (old.checksum, old.mapping) == (new.checksum, new.mapping)
        # The bytes too, so that an original that was damaged in the store is mended.
        same = same and old.original_data == new.original_data
        return Merged("unchanged", None if same else new)

    def _new(self, record_id: str, item: Item, prepared: Prepared) -> StoredRecord:
        header, original = item.header, item.original
        return StoredRecord(
            change=0,
            id=record_id,
            source=self._source,
            identifier=prepared.identifier,
            set_list=self._sets(header.sets if header else ()),
            origin_json=_origin(header) if header else "",
            mapping=self._mapping,
            repair_list="\n".join(prepared.repairs),
            checksum=prepared.checksum,
            original_format=original.format if original else "",
            original_encoding=(original.encoding or "") if original else "",
            openaire=prepared.openaire,
            oai_dc=prepared.oai_dc,
            values_json=prepared.values_json,
            original_data=original.data if original else b"",
        )

    def _set_list(self, partner_sets: tuple[str, ...]) -> str:
        given = {f"{self._source_set}:{spec}" for spec in partner_sets}
        too_long = {spec for spec in given if len(spec) > LONGEST_SPEC}
        self.met_long_spec |= bool(too_long)
        partners = given - too_long | {
            spec[: spec.rindex(":", 0, LONGEST_SPEC + 1)] for spec in too_long
        }
        return " ".join(sorted({self._source_set, *partners, *self._collections}))

    def _in_place_of(self, old: StoredRecord, new: StoredRecord) -> StoredRecord:
        """`new` with all that the library, not the source, has decided about the record."""
        new = new._replace(
            change=old.change,
            own_visibility=old.own_visibility,
            created=old.created,
            openaire=old.openaire | new.openaire,
            version=old.version,
            correction_json=old.correction_json,
            editions_json=old.editions_json,
        )
        if not self._fresh:
            new = new._replace(
                set_list=old.set_list, origin_json=old.origin_json, repair_list=old.repair_list
            )
        elif new.set_list != old.set_list:
            ours = [spec for spec in old.sets if not within(spec, self._source_set)]
            new = new._replace(set_list=old.set_list).in_sets([*ours, *new.sets])
        if old.correction_json:
            new = with_values(new, corrected(new.values, old.correction), self._attributes)
        return new

    def _served_differently(self, old: StoredRecord, new: StoredRecord) -> bool:
        if (old.oai_dc, old.set_list) != (new.oai_dc, new.set_list):
            return True
        # An earlier release stored the same values in fewer bytes.
        if old.values_json != new.values_json and not _has_values_of(old, new):
            return True
        if old.checksum == new.checksum:
            return False
        # MARC goes out with every field, so a change shows even where no rule reads it.
        marc = writer_for("marc21", self._attributes)
        try:
            return _fields(marc.write(old.record)) != _fields(marc.write(new.record))
        except WriteError:
            return True


def _mapped_from(row: StoredRecord) -> tuple[str, str, str]:
    return row.checksum, row.original_encoding, row.mapping


def _has_values_of(old: StoredRecord, new: StoredRecord) -> bool:
    try:
        return old.values == new.values
    except (msgspec.DecodeError, TypeError):  # Damaged values are mended by mapping again.
        return False


def _fields(marcxml: bytes) -> tuple[bytes, bytes, bytes]:
    """A MARCXML record less the leader's lengths, which differ from one encoding to another."""
    rest = marcxml.partition(b"leader>")[2]
    return rest[5:12], rest[17:24], rest[24:]


def _origin(header: Header) -> str:
    harvested = _seconds(header.response_date) if header.response_date else int(time.time())
    origin = Origin(
        header.base_url, header.datestamp, header.namespace, harvested, header.provenance
    )
    return msgspec.json.encode(origin).decode()


@lru_cache(maxsize=16)
def _seconds(datestamp: str) -> int:
    return max(int(datetime.fromisoformat(datestamp).replace(tzinfo=UTC).timestamp()), 0)
