"""/record/ID/views: the list of a record's views, and each view."""

import threading
from itertools import chain

from flask import Blueprint, Response, abort, current_app, jsonify, url_for

from gateway.views import DigitalObject, View, views
from gateway.web.guard import public
from gateway.web.translations import N_, gettext
from gateway.web.viewing.opening import edition_argument, open_object, reading_files

blueprint = Blueprint("views", __name__)

_LABELS = {"text": N_("Plain text"), "pdf": N_("All pages as one PDF")}
_POLICY = "frame-ancestors 'self'"
# Each holds one of the server's threads for as long as it takes.
_slow_places = threading.BoundedSemaphore(2)


def offered_views(thing: DigitalObject) -> list[dict[str, str]]:
    where = {"record_id": thing.stored.id, "edition": edition_argument(thing)}
    return [
        {
            "name": view.name,
            "label": gettext(_LABELS[view.name]) if view.name in _LABELS else view.label,
            "media_type": view.media_type.partition(";")[0],
            "url": url_for("views.show", name=view.name, _external=True, **where),  # type: ignore[arg-type]
        }
        for view in views().values()
        if _applies(view, thing)
    ]


def _applies(view: View, thing: DigitalObject) -> bool:
    try:
        return view.applies(thing)
    except Exception:  # A plugin's fault must not take the record's page with it.
        current_app.logger.exception("The view %r failed on %s.", view.name, thing.stored.id)
        return False


@blueprint.get("/record/<record_id>/views")
@public
def index(record_id: str) -> Response:
    return jsonify(views=offered_views(open_object(record_id)))


@blueprint.get("/record/<record_id>/views/<name>")
@public
@reading_files()
def show(record_id: str, name: str) -> Response:
    thing, view = open_object(record_id), views().get(name)
    if view is None or not view.applies(thing):
        abort(404, gettext("This record has no such view."))
    # A view may repeat what a file says, so it is kept from running as the file is.
    sandbox = "" if view.media_type == "application/pdf" else "; default-src 'none'; sandbox"
    response = Response(content_type=view.media_type)
    response.headers.set("Content-Disposition", "inline", filename=f"{record_id}.{view.suffix}")
    response.headers["Content-Security-Policy"] = _POLICY + sandbox
    response.headers["Cache-Control"] = "private, no-cache"
    response.headers["X-Robots-Tag"] = "noindex"
    if view.is_slow:
        if not _slow_places.acquire(blocking=False):
            abort(429, gettext("Other documents are being prepared."), retry_after=30)
        response.call_on_close(_slow_places.release)
    try:
        made = view.make(thing)
        pieces = iter([made] if isinstance(made, bytes) else made)
        # Until the first piece has come, a failure can still be an error page.
        response.response = chain([next(pieces, b"")], pieces)
    except BaseException:
        response.close()
        raise
    return response
