"""The readers' pages."""

from flask import Blueprint, Flask
from werkzeug import Response
from werkzeug.exceptions import BadRequest, ServiceUnavailable

from gateway.search import IndexUnavailableError, SearchError
from gateway.web.errors import error_page
from gateway.web.site import advanced, browse, downloads, home, partners, results


def register(app: Flask) -> None:
    site = Blueprint("site", __name__)
    for rule, endpoint, view in [
        ("/", "home", home.show),
        ("/search", "results", results.show),
        ("/advanced", "advanced", advanced.show),
        ("/browse", "browse", browse.show),
        ("/partners/<name>", "partner", partners.show),
        ("/record/<record_id>/original", "original", downloads.show_original),
        ("/record/<record_id>/original/file", "original_file", downloads.original_file),
        ("/record/<record_id>/cite.<any(ris, bib):suffix>", "citation", downloads.citation),
    ]:
        site.add_url_rule(rule, endpoint, view)
    site.register_error_handler(IndexUnavailableError, _not_ready)
    site.register_error_handler(SearchError, _refused)
    app.register_blueprint(site)
    partners.prepare(app)


def _not_ready(error: IndexUnavailableError) -> Response:
    return error_page(ServiceUnavailable(retry_after=30))


def _refused(error: SearchError) -> Response:
    return error_page(BadRequest(str(error)))
