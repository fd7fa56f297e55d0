"""Restricting a collection or source to those with the right to view it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from gateway.access.errors import AccessError
from gateway.access.identity import Identity
from gateway.access.policy import change_policy, current_policy
from gateway.access.targets import target_at
from gateway.catalogue.collections import Collections
from gateway.model.sets import within

if TYPE_CHECKING:
    from gateway.application import Gateway


_UNANNOUNCED = "unannounced"
"""For each set, the change number up to which its records still have their old datestamps."""
_BATCH = 500


def set_restricted(gateway: "Gateway", spec: str, restricted: bool, *, by: Identity) -> None:
    """It takes effect at once. Harvesters learn of it as `announce` moves the datestamps.

    Asking for what is so already moves them too, which serves a partner who was just let in.
    """
    by.require("manage", collection=spec)
    store = gateway.store
    with store.transaction():
        target_at(gateway, spec)
        following = [each.spec for each in Collections(store).subtree(spec) if each.query]
        if restricted and following:
            raise _query_error(following[0])
        others = set(current_policy(gateway).restricted) - {spec}
        change_policy(gateway, restricted=tuple(sorted(others | {spec} if restricted else others)))
        store.documents.put(_UNANNOUNCED, spec, f"0 {store.changes.state().change}")


def unannounced(gateway: "Gateway") -> list[str]:
    """The sets whose datestamps are still being moved."""
    return list(gateway.store.documents.all(_UNANNOUNCED))


def announce(gateway: "Gateway", should_stop: Callable[[], bool] = lambda: False) -> int:
    """Move the datestamps that are due, and return how many. Any process can carry on with it."""
    moved = 0
    for spec in unannounced(gateway):
        while not should_stop() and (count := _announce_batch(gateway, spec)) is not None:
            moved += count
    return moved


def check_may_follow_query(gateway: "Gateway", spec: str) -> None:
    if any(within(spec, each) for each in current_policy(gateway).restricted):
        raise _query_error(spec)


def check_removable(gateway: "Gateway", spec: str) -> None:
    """Records that leave a restricted collection become public, which must not be a side effect."""
    for each in current_policy(gateway).restricted:
        if within(each, spec):
            raise AccessError(
                f"{each!r} is restricted, and removing it would make its records public. "
                "If that is meant, release it first."
            )
        if within(spec, each) and gateway.store.listings.count_live(spec):
            raise AccessError(
                f"The records of {spec!r} would leave {each!r}, which is restricted, and become "
                "public. Put them where they should be and take them out of it first."
            )


def forget_collection(gateway: "Gateway", spec: str) -> None:
    """Drop the rights on a removed collection, which a new one of that setSpec must not inherit."""
    with gateway.store.transaction():
        grants = current_policy(gateway).grants
        if (kept := tuple(each for each in grants if not within(each.spec, spec))) != grants:
            change_policy(gateway, grants=kept)


def _announce_batch(gateway: "Gateway", spec: str) -> int | None:
    store = gateway.store
    with store.transaction():
        if (span := store.documents.get(_UNANNOUNCED, spec)) is None:
            return None
        after, last = map(int, span.split())
        rows = [row for row in store.records.after(after, _BATCH, spec=spec) if row.change <= last]
        if not rows:
            store.documents.remove(_UNANNOUNCED, spec)
            return None
        live = [row for row in rows if not row.deleted]
        store.changes.publish(live, None)
        store.documents.put(_UNANNOUNCED, spec, f"{rows[-1].change} {last}")
    return len(live)


def _query_error(spec: str) -> AccessError:
    return AccessError(
        f"{spec!r} cannot both follow a query and be restricted: a new record would be public "
        "until the search had found it. Put the records in an ordinary collection, or restrict "
        "their source."
    )
