"""Updating stored records after a change to the attributes.

The work is noted in the store with the change itself, so that if it is cut short, the next
command that needs it done finishes it.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import msgspec

from crosswalks.normalisers.roles import normaliser_for
from gateway.catalogue.revisions import with_values
from gateway.records.sync import catch_up
from gateway.store.stored import Author, StoredRecord
from schemas import AttributeSchema, Value

if TYPE_CHECKING:
    from gateway.application import Gateway


_KIND = "refiling"


@dataclass(frozen=True, slots=True)
class Refiling:
    """What a change to the attributes means for records. Attributes are given by id."""

    until: int
    """The last change that was published under the old schema."""
    actor: str
    former_roles: dict[str, str | None] = field(default_factory=dict)
    """The attributes that now speak with another role, or are gone, and the role they had."""
    moves: dict[str, str | None] = field(default_factory=dict)
    """Where the values of a removed attribute go; None discards them."""
    removed_name: str = ""


def count_holders(gateway: "Gateway", attribute_id: str) -> int:
    """How many records have values in an attribute. This reads every record."""
    marks = _marks([attribute_id])
    batches = gateway.store.records.batches(original=False)
    return sum(_holds(row, marks) for rows in batches for row in rows)


def note_refiling(gateway: "Gateway", refiling: Refiling) -> None:
    """Call this in the transaction that saves the schema."""
    gateway.store.documents.put(_KIND, "", msgspec.json.encode(refiling).decode())


def pending_refiling(gateway: "Gateway") -> Refiling | None:
    noted = gateway.store.documents.get(_KIND)
    return msgspec.json.decode(noted, type=Refiling) if noted else None


def finish_refiling(gateway: "Gateway") -> int:
    """Do the work that was noted, if there is any, and return how many records changed."""
    if (refiling := pending_refiling(gateway)) is None:
        return 0
    store, attributes = gateway.store, gateway.attributes
    marks = _marks(refiling.former_roles)
    # Values that are moved or discarded can be had back from the history.
    author = Author(refiling.actor, "attributes") if refiling.moves else None
    changed = 0
    for rows in store.records.batches(original=False):
        if not (ids := [row.id for row in rows if _holds(row, marks)]):
            continue
        with store.transaction():
            if pending_refiling(gateway) != refiling:
                break  # Another process has finished it.
            current = sorted(store.records.many(ids).values())
            pairs = [(row, _refiled(row, refiling, attributes)) for row in current]
            # Even where oai_dc stays the same, the richer formats show the new role.
            due = [new for old, new in pairs if old.change <= refiling.until or new != old]
            store.changes.publish(due, author)
        changed += len(due)
    with store.transaction():
        if pending_refiling(gateway) == refiling:
            store.documents.remove(_KIND, "")
    catch_up(gateway)
    return changed


def _marks(attribute_ids: Iterable[str]) -> list[bytes]:
    """How a value of each attribute begins in stored JSON, which spares decoding most records."""
    return [b"[" + msgspec.json.encode(each) + b"," for each in attribute_ids]


def _holds(row: StoredRecord, marks: list[bytes]) -> bool:
    stored = row.values_json + row.correction_json.encode()
    # The second test finds a correction that empties the attribute.
    return any(mark in stored or (b"%b:[" % mark[1:-1]) in stored for mark in marks)


def _refiled(row: StoredRecord, refiling: Refiling, attributes: AttributeSchema) -> StoredRecord:
    values = _refiled_values(row.values, refiling, attributes)
    if correction := row.correction:
        # What was set by hand overrules a whole attribute, so it takes in its new neighbours.
        kept = {key: each for key, each in correction.items() if key not in refiling.moves}
        new = {key: _refiled_values(each, refiling, attributes) for key, each in kept.items()}
        for old, target in refiling.moves.items():
            if target and (correction.get(old) or target in kept) and not row.deleted:
                new[target] = [value for value in values if value.attribute == target]
        row = row._replace(correction_json=msgspec.json.encode(new).decode() if new else "")
    return row if row.deleted else with_values(row, values, attributes)


def _refiled_values(
    values: Iterable[Value], refiling: Refiling, attributes: AttributeSchema
) -> list[Value]:
    refiled = []
    for value in values:
        if value.attribute in refiling.former_roles:
            target = refiling.moves.get(value.attribute, value.attribute)
            if target is None:
                continue
            before = normaliser_for(refiling.former_roles[value.attribute])
            after = normaliser_for(attributes.roles.get(target))
            scheme, normal = value.scheme, value.normal
            if after is not before:
                scheme, normal = after(value.text, scheme, value.uri) if after else (scheme, None)
            value = value._replace(attribute=target, scheme=scheme, normal=normal)
        refiled.append(value)
    return list(dict.fromkeys(refiled))
