"""The web site and its machine interfaces, as one WSGI application."""

import mimetypes
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from flask import Flask

from gateway.web.base_url import at_base_url
from gateway.web.plugins import register_plugins

if TYPE_CHECKING:
    from gateway.application import Gateway
    from gateway.web.context import current_audience, current_gateway

__all__ = ["create_app", "current_audience", "current_gateway"]


def __getattr__(name: str) -> object:
    # On demand, so that importing this package does not load the data model.
    if name not in ("current_audience", "current_gateway"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("gateway.web.context"), name)


_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def create_app(gateway: "Gateway") -> Flask:
    """The application for any WSGI server. Periodic tasks are not part of it."""
    from gateway.records.privacy import is_upgrade_unreviewed, review

    if is_upgrade_unreviewed(gateway):  # Its values are not fit to be served yet.
        review(gateway)
    # Python takes media types from Windows's registry, where other programs leave wrong ones.
    for suffix, media_type in _STATIC_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app = Flask(__name__)
    app.extensions["gateway"] = gateway
    for part in _parts():
        part.register(app)
    register_plugins(app)
    if gateway.settings.base_url:
        app.wsgi_app = at_base_url(app.wsgi_app, gateway.settings.base_url)  # type: ignore[assignment, method-assign]
    return app


def _parts() -> list[ModuleType]:
    # Imported here, so that using one module of this package does not load the whole site.
    from gateway.web import (
        admin,
        api,
        downloads,
        errors,
        feeds,
        files,
        guard,
        headers,
        iiif,
        lasting_names,
        layout,
        links,
        marked,
        monitoring,
        oai,
        opensearch,
        own_pages,
        preservation,
        site,
        sitemaps,
        sparql,
        sru,
        theme,
        thumbnails,
        translations,
        viewing,
    )

    # Hooks run in this order before a view, and in reverse after it. So the guard sees a request
    # first, and has the last word on who may cache the response.
    around_every_request = [guard, headers, monitoring, translations]
    frame = [errors, layout, theme]
    for_readers = [
        site,
        marked,
        own_pages,
        opensearch,
        links,
        downloads,
        files,
        thumbnails,
        sitemaps,
        feeds,
    ]
    for_readers += [lasting_names, preservation]
    for_programs = [iiif, oai, sru, sparql, api]
    return [*around_every_request, *frame, *for_readers, viewing, *for_programs, admin]
