"""The operations under /api/ that change records, and those that need a token to look at them."""

from flask import Blueprint, Flask

from gateway.web.api.refusals import refuse
from gateway.web.write_api import records, work
from schemas import GatewayError


def register(app: Flask) -> None:
    api = Blueprint("write_api", __name__, url_prefix="/api")
    api.register_blueprint(records.blueprint)
    api.register_blueprint(work.blueprint)
    api.register_error_handler(GatewayError, refuse)
    app.register_blueprint(api)
