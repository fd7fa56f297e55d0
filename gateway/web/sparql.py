"""The SPARQL 1.1 protocol at /sparql, and a page for trying queries."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from flask import Blueprint, Flask, Response, abort, current_app, render_template, request
from werkzeug.datastructures import MIMEAccept

from gateway.records.public_graph import public_graph
from gateway.system.turns import Turns
from gateway.web.context import current_gateway
from gateway.web.guard import impersonal
from gateway.web.translations import N_
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.relations.queries import Answer

blueprint = Blueprint("sparql", __name__)

_AT_ONCE = 2
_LARGEST_BODY = 256 * 1024
_ROWS_ON_PAGE = 1000
_ALIASES = {
    "application/json": "json",
    "application/xml": "xml",
    "text/xml": "xml",
    "application/x-turtle": "turtle",
    "text/plain": "ntriples",
}
_FIRST_QUERY = (
    "SELECT ?record ?title WHERE {\n  ?record a gateway:Record ; dc:title ?title\n} LIMIT 20"
)
EXAMPLES = {
    N_("Some titles"): _FIRST_QUERY,
    N_("The commonest creators"): (
        "SELECT ?creator (COUNT(*) AS ?records) WHERE {\n  ?record dc:creator ?creator\n}\n"
        "GROUP BY ?creator ORDER BY DESC(?records) LIMIT 20"
    ),
    N_("Journals and series, with all their parts"): (
        "SELECT ?whole ?title ?part WHERE {\n"
        "  ?part a gateway:Record ; dcterms:isPartOf+ ?record ; dc:title ?title .\n"
        "  ?record a gateway:Record ; dc:title ?whole\n} ORDER BY ?whole LIMIT 100"
    ),
    N_("The size of each collection"): (
        "SELECT ?name (COUNT(*) AS ?records) WHERE {\n"
        "  ?record gateway:collection/dc:title ?name\n} GROUP BY ?name"
    ),
    N_("Files, by format"): (
        "SELECT ?format (COUNT(*) AS ?files) (SUM(?size) AS ?bytes) WHERE {\n"
        "  ?file a gateway:File ; dc:format ?format ; gateway:size ?size\n} GROUP BY ?format"
    ),
}


class _BusyError(GatewayError):
    pass


def register(app: Flask) -> None:
    app.extensions["sparql_turns"] = Turns("sparql", _AT_ONCE)
    app.register_blueprint(blueprint)


@blueprint.route("/sparql", methods=["GET", "POST"])
@impersonal
def endpoint() -> Response:
    """The graph holds only what is public, so everybody gets the same answer."""
    if not current_gateway().settings.sparql:
        abort(404)
    from gateway.relations.queries import ROW_FORMATS, TRIPLE_FORMATS, QueryError

    request.max_content_length = _LARGEST_BODY
    is_direct = request.mimetype == "application/sparql-query"
    query = request.get_data(as_text=True) if is_direct else request.values.get("query", "")
    is_update = request.mimetype == "application/sparql-update" or "update" in request.values
    on_page = (
        request.headers.get("Accept", "").startswith("text/html") and "format" not in request.values
    )
    try:
        if is_update:
            raise QueryError("This endpoint only reads. Updates are not accepted.")
        if on_page:
            return _page(query, _ask(query, ROW_FORMATS["json"], "text/turtle") if query else None)
        if not query:
            raise QueryError("Give a query, as the parameter `query`.")
        answer = _ask(query, _chosen(ROW_FORMATS), _chosen(TRIPLE_FORMATS))
        response = Response(answer.body, mimetype=answer.media_type)
    except GatewayError as error:
        message = str(error)
        response = (
            _page(query, None, message) if on_page else Response(message, mimetype="text/plain")
        )
        response.status_code = 400 if isinstance(error, QueryError) else 503
        if response.status_code == 503:
            response.headers["Retry-After"] = "5"
    return response


@blueprint.after_request
def _open_to_other_sites(response: Response) -> Response:
    """Before a browser posts ``application/sparql-query``, it asks with OPTIONS."""
    response.headers["Access-Control-Allow-Origin"] = "*"
    if request.method == "OPTIONS":
        response.headers["Access-Control-Allow-Headers"] = "Accept, Content-Type"
    response.vary.add("Accept")
    return response


def _chosen(formats: Mapping[str, str]) -> str:
    """By ``format``, which is a name or a media type, or else by ``Accept``."""
    offered = {each: each for each in formats.values()}
    offered |= {alias: formats[name] for alias, name in _ALIASES.items() if name in formats}
    named = request.values.get("format", "").lower().replace(" ", "+")
    # A parameter such as the charset would keep a type from matching.
    accepted = MIMEAccept([(kind.partition(";")[0], q) for kind, q in request.accept_mimetypes])
    best = accepted.best_match(offered, next(iter(offered)))
    return formats.get(named) or offered.get(named) or offered[best]


def _ask(query: str, for_rows: str, for_triples: str) -> "Answer":
    from gateway.relations.queries import run_query

    gateway, turns = current_gateway(), current_app.extensions["sparql_turns"]
    # Waiting long for a turn would take the server's threads from its readers.
    if not turns.acquire(timeout=1):
        raise _BusyError("Other queries are running. Try again in a moment.")
    try:
        address = quote(request.url_root.rstrip("/"), safe=":/[]%")
        graph = public_graph(gateway)
        return run_query(graph, gateway.settings, query, for_rows, for_triples, address)
    finally:
        turns.release()


def _page(query: str, answer: "Answer | None", problem: str = "") -> Response:
    from gateway.relations.vocabulary import PREFIXES

    shown: dict[str, Any] = {}
    if answer and answer.media_type == "text/turtle":
        shown = {"text": answer.body.decode()}
    elif answer and "boolean" in (results := json.loads(answer.body)):
        shown = {"text": json.dumps(results["boolean"])}
    elif answer:
        rows = results["results"]["bindings"]
        shown = {
            "columns": results["head"]["vars"],
            "rows": rows[:_ROWS_ON_PAGE],
            "total": len(rows),
        }
    page = render_template(
        "sparql.html",
        query=query or _FIRST_QUERY,
        problem=problem,
        examples=EXAMPLES,
        prefixes=PREFIXES,
        **shown,
    )
    return Response(page)
