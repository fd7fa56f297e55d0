"""The web site and its machine interfaces, as one WSGI application."""

from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

from flask import Flask

from gateway.web.addressing import at_base_url

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["create_app"]


def create_app(gateway: "Gateway") -> Flask:
    """The application for any WSGI server. Background duties are not part of it."""
    app = Flask(__name__)
    app.extensions["gateway"] = gateway
    for module in iter_modules(__path__):
        if register := getattr(import_module(f"{__name__}.{module.name}"), "register", None):
            register(app)
    if gateway.settings.base_url:
        app.wsgi_app = at_base_url(app.wsgi_app, gateway.settings.base_url)  # type: ignore[assignment, method-assign]
    return app
