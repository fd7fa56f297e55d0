"""The graph of what everybody may see."""

import threading
from typing import TYPE_CHECKING

from gateway.access.identity import Identity
from gateway.access.policy import current_policy
from gateway.records.privacy import is_review_due, review
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.relations.graph import Graph


def public_graph(gateway: "Gateway") -> "Graph":
    """For one query or one update: it holds the store's state at the time of the call."""
    if not gateway.settings.sparql:
        raise GatewayError("SPARQL is off. Set `sparql = true` in gateway.toml.")
    from gateway.relations.graph import Graph

    audience = Identity.of(current_policy(gateway), None).audience
    return Graph(gateway, audience, is_held=is_review_due(gateway))


def update_graph(gateway: "Gateway", stop: threading.Event | None = None) -> None:
    if gateway.settings.sparql:
        review(gateway, stop.is_set if stop else bool)
        public_graph(gateway).catch_up(stop)
