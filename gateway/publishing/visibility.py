"""Withdrawing records from harvesters or from everybody, and bringing them back."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from gateway.audience import Visibility
from gateway.following import catch_up
from gateway.ingest.revising import revise
from gateway.publishing.identifiers import one_record
from gateway.sets import source_set
from gateway.store.listings import Listings
from gateway.store.stored import Author, StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


REASONS = {
    Visibility.PUBLIC: "revealed",
    Visibility.NOT_IN_OAI: "kept out of OAI-PMH",
    Visibility.HIDDEN: "hidden",
}


def set_record_visibility(
    gateway: "Gateway", names: Iterable[str], visibility: Visibility, actor: str
) -> int:
    """Return how many records changed. If any name is wrong, none does."""
    ids = [one_record(gateway, name).id for name in names]
    author = Author(actor, REASONS[visibility])
    changed = revise(gateway, ids, lambda row: row._replace(own_visibility=visibility), author)
    catch_up(gateway)
    return changed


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


def delete_records(gateway: "Gateway", names: Iterable[str], actor: str) -> int:
    """Leave tombstones, and return how many. If any name is wrong, nothing is deleted."""
    ids = [one_record(gateway, name).id for name in names]
    changed = revise(gateway, ids, StoredRecord.tombstone, Author(actor, "deleted"))
    catch_up(gateway)
    return changed


def withheld_records(gateway: "Gateway") -> list[StoredRecord]:
    """The records that were hidden, or kept out of OAI-PMH, one by one."""
    ids = Listings(gateway.store.database).withheld()
    return sorted(gateway.store.records.many(ids, original=False).values())


def _under(floor: int, row: StoredRecord) -> StoredRecord:
    return row if row.deleted else row._replace(visibility=max(row.own_visibility, floor))
