"""Permanent links: /record/ID in every form, its content, and the resolver."""

from functools import cache
from urllib.parse import urlencode

from flask import Blueprint, Flask, Response, abort, make_response, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MIMEAccept

from crosswalks.meaning import work_url
from crosswalks.writers import WriteError
from gateway.catalogue.arks import ark_of
from gateway.catalogue.file_links import linked_record
from gateway.catalogue.links import link_formats, record_document
from gateway.publishing import resolver
from gateway.search import IndexUnavailableError
from gateway.store.stored import StoredRecord
from gateway.web import record_page
from gateway.web.context import current_audience, current_gateway
from gateway.web.disclosing import record_for_asker
from gateway.web.file_display import shown_files, signposts
from gateway.web.files import main_file
from provider.responses import cacheable

blueprint = Blueprint("links", __name__)

_ALIASES = {"xml": "dc", "json": "jsonld"}


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)


@blueprint.get("/record/<record_id>")
@blueprint.get("/record/<record_id>.<suffix>")
def record(record_id: str, suffix: str | None = None) -> Response:
    stored = shown_record(record_id)
    link = url_for(".record", record_id=record_id, _external=True)
    chosen = _negotiated() if suffix is None else _ALIASES.get(suffix, suffix)
    if chosen == "html":
        files = shown_files(stored, link)
        response = make_response(record_page.render(stored, files))
        further = signposts(stored, files, link)
    else:
        response = _document(stored, chosen, link)
        further = f'<{link}>; rel="describes"; type="text/html"'
    if suffix is None:
        response.vary.add("Accept")
    response.headers["Link"] = f'<{link}>; rel="canonical", ' + ", ".join(
        f'<{link}.{each.suffix}>; rel="alternate"; type="{each.media_type}"'
        for each in link_formats().values()
        if each.link_text
    )
    response.headers["Link"] += f", {further}"
    return response


@blueprint.get("/record/<record_id>/content")
def content(record_id: str) -> ResponseReturnValue:
    stored = shown_record(record_id)
    if deposited := main_file(stored):
        return deposited
    url = work_url(stored.record, current_gateway().attributes)
    return redirect(url or abort(404, "This record has no link to its object."))


@blueprint.get("/resolve")
@blueprint.get("/resolve/<path:identifier>", merge_slashes=False)
def resolve(identifier: str = "") -> ResponseReturnValue:
    identifier = identifier or request.args.get("id", "")
    try:
        found = resolver.resolve(current_gateway(), identifier, current_audience())
    except IndexUnavailableError as error:
        abort(503, str(error), retry_after=60)
    if not found:
        abort(404, "No record here has this identifier.")
    if found[0].deleted:
        abort(410)
    if resolver.is_ambiguous(current_gateway(), identifier, found):
        return redirect(f"{request.url_root}search?{urlencode({'q': identifier})}")
    return redirect(url_for(".record", record_id=found[0].id, _external=True))


def shown_record(record_id: str) -> StoredRecord:
    """The record, if the asker may see it. Otherwise the request ends in 404, or 410 if deleted."""
    stored = current_gateway().store.records.get(record_id)
    if stored is None or not resolver.may_know_of(stored, current_audience()):
        abort(404)
    if stored.deleted:
        abort(410)
    return stored


@cache
def _suffixes() -> dict[str, str]:
    """By media type, in order of preference, for a client that takes several alike."""
    suffixes = {"text/html": "html", "application/xhtml+xml": "html"}
    for suffix, each in link_formats().items():
        suffixes.setdefault(each.media_type, suffix)
    return suffixes | {"text/xml": "dc", "application/json": "jsonld"}


def _negotiated() -> str:
    # Parameters such as a charset or a JSON-LD profile would keep a type from matching.
    accept = MIMEAccept([(kind.partition(";")[0], q) for kind, q in request.accept_mimetypes])
    best = accept.best_match(_suffixes()) if accept else "text/html"
    if best is None:
        abort(406, f"A record can be had as {', '.join(_suffixes())}.")
    return _suffixes()[best]


def _document(stored: StoredRecord, suffix: str, link: str) -> Response:
    offered = link_formats()
    if suffix not in offered:
        abort(404, f"A record's link may end in .{', .'.join(offered)} or .html.")
    writer, media_type = offered[suffix].output_name, offered[suffix].media_type
    try:
        attributes = current_gateway().attributes
        shown, ark = record_for_asker(stored, writer), ark_of(current_gateway(), stored)
        linked = linked_record(stored, link, attributes, shown, ark=ark)
        body = record_document(linked, writer, attributes, link)
    except WriteError as error:
        abort(406, str(error))
    charset = "; charset=utf-8" if media_type.startswith("text/") else ""
    return cacheable(body, media_type + charset)
