"""The headers that every response carries, unless its view has set them itself."""

from flask import Flask, Response, request

POLICY = (
    "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; "
    "media-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
# A browser draws XML as a tree with styles and icons of its own, to which it applies our policy.
_XML_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'none'"
)
_DEFAULTS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    # A reader's query is in the URL, and is no business of the library that a link leads to.
    "Referrer-Policy": "strict-origin-when-cross-origin",
    # What is shown depends on who asks, so a view that may be shared has to say so.
    "Cache-Control": "private",
}


def register(app: Flask) -> None:
    app.after_request(_add_headers)


def _add_headers(response: Response) -> Response:
    versioned = request.endpoint in ("static", "theme.stylesheet") and "v" in request.args
    if versioned and response.status_code < 400:
        response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
    if (response.mimetype or "").endswith(("/xml", "+xml")):
        response.headers.setdefault("Content-Security-Policy", _XML_POLICY)
    for name, value in _DEFAULTS.items():
        response.headers.setdefault(name, value)
    return response
