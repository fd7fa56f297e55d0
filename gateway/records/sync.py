"""Keeping the search index and the query sets in step with the store."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from gateway.records.query_sets import follow

if TYPE_CHECKING:
    from gateway.application import Gateway


def catch_up(gateway: "Gateway") -> None:
    """Return when every change committed so far is searchable, and in its query sets."""
    if follow(gateway, gateway.index.catch_up()):
        # Joining or leaving a set is a change too.
        gateway.index.catch_up()


@contextmanager
def following(gateway: "Gateway", *, enabled: bool = True) -> Iterator[None]:
    """Around work that changes many records: they are searchable when the block ends."""
    if not enabled:
        yield
        return
    with gateway.index.following():
        yield
    catch_up(gateway)
