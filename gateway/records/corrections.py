"""Corrections: values set by hand, which replace those from the record's source."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import msgspec

from crosswalks import Crosswalk
from gateway.catalogue.mappings import mapping_of
from gateway.catalogue.privacy import privacy_of
from gateway.catalogue.revisions import by_attribute, corrected, with_values
from gateway.store.stored import StoredRecord
from schemas import Header, Item, Value

if TYPE_CHECKING:
    from gateway.application import Gateway

# Compiling a mapping takes far longer than applying it, and a batch edit asks for every record.
_compiled = lru_cache(maxsize=8)(Crosswalk)


def crosswalk_of(gateway: "Gateway", stored: StoredRecord) -> Crosswalk:
    """What a remap would apply to the record."""
    mapping = mapping_of(gateway, stored.source, stored.mapping)
    return _compiled(gateway.attributes, mapping, privacy_of(gateway))


def source_values(gateway: "Gateway", stored: StoredRecord) -> tuple[Value, ...] | None:
    """The values with no correction; None if there is no original that can be mapped."""
    return mapped_values(crosswalk_of(gateway, stored), stored) if stored.original else None


def mapped_values(crosswalk: Crosswalk, stored: StoredRecord) -> tuple[Value, ...] | None:
    item = Item(stored.original, header=Header(stored.identifier))
    outcome = crosswalk.apply(item)
    return outcome.record.values if outcome.status == "live" else None


def with_correction(
    stored: StoredRecord, correction: Mapping[str, Sequence[Value]]
) -> StoredRecord:
    encoded = msgspec.json.encode(correction).decode() if correction else ""
    return stored._replace(correction_json=encoded)


def with_changes(
    gateway: "Gateway", stored: StoredRecord, changes: Mapping[str, tuple[Value, ...]]
) -> StoredRecord:
    """`stored` with other values in some attributes.

    Where they differ from the source's they are a correction, and where they agree again the
    attribute goes back to following the source. A record made by hand has nothing to correct.
    """
    values = corrected(stored.values, changes)
    if stored.original is None:
        return with_values(stored, values, gateway.attributes)
    correction = {**stored.correction, **changes}
    if (mapped := source_values(gateway, stored)) is not None:
        said = by_attribute(mapped)
        for attribute in changes:
            if _as_typed(changes[attribute]) == _as_typed(said.get(attribute, ())):
                del correction[attribute]
                values = corrected(values, {attribute: said.get(attribute, ())})
        # In the order that a harvest would give, so that the next one finds nothing changed.
        as_harvested = corrected(mapped, correction)
        if by_attribute(as_harvested) == by_attribute(values):
            values = as_harvested
    return with_values(with_correction(stored, correction), values, gateway.attributes)


def _as_typed(values: Sequence[Value]) -> list[tuple[str | None, ...]]:
    """All of each value that a person can give."""
    return [(each.text, each.lang, each.scheme, each.uri, each.qualifier) for each in values]
