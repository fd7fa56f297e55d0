"""OAI-PMH at /oai."""

from io import BytesIO

from flask import Flask, Response, current_app, request
from werkzeug.wsgi import wrap_file

from gateway.publishing.repository import StoreRepository
from gateway.web.context import current_audience, current_gateway
from provider import oai_blueprint

_LARGE = 100_000


def register(app: Flask) -> None:
    settings = app.extensions["gateway"].settings
    blueprint = oai_blueprint(
        _repository, page_size=settings.oai_page_size, page_bytes=settings.oai_page_bytes
    )
    blueprint.after_request(_as_file)
    app.register_blueprint(blueprint)


def _as_file(response: Response) -> Response:
    """A WSGI server sends a file as it is, but copies any other body into buffers of its own."""
    if response.is_sequence and len(body := response.get_data()) > _LARGE:
        response.response = wrap_file(request.environ, BytesIO(body), len(body))
        response.direct_passthrough = True
    return response


def _repository() -> StoreRepository:
    # Only our own server has child processes to write with, and a thread to read ahead in.
    renderers, ahead = map(current_app.extensions.get, ("renderers", "read_ahead"))
    record_url = f"{request.url_root}record/"
    return StoreRepository(current_gateway(), current_audience(), record_url, renderers, ahead)
