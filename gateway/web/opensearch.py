"""OpenSearch: the description that adds us to a browser's search bar, and its suggestions."""

import json
from contextlib import suppress

from flask import Blueprint, Flask, Response, render_template, request

from gateway.search import FacetValue, IndexUnavailableError, Phrase, SearchError, query_text
from gateway.web.context import current_audience, current_gateway
from gateway.web.site.search_params import SearchParams, typed
from gateway.web.translations import ngettext

blueprint = Blueprint("opensearch", __name__)

_SUGGESTIONS = 8


@blueprint.get("/opensearch.xml")
def description() -> Response:
    document = render_template("opensearch.xml")
    return Response(document, mimetype="application/opensearchdescription+xml")


@blueprint.get("/suggest")
def suggestions() -> Response:
    """What was typed, then the values that complete it, a note on each, and the link of each."""
    text, field = typed("q"), typed("field") or None
    found: tuple[FacetValue, ...] = ()
    with suppress(SearchError, IndexUnavailableError):
        found = current_gateway().index.suggest(text, current_audience(), field, _SUGGESTIONS)
    answer = [
        request.args.get("q", ""),
        [each.label for each in found],
        [ngettext("%(num)s record", "%(num)s records", each.count) for each in found],
        [
            request.host_url[:-1] + SearchParams(query_text(Phrase(each.label, field))).url
            for each in found
        ],
    ]
    return Response(json.dumps(answer), mimetype="application/x-suggestions+json")


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)
