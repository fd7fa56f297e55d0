"""The application's errors as answers of the API."""

from flask import Response, current_app, request

from gateway.access.errors import DeniedError
from gateway.assets.errors import AssetError
from gateway.records.errors import ConflictError
from gateway.search import IndexUnavailableError
from gateway.store import StoreError
from gateway.web.api.operations import Problem, answer
from schemas import GatewayError

_STATUSES = {DeniedError: 403, ConflictError: 409}


def refuse(error: GatewayError) -> Response:
    if isinstance(error, AssetError):
        current_app.logger.error("%s", error)
        return answer(Problem("The file could not be kept. The gateway's log says why."), 503)
    if not isinstance(error, StoreError | IndexUnavailableError):
        return answer(Problem(str(error)), _STATUSES.get(type(error), 400))
    # The error itself may name a folder of the server.
    if request.method in ("GET", "HEAD"):
        message = "The search index or the store is not ready. Try again in a moment."
    else:
        message = "The gateway is busy. Read the record before you retry."
    response = answer(Problem(message), 503)
    response.headers["Retry-After"] = "10"
    return response
