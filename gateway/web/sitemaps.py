"""What search engines read: sitemaps and robots.txt."""

from flask import Blueprint, Flask, Response, abort, request, url_for

from gateway.publishing.sitemaps import sitemap_index, sitemap_part
from gateway.web.context import current_audience, current_gateway
from provider.responses import cacheable

blueprint = Blueprint("sitemaps", __name__)

# Their links combine without end, and the sitemaps lead to every record anyway.
_NOT_FOR_CRAWLERS = (
    "/sparql",
    "/search",
    "/browse",
    "/marked",
    "/suggest",
    "/partners/",
    "/sru",
    "/record/*/view",
    "/iiif/",
    "/oai/browse",
    "/admin/",
)


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)


@blueprint.get("/sitemap.xml")
def index() -> Response:
    xml = sitemap_index(current_gateway(), lambda n: url_for(".part", number=n, _external=True))
    return cacheable(xml, "application/xml")


@blueprint.get("/sitemap-<int(max=1000000000):number>.xml")
def part(number: int) -> Response:
    xml = sitemap_part(current_gateway(), current_audience(), number, request.url_root)
    return cacheable(xml or abort(404), "application/xml")


@blueprint.get("/robots.txt")
def robots() -> Response:
    rules = "".join(f"Disallow: {request.script_root}{path}\n" for path in _NOT_FOR_CRAWLERS)
    text = f"User-agent: *\n{rules}\nSitemap: {url_for('.index', _external=True)}\n"
    return Response(text, mimetype="text/plain")
