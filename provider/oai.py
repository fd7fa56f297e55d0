"""OAI-PMH 2.0 over HTTP, as a Flask blueprint."""

from collections.abc import Callable
from importlib.resources import files

from flask import Blueprint, Response, abort, request, url_for

from provider.html_view import readable_page
from provider.repository import Repository
from provider.responses import cacheable, compressed
from provider.verbs import PageLimits, Responder

_MAX_FORM_BYTES = 65_536
_BROWSED = PageLimits(records=25)


def oai_blueprint(
    repository: Repository | Callable[[], Repository],
    *,
    base_url: str | None = None,
    page_size: int = PageLimits().records,
    page_bytes: int = PageLimits().size,
) -> Blueprint:
    """A blueprint named ``oai`` that answers at ``/oai``, or at the `url_prefix` it is given.

    `repository` may be a function, which is called for each request. `base_url` is the endpoint's
    public address, for when a proxy hides it.
    """
    limits = PageLimits(page_size, page_bytes)
    blueprint = Blueprint(
        "oai", __name__, url_prefix="/oai", template_folder="templates", static_folder="static"
    )

    def current() -> Repository:
        return repository() if callable(repository) else repository

    @blueprint.route("", methods=["GET", "POST"])
    @blueprint.route("/", methods=["GET", "POST"], endpoint="with_slash")
    def endpoint() -> Response:
        if _is_a_visit():
            response = browse()
        else:
            pairs = list(request.args.items(multi=True))
            if request.method == "POST" or request.content_length:
                request.max_content_length = _MAX_FORM_BYTES
                pairs += request.form.items(multi=True)
            xml = Responder(current(), base_url or request.base_url, limits).answer(pairs)
            response = compressed(xml, "text/xml; charset=utf-8")
        response.headers["Vary"] += ", Accept"
        response.headers["Cache-Control"] = "private, no-cache"
        return response

    @blueprint.get("/browse")
    def browse() -> Response:
        # A form sends its empty fields too.
        pairs = [pair for pair in request.args.items(multi=True) if pair[1]]
        pairs = pairs or [("verb", "Identify")]
        shown = current()
        address = base_url or url_for(".endpoint", _external=True)
        xml = Responder(shown, address, _BROWSED).answer(pairs)
        return compressed(readable_page(shown, xml, pairs).encode(), "text/html; charset=utf-8")

    @blueprint.get("/schemas/<name>")
    def schema(name: str) -> Response:
        known = {file.name: file for file in (files("schemas") / "xsd").iterdir()}
        if name not in known:
            abort(404)
        return cacheable(known[name].read_bytes(), "application/xml")

    return blueprint


def _is_a_visit() -> bool:
    """Whether a person has opened the bare address.

    Headers alone cannot tell: Java's client prefers HTML, and some harvesters pose as browsers.
    But every harvester sends a verb, so a request with any argument gets XML.
    """
    if request.method == "POST" or request.args:
        return False
    return request.accept_mimetypes["text/html"] > request.accept_mimetypes["text/xml"]
