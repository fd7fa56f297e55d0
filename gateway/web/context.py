"""The gateway and the audience of the current request."""

from typing import TYPE_CHECKING

from flask import current_app, g

from gateway.model.audience import Audience

if TYPE_CHECKING:
    from gateway.application import Gateway


def current_gateway() -> "Gateway":
    gateway: Gateway = current_app.extensions["gateway"]
    return gateway


def current_audience() -> Audience:
    """What the asker may see. Every view that shows records, or counts them, honours it."""
    audience: Audience = g.get("audience", Audience())
    return audience
