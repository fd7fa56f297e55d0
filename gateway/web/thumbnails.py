"""Thumbnails, and what pages say of the files that could not be read."""

from collections.abc import Sequence
from hashlib import sha256

from flask import Blueprint, Flask, abort, current_app, request, url_for
from werkzeug import Response

from gateway.assets.errors import AssetError
from gateway.derivatives import programs, thumbnails
from gateway.derivatives.contents import contents_of
from gateway.derivatives.pages import readable_documents
from gateway.model.editions import Edition
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import public
from gateway.web.links import shown_record
from gateway.web.translations import gettext

blueprint = Blueprint("thumbnails", __name__)

_MOST_EXAMINED = 20
"""A page must not wait for each of a thousand scans. `gateway derive` lists every problem."""


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)


@blueprint.get("/record/<record_id>/thumbnail")
@public
def thumbnail(record_id: str) -> Response:
    gateway, stored = current_gateway(), shown_record(record_id)
    picture = None
    try:
        if document := thumbnails.pictured_document(gateway, stored, current_audience()):
            picture = thumbnails.thumbnail_of(gateway, stored, document)
        if not picture and (key := _copy_key(stored)):
            picture = gateway.assets.read(key)
    except (AssetError, OSError) as error:
        current_app.logger.error("%s", error)
        abort(503, "This file cannot be read just now. The library's log says why.")
    if not picture:
        abort(404, gettext("This record has no thumbnail."))
    # Asked again each time, so that a file that was closed is not shown from a cache.
    headers = {"Cache-Control": "private, no-cache"}
    response = Response(picture, headers=headers, mimetype="image/jpeg")
    response.set_etag(sha256(picture).hexdigest()[:32])
    return response.make_conditional(request)


@blueprint.app_template_global()
def thumbnail_url(stored: StoredRecord) -> str | None:
    """None if the asker would get no picture there."""
    gateway = current_gateway()
    try:
        own = thumbnails.pictured_document(gateway, stored, current_audience())
        found = own and thumbnails.has_thumbnail(gateway, stored, own)
        if not found and (key := _copy_key(stored)):
            found = not gateway.assets.storage.missing([key])
    except (AssetError, OSError):
        return None
    return url_for("thumbnails.thumbnail", record_id=stored.id) if found else None


def _copy_key(stored: StoredRecord) -> str | None:
    if b"thumbnail" not in stored.values_json or not (url := thumbnails.partner_url(stored)):
        return None
    source = current_gateway().store.sources.find(stored.source)
    return thumbnails.copy_key(stored, url) if source and source.options.get("thumbnails") else None


@blueprint.app_template_global()
def reading_notes(stored: StoredRecord, edition: Edition) -> Sequence[str]:
    """Why some of the files that the asker may read have no text or pages."""
    gateway, notes = current_gateway(), []
    has_scans = has_text = False
    try:
        documents = readable_documents(gateway, stored, edition, current_audience())
        for document in documents[:_MOST_EXAMINED]:
            contents = contents_of(gateway, stored, document, derive=False)
            has_text |= contents.has_text
            has_scans |= any(leaf.is_scan for leaf in contents.leaves)
            if problem := contents.problem or thumbnails.thumbnail_problem(gateway, document):
                told = gettext("%(file)s could not be read in full.", file=document.file.path)
                notes.append(f"{told} {problem}")
    except (AssetError, OSError):
        return notes
    has_text |= any(each.file.use == "ocr" for each in documents)
    if (
        has_scans
        and not has_text
        and gateway.settings.ocr
        and not programs.is_installed("tesseract")
    ):
        notes.append(gettext("Scans become searchable once the library installs tesseract-ocr."))
    return notes
