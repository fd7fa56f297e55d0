"""Telling harvesters that the library's records have gained, changed or lost their ARKs."""

from collections.abc import Callable

from gateway.catalogue.arks import Arks
from gateway.catalogue.base import Catalogue

_ANNOUNCED = "announced arks"
"""The NAAN that datestamps were moved for, and the span of changes that still has old ones."""


def announce_arks(catalogue: Catalogue, should_stop: Callable[[], bool] = bool) -> int:
    """Move the datestamps that are due, and return how many. Any process can carry on with it."""
    store, arks, moved = catalogue.store, Arks(catalogue), 0
    done = f"{arks.naan} 0 0"
    while (store.documents.get(_ANNOUNCED) or " 0 0") != done and not should_stop():
        with store.transaction():
            naan, *span = (store.documents.get(_ANNOUNCED) or " 0 0").split(" ")
            after, last = map(int, span) if naan == arks.naan else (0, store.changes.state().change)
            rows = [row for row in store.records.after(after) if row.change <= last]
            own = [row for row in rows if not row.deleted and row.source not in arks.partners]
            store.changes.publish(own, None)
            reached = f"{arks.naan} {rows[-1].change} {last}" if rows else done
            store.documents.put(_ANNOUNCED, "", reached)
        moved += len(own)
    return moved
