"""The readers' pages."""

from flask import Blueprint, Flask
from werkzeug import Response
from werkzeug.exceptions import BadRequest, ServiceUnavailable

from gateway.search import IndexUnavailableError, SearchError
from gateway.web.errors import error_page
from gateway.web.site import advanced, browse, facet_list, home, partners, results


def register(app: Flask) -> None:
    site = Blueprint("site", __name__)
    site.add_url_rule("/", "home", home.show)
    site.add_url_rule("/search", "results", results.show)
    site.add_url_rule("/search/<facet>", "facet_list", facet_list.show)
    site.add_url_rule("/advanced", "advanced", advanced.show)
    site.add_url_rule("/browse", "browse", browse.show)
    site.add_url_rule("/partners/<name>", "partner", partners.show)
    site.register_error_handler(IndexUnavailableError, _not_ready)
    site.register_error_handler(SearchError, _refused)
    app.register_blueprint(site)
    partners.prepare(app)


def _not_ready(error: IndexUnavailableError) -> Response:
    return error_page(ServiceUnavailable(retry_after=30))


def _refused(error: SearchError) -> Response:
    return error_page(BadRequest(str(error)))
