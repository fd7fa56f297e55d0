"""The JSON API, under /api/."""

from flask import Flask

from gateway.web.api import openapi, reading


def register(app: Flask) -> None:
    app.register_blueprint(reading.blueprint)
    app.add_url_rule("/api/openapi.json", "api.openapi", openapi.serve_document)
