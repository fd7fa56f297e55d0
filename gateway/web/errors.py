"""Error pages."""

from flask import Flask, jsonify, render_template, request
from werkzeug import Response
from werkzeug.exceptions import BadRequest, HTTPException

from gateway.web.translations import N_

_REFUSED = (N_("That request could not be understood"), N_("Check the address, or search instead."))
_FAILED = (N_("Something went wrong"), N_("The fault is ours. Please try again in a moment."))
_CLOSED = (N_("This page is not open to you"), N_("Sign in with an account that may see it."))
_WORDING = {
    401: _CLOSED,
    403: _CLOSED,
    404: (N_("There is no such page"), N_("Check the address, or search instead.")),
    410: (
        N_("This record has been withdrawn"),
        N_("Its library no longer offers it. A search may find another copy."),
    ),
    413: (N_("That is too large"), N_("Send something smaller.")),
    429: (N_("Too many requests"), N_("Please wait a little, and try again.")),
    503: (N_("The catalogue is being prepared"), N_("Please wait a little, and try again.")),
}


def register(app: Flask) -> None:
    app.register_error_handler(HTTPException, error_page)


def error_page(error: HTTPException) -> Response:
    """A description given to `abort` is shown in place of the usual advice."""
    response = error.get_response()
    assert isinstance(response, Response)
    # Without a usable host, no link can be built.
    if error.response is not None or isinstance(request.routing_exception, BadRequest):
        return response
    if request.path.startswith("/api/"):
        unknown = "There is no such operation. See /api/openapi.json."
        message = unknown if request.routing_exception else error.description
        response.set_data(jsonify(error=message).get_data())
        response.content_type = "application/json"
        return response
    status = response.status_code
    heading, advice = _WORDING.get(status, _FAILED if status >= 500 else _REFUSED)
    detail = error.description if error.description != type(error).description else None
    page = render_template(
        "error.html", status=status, heading=heading, advice=advice, detail=detail
    )
    response.set_data(page)
    return response
