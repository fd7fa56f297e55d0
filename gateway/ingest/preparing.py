"""Mapping and serialising an item, which needs no store and can run in a worker process."""

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

import msgspec

from crosswalks import Crosswalk, Mapping
from crosswalks.normalisers.header_link import with_header_link
from crosswalks.outcome import Outcome, Status
from crosswalks.privacy import BUILT_IN, Privacy
from crosswalks.writers import writer_for
from gateway.catalogue.profiles import Qualifier
from gateway.ingest.batches import handfuls
from gateway.system.pickling import Parcel
from schemas import AttributeSchema, Item

_encode = msgspec.json.Encoder().encode


class Prepared(NamedTuple):
    """An item mapped, and put in the forms that are stored."""

    status: Status
    identifier: str
    """The source's own, else a hash of the content. Empty only if the item is not taken in."""
    reason: str
    repairs: tuple[str, ...]
    checksum: str
    values_json: bytes = b""
    oai_dc: bytes = b""
    openaire: int = 0
    by_chosen_mapping: bool = False
    has_title: bool = True


class Preparer:
    """A task for `workers.in_groups`."""

    def __init__(
        self, attributes: AttributeSchema, mapping: Mapping | None, privacy: Privacy = BUILT_IN
    ) -> None:
        self.attributes = attributes
        self.crosswalk = Crosswalk(attributes, mapping, privacy)
        self._oai_dc = writer_for("oai_dc", attributes)
        self._qualifier = Qualifier(attributes)

    def __call__(self, items: Sequence[Item]) -> list[Prepared]:
        prepared = Parcel(Prepared)
        for handful in handfuls(items):
            prepared += map(self._prepare, handful, self.crosswalk.apply_all(handful))
        return prepared

    def _prepare(self, item: Item, outcome: Outcome) -> Prepared:
        status, record, reason, repairs, _, chosen = outcome
        values, identifier, original, _ = record
        if status in ("skipped", "quarantined"):
            return Prepared(status, identifier or "", reason, repairs, "")
        checksum = sha256(original.data).hexdigest() if original else ""
        head = (status, identifier or f"sha256:{checksum}", "", repairs, checksum)
        if status == "deleted":
            return Prepared(*head)
        if item.header:
            linked = with_header_link(values, item.header.identifier, self.attributes)
            if linked is not values:
                record = record._replace(values=(values := tuple(linked)))
        openaire = self._qualifier(record)
        stored = _encode(values), self._oai_dc.write(record), openaire
        return Prepared(*head, *stored, chosen, self.attributes.has_title(record))
