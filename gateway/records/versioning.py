"""Making a new version of a record on somebody's behalf.

`version` is the one that the caller last saw. If the record has moved on, that is a
`ConflictError` and nothing changes; None makes the change whatever the version.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from gateway.catalogue.identifiers import RecordError, one_record
from gateway.catalogue.revisions import Revision, revise
from gateway.records.errors import EditError, expect_version
from gateway.records.sync import catch_up
from gateway.store.stored import Author, StoredRecord
from schemas import clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway

_LONGEST_NOTE = 500


class Change(NamedTuple):
    """What is to be done to a record, and who the history names for it."""

    revision: Revision
    author: Author


def authored(actor: str, action: str, note: str = "") -> Author:
    """A version's reason is what was done and, after a colon, the person's own words."""
    if len(note := clean_text(note)) > _LONGEST_NOTE:
        raise EditError(f"The note is longer than {_LONGEST_NOTE} characters. Shorten it.")
    return Author(actor, f"{action}: {note}" if note else action)


def change_records(gateway: "Gateway", names: Iterable[str], change: Change) -> int:
    """Return how many records changed. If any name is wrong, none does."""
    changed = revise(gateway, [one_record(gateway, name).id for name in names], *change)
    catch_up(gateway)
    return changed


def change_record(
    gateway: "Gateway", record_id: str, change: Change, version: int | None
) -> StoredRecord:
    """The record as `change` left it, whatever others do to it afterwards."""
    with gateway.store.transaction():
        old = current_record(gateway, record_id)
        expect_version(old, version)
        if not revise(gateway, [record_id], *change):
            return old
        changed = current_record(gateway, record_id)
    catch_up(gateway)
    return changed


def current_record(gateway: "Gateway", record_id: str) -> StoredRecord:
    if stored := gateway.store.records.get(record_id):
        return stored
    raise RecordError(f"There is no record {record_id!r}. Find its id with `gateway search`.")
