"""Finding a record from any identifier that somebody has for it."""

from itertools import islice
from typing import TYPE_CHECKING

from crosswalks.normalisers import recognise_identifier
from gateway.audience import Audience
from gateway.publishing.identifiers import records_named
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["may_know_of", "resolve"]

_LONGEST = 1000
_MOST_CANDIDATES = 200


def may_know_of(stored: StoredRecord, audience: Audience) -> bool:
    """Whether `audience` may see the record, or be told that it was deleted."""
    return stored._replace(deleted=0).shown_to(audience)


def resolve(gateway: "Gateway", identifier: str, audience: Audience) -> list[StoredRecord]:
    """The live records that have `identifier`, oldest first; failing those, the deleted ones."""
    identifier = identifier.strip()
    if len(identifier) > _LONGEST:
        return []
    named = [each for each in records_named(gateway, identifier) if may_know_of(each, audience)]
    live = [each for each in named if not each.deleted] or _numbered(gateway, identifier, audience)
    return sorted(live or named, key=lambda each: (each.created, each.id))


def _numbered(gateway: "Gateway", identifier: str, audience: Audience) -> list[StoredRecord]:
    """The records that bear a standard number as their own, and do not merely cite it."""
    number = recognise_identifier(identifier) or recognise_identifier(identifier, "Handle")
    if number is None:
        return []
    ids = islice(gateway.index.ids_by_number(identifier), _MOST_CANDIDATES)
    attributes = gateway.attributes
    return [
        stored
        for stored in gateway.store.records.many(ids, original=False).values()
        if stored.shown_to(audience)
        and any(v.normal == number.normal for v in attributes.values(stored.record, "identifier"))
    ]
