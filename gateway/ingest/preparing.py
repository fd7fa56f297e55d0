"""The work on an item that needs no store, and so can be done in another process."""

from collections.abc import Sequence
from hashlib import sha256
from typing import NamedTuple

import msgspec

from crosswalks import Crosswalk, Mapping
from crosswalks.outcome import Status
from crosswalks.writers import writer_for
from crosswalks.writers.openaire import OpenAireWriter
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


class Preparer:
    """A task for `workers.in_order`."""

    def __init__(self, attributes: AttributeSchema, mapping: Mapping | None) -> None:
        self.attributes = attributes
        self._crosswalk = Crosswalk(attributes, mapping)
        self._oai_dc = writer_for("oai_dc", attributes)
        self._openaire = OpenAireWriter(attributes)

    def __call__(self, items: Sequence[Item]) -> list[Prepared]:
        return [self._prepare(item) for item in items]

    def _prepare(self, item: Item) -> Prepared:
        outcome = self._crosswalk.apply(item)
        status, record, repairs = outcome.status, outcome.record, outcome.repairs
        if status in ("skipped", "quarantined"):
            return Prepared(status, record.identifier or "", outcome.reason, repairs, "")
        checksum = sha256(item.original.data).hexdigest() if item.original else ""
        identifier = record.identifier or f"sha256:{checksum}"
        if status == "deleted":
            return Prepared(status, identifier, "", repairs, checksum)
        values_json, oai_dc = _encode(record.values), self._oai_dc.write(record)
        openaire = int(self._openaire.accepts(record))
        return Prepared(
            status, identifier, "", repairs, checksum, values_json, oai_dc, openaire, outcome.chosen
        )
