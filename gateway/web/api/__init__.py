"""The JSON API, under /api/."""

from flask import Blueprint, Flask

from gateway.web.api import files, jobs, openapi, reading, records
from gateway.web.api.errors import refuse
from schemas import GatewayError


def register(app: Flask) -> None:
    app.register_blueprint(reading.blueprint)
    app.add_url_rule("/api/openapi.json", "api.openapi", openapi.serve_document)
    # The name is part of the operation ids in the OpenAPI document, so it cannot change.
    writing = Blueprint("write_api", __name__, url_prefix="/api")
    writing.register_blueprint(records.blueprint)
    writing.register_blueprint(files.blueprint)
    writing.register_blueprint(jobs.blueprint)
    writing.register_error_handler(GatewayError, refuse)
    app.register_blueprint(writing)
