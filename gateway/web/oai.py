"""OAI-PMH at /oai."""

from flask import Flask, current_app, request

from gateway.publishing.repository import StoreRepository
from gateway.web.context import current_audience, current_gateway
from provider import oai_blueprint


def register(app: Flask) -> None:
    settings = app.extensions["gateway"].settings
    blueprint = oai_blueprint(
        _repository, page_size=settings.oai_page_size, page_bytes=settings.oai_page_bytes
    )
    app.register_blueprint(blueprint)


def _repository() -> StoreRepository:
    # Only our own server has child processes to write with.
    renderers = current_app.extensions.get("renderers")
    record_url = f"{request.url_root}record/"
    return StoreRepository(current_gateway(), current_audience(), record_url, renderers)
