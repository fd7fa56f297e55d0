"""Downloads of deposited files."""

import unicodedata
from dataclasses import replace
from typing import NoReturn

from flask import Blueprint, Flask, abort, redirect, url_for
from werkzeug import Response

from gateway.catalogue.editions import current_edition, file_at, may_read
from gateway.model.audience import Access, Audience
from gateway.model.editions import Edition, File
from gateway.model.times import iso_time
from gateway.publishing.resolver import may_know_of
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import may, public
from gateway.web.sending import send_asset
from gateway.web.translations import gettext

blueprint = Blueprint("files", __name__)


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)


@blueprint.get("/record/<record_id>/editions/<int:number>/files/<path:path>")
@public
def download(record_id: str, number: int, path: str) -> Response:
    gateway = current_gateway()
    stored, audience = record_for_files(record_id)
    edition = next((each for each in stored.editions if each.number == number), None) or abort(404)
    file = file_at(gateway, stored, edition, unicodedata.normalize("NFC", path))
    return _send(stored, edition, file, audience)


def main_file(stored: StoredRecord) -> Response | None:
    """What the permanent link to the content gives; None if the record has no published files."""
    edition = current_edition(stored)
    if edition is None or edition.main is None:
        return None
    return _send(stored, edition, edition.main, current_audience())


def record_for_files(record_id: str) -> tuple[StoredRecord, Audience]:
    """The record and its `file_audience`. Otherwise the request ends in 404, or 410 if deleted."""
    stored = current_gateway().store.records.get(record_id) or abort(404)
    audience = file_audience(stored)
    if not may_know_of(stored, audience):
        abort(404)
    if stored.deleted:
        abort(410)
    return stored, audience


def file_audience(stored: StoredRecord) -> Audience:
    """The asker, who if they may edit a hidden record may also fetch its files."""
    return replace(current_audience(), sees_hidden=may("edit", record=stored))


def _send(
    stored: StoredRecord, edition: Edition, file: File | None, audience: Audience
) -> Response:
    if file is None or not may_read(stored, edition, file, audience):
        refuse(edition, file)
    if file.url:
        return redirect(file.url)
    response = send_asset(file)
    link = url_for("links.record", record_id=stored.id, _external=True)
    response.headers["Link"] = f'<{link}>; rel="collection"; type="text/html"'
    return response


def refuse(edition: Edition, file: File | None) -> NoReturn:
    if edition.state == "withdrawn" and edition.published:
        abort(410, gettext("This edition was withdrawn."))
    if file is None or not edition.is_live() or file.access == Access.PRIVATE:
        abort(404)
    if file.is_embargoed():
        day = iso_time(file.embargo)[:10]
        abort(403, gettext("This file is under embargo until %(day)s.", day=day))
    abort(403, gettext("This file is restricted. Sign in, or ask the library for access."))
