"""/healthz and /metrics, and the answer to any request while the store is away."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass

from flask import Blueprint, Flask, Response, current_app, jsonify, request
from prometheus_client import generate_latest
from prometheus_client.core import Metric
from werkzeug import Response as BaseResponse
from werkzeug.exceptions import ServiceUnavailable

from gateway.operations.metrics import gauges, index_lag, vital_signs
from gateway.operations.traffic import Traffic
from gateway.store import StoreError
from gateway.web.context import current_audience, current_gateway
from gateway.web.errors import error_page
from gateway.web.guard import impersonal, public

log = logging.getLogger(__name__)

blueprint = Blueprint("monitoring", __name__)

_RETRY_SECONDS = 10
_UNCACHED = {"Cache-Control": "no-store"}


def register(app: Flask) -> None:
    Traffic(app, logged=app.extensions["gateway"].settings.log_requests)
    app.register_blueprint(blueprint)
    app.register_error_handler(StoreError, _store_is_away)


@blueprint.get("/healthz")
@impersonal
def health() -> Response:
    """A node with a store can answer harvesters, whatever the state of its index."""
    gateway = current_gateway()
    gateway.store.database.check_file()
    lag = index_lag(gateway)
    index = "current" if not lag else "behind" if gateway.index.reached() else "building"
    return _health(200, status="ok", store="up", index=index)


@blueprint.get("/metrics")
@public
def metrics() -> Response:
    return _exposition(gauges(current_gateway(), current_audience()))


@dataclass(frozen=True, slots=True)
class _Collected:
    families: Iterable[Metric]

    def collect(self) -> Iterable[Metric]:
        return self.families


def _exposition(families: Iterable[Metric]) -> Response:
    traffic: Traffic = current_app.extensions["traffic"]
    text = generate_latest(_Collected([*families, *traffic.metrics()]))
    return Response(text, 200, _UNCACHED, content_type="text/plain; version=0.0.4; charset=utf-8")


def _health(code: int, **facts: str) -> Response:
    response = jsonify(facts)
    response.status_code = code
    response.headers.update(_UNCACHED)
    return response


def _store_is_away(error: StoreError) -> BaseResponse:
    """The cause names the database, so it goes to the log alone. Harvesters know to come back."""
    log.error("%s", error)
    if request.endpoint == "monitoring.health":
        return _health(503, status="unavailable", store="down", index="unknown")
    if request.endpoint == "monitoring.metrics":
        return _exposition(vital_signs(store_up=False))
    return error_page(ServiceUnavailable(retry_after=_RETRY_SECONDS))
