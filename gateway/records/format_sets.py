"""Finding which records of an upgraded store qualify for the formats that are new to it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from gateway.catalogue.profiles import Qualifier

if TYPE_CHECKING:
    from gateway.application import Gateway

_PENDING = "format-sets"
"""The document that a migration leaves, with the change number that the walk has reached."""


def fill_format_sets(gateway: "Gateway", should_stop: Callable[[], bool]) -> bool:
    """Go on with the walk, and return whether it is done.

    No datestamp moves, so nobody may harvest the new formats until then.
    """
    store = gateway.store
    while store.documents.get(_PENDING) is not None:
        if should_stop():
            return False
        qualifier = Qualifier(gateway.attributes)
        with store.transaction():
            if (reached := store.documents.get(_PENDING)) is None:
                break
            if rows := store.records.after(int(reached), original=False):
                found = ((row, qualifier(row.record)) for row in rows if not row.deleted)
                store.changes.add_to_formats(found)
                store.documents.put(_PENDING, "", str(rows[-1].change))
            else:
                store.documents.remove(_PENDING, "")
    return True
