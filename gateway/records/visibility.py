"""Hiding, revealing and deleting records, for the command line, workbench and API."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from gateway.catalogue.revisions import revise
from gateway.model.audience import Visibility
from gateway.model.sets import source_set
from gateway.records.sync import catch_up
from gateway.records.versioning import Change, authored, change_record, change_records
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


REASONS = {
    Visibility.PUBLIC: "revealed",
    Visibility.NOT_IN_OAI: "kept out of OAI-PMH",
    Visibility.HIDDEN: "hidden",
}


def hiding(visibility: Visibility, actor: str, note: str = "") -> Change:
    """Hide or reveal a record. That holds whatever its source sends later."""
    author = authored(actor, REASONS[visibility], note)
    return Change(lambda row: row._replace(own_visibility=visibility), author)


def deletion(actor: str, note: str = "") -> Change:
    """Leave a tombstone. If the record's source sends it again, it comes back."""
    return Change(StoredRecord.tombstone, authored(actor, "deleted", note))


def set_visibility(
    gateway: "Gateway",
    record_id: str,
    visibility: Visibility,
    *,
    version: int | None,
    actor: str = "",
    note: str = "",
) -> StoredRecord:
    return change_record(gateway, record_id, hiding(visibility, actor, note), version)


def set_record_visibility(
    gateway: "Gateway", names: Iterable[str], visibility: Visibility, actor: str
) -> int:
    return change_records(gateway, names, hiding(visibility, actor))


def delete_record(
    gateway: "Gateway", record_id: str, *, version: int | None, actor: str = "", note: str = ""
) -> StoredRecord:
    return change_record(gateway, record_id, deletion(actor, note), version)


def delete_records(gateway: "Gateway", names: Iterable[str], actor: str) -> int:
    return change_records(gateway, names, deletion(actor))


def set_source_visibility(gateway: "Gateway", name: str, visibility: Visibility) -> int:
    """Return how many records changed. Records that arrive later follow the source.

    A record that was withheld by itself stays so. If this is interrupted, calling it again
    finishes the work.
    """
    store = gateway.store
    store.sources.update(name, visibility=int(visibility))
    changed = 0
    for rows in store.records.batches(spec=source_set(name), original=False):
        # Read each time: if somebody decides otherwise meanwhile, the two walks must agree.
        revision = partial(_under, store.sources.get(name).visibility)
        changed += revise(gateway, [row.id for row in rows if revision(row) != row], revision, None)
    catch_up(gateway)
    return changed


def withheld_records(gateway: "Gateway") -> list[StoredRecord]:
    """The records that were hidden, or kept out of OAI-PMH, one by one."""
    ids = gateway.store.listings.withheld()
    return sorted(gateway.store.records.many(ids, original=False).values())


def _under(floor: int, row: StoredRecord) -> StoredRecord:
    return row if row.deleted else row._replace(visibility=max(row.own_visibility, floor))
