"""Finding a record from any identifier that somebody has for it."""

import re
from typing import TYPE_CHECKING

from crosswalks.normalisers import recognise_identifier
from gateway.catalogue.identifiers import records_named
from gateway.model.audience import Audience
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


_LONGEST = 1000


def may_know_of(stored: StoredRecord, audience: Audience) -> bool:
    """Whether `audience` may see the record, or be told that it was deleted."""
    return stored._replace(deleted=0).shown_to(audience)


def resolve(gateway: "Gateway", identifier: str, audience: Audience) -> list[StoredRecord]:
    """The live records that have `identifier`, oldest first; failing those, the deleted ones."""
    # Proxies merge the slashes of a URL within a path.
    identifier = re.sub(r"^(https?:)/*", r"\1//", identifier.strip())
    if not 0 < len(identifier) <= _LONGEST or not identifier.isprintable():
        return []
    named = [each for each in records_named(gateway, identifier) if may_know_of(each, audience)]
    live = [each for each in named if not each.deleted]
    live = live or gateway.index.identified_by(identifier, audience)
    return sorted(live or named, key=lambda each: (each.created, each.id))


def is_ambiguous(gateway: "Gateway", identifier: str, found: list[StoredRecord]) -> bool:
    """Whether `found` are different works under one number, as a book's chapters are."""
    number = recognise_identifier(identifier)
    if number is None or number.scheme not in ("ISBN", "ISSN"):
        return False
    title = gateway.attributes.title
    return len({(title(each.record) or "").casefold() for each in found}) > 1
