"""The operations under /api/ that change records, and those that need a token to look at them."""

from flask import Blueprint, Flask, Response

from gateway.access.errors import DeniedError
from gateway.editing.errors import ConflictError
from gateway.search import IndexUnavailableError
from gateway.store import StoreError
from gateway.web.api.operations import Problem, answer
from gateway.web.write_api import records, work
from schemas import GatewayError

__all__ = ["register"]


def register(app: Flask) -> None:
    api = Blueprint("write_api", __name__, url_prefix="/api")
    api.register_blueprint(records.blueprint)
    api.register_blueprint(work.blueprint)
    api.register_error_handler(GatewayError, _refuse)
    app.register_blueprint(api)


def _refuse(error: GatewayError) -> Response:
    if isinstance(error, StoreError | IndexUnavailableError):
        # The error itself may name a folder of the server.
        response = answer(Problem("The gateway is busy. Read the record before you retry."), 503)
        response.headers["Retry-After"] = "10"
        return response
    statuses = {DeniedError: 403, ConflictError: 409}
    return answer(Problem(str(error)), statuses.get(type(error), 400))
