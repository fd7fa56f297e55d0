"""OAI-PMH at /oai."""

from flask import Flask, request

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
    return StoreRepository(current_gateway(), current_audience(), f"{request.url_root}record/")
