"""ARKs and Handles, which lead to their record."""

import re
from urllib.parse import quote

from flask import Blueprint, Flask, Response, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from crosswalks.formats.citations.citation import cite
from gateway.catalogue.arks import ark_of, record_with_ark
from gateway.model.times import iso_time
from gateway.publishing import resolver
from gateway.search import IndexUnavailableError
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import public
from gateway.web.links import shown_record

blueprint = Blueprint("lasting_names", __name__)

_QUALIFIED = re.compile(r"([^/]+/[^/.]+)([/.].+)")


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)


@blueprint.get("/ARK:/<path:name>")
@blueprint.get("/ARK:<path:name>")
@blueprint.get("/ark:/<path:name>")
@blueprint.get("/ark:<path:name>")
@public
def ark(name: str) -> ResponseReturnValue:
    """What follows one of our own ARKs, such as ``/content``, follows the permanent link."""
    qualified = _QUALIFIED.fullmatch(name)
    base, rest = qualified.groups() if qualified else (name, "")
    if ours := record_with_ark(current_gateway(), f"ark:/{base}"):
        stored = shown_record(ours.id)
    else:
        stored, rest = _found(f"ark:/{name}", f"ark:/{name.replace('-', '')}"), ""
    link = url_for("links.record", record_id=stored.id, _external=True)
    if "info" in request.args or request.query_string == b"?":
        return Response(_kernel(stored, link), content_type="text/plain; charset=utf-8")
    return redirect(link + quote(rest))


@blueprint.get("/handle/<path:name>")
@public
def handle(name: str) -> ResponseReturnValue:
    """The address that DSpace gives a Handle, so that old links lead here after a move."""
    return redirect(url_for("links.record", record_id=_found(f"hdl:{name}").id, _external=True))


def _found(*spellings: str) -> StoredRecord:
    for identifier in dict.fromkeys(spellings):
        try:
            if found := resolver.resolve(current_gateway(), identifier, current_audience()):
                return shown_record(found[0].id)
        except IndexUnavailableError as error:
            abort(503, str(error), retry_after=60)
    return abort(404, "No record here has this identifier.")


def _kernel(stored: StoredRecord, link: str) -> str:
    """An Electronic Resource Citation: who, what, when and where, of the work and its keeper."""
    gateway = current_gateway()
    work, name = cite(stored.record, gateway.attributes), ark_of(gateway, stored)
    segments = {
        "erc": (
            "; ".join(work.authors),
            work.title,
            work.year,
            f"{name} ({link})" if name else link,
        ),
        "erc-support": (
            gateway.settings.name,
            "The description may change. A published edition changes only by erasure.",
            iso_time(stored.created)[:10],
            request.url_root,
        ),
    }
    lines = []
    for segment, texts in segments.items():
        lines.append(f"{segment}:\n")
        for label, text in zip(("who", "what", "when", "where"), texts, strict=True):
            lines.append(f"{label}: {' '.join(text.split()) or '(:unav)'}\n")
    return "".join(lines)
