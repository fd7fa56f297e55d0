"""Detecting a node whose settings would give records other OAI identifiers."""

from contextlib import suppress
from typing import TYPE_CHECKING

from gateway.settings import Settings
from gateway.store import StoreError

if TYPE_CHECKING:
    from gateway.application import Gateway


_SERVED_AS = ("served-as", "repository_identifier")


def disagreement(gateway: "Gateway") -> str | None:
    """A warning if the store was last served under another identifier, by any node.

    The default is never noted, so a node that has lost its settings is warned at every start.
    """
    documents, ours = gateway.store.documents, gateway.settings.repository_identifier
    earlier = documents.get(*_SERVED_AS)
    if ours not in (earlier, Settings.repository_identifier):
        with suppress(StoreError):  # A full disk must not keep readers out.
            documents.put(*_SERVED_AS, ours)
    if earlier in (None, ours):
        return None
    return (
        f"repository_identifier is {ours} here, but this store was last served as {earlier}. "
        "Harvesters will take every record for a new one. Unless that is meant, set it back, "
        "and give every node the same."
    )
