"""The page for groups of synonyms."""

from functools import partial

from flask import Blueprint, render_template, request
from werkzeug import Response

from gateway.ingest.isolation import isolated
from gateway.search.curation.synonym_files import MAX_FILE_BYTES, groups_in_upload, write_groups
from gateway.search.curation.synonyms import Synonyms
from gateway.search.text.folding import fold
from gateway.web.admin.forms import back, done, noticing, notify
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.admin.paging import page_of
from gateway.web.attachments import csv_attachment
from gateway.web.context import current_gateway
from gateway.web.guard import needs, takes_uploads
from gateway.web.translations import N_, gettext
from schemas import GatewayError

blueprint = Blueprint("synonyms", __name__, url_prefix="/synonyms")
NAVIGATION = [Link(N_("Synonyms"), "admin.synonyms.index", CATALOGUE, order=60)]

_SECONDS_TO_READ = 60

_PAGE = 50


@blueprint.get("/")
@needs("dictionaries")
def index() -> str:
    every, sought = _synonyms().all(), fold(request.args.get("q", ""))
    groups = [each for each in every if not sought or any(sought in fold(v) for v in each.values)]
    shown, page, pages = page_of(groups, _PAGE)
    return render_template(
        "admin/synonyms.html", total=len(every), groups=shown, page=page, pages=pages
    )


@blueprint.post("/")
@needs("dictionaries")
def add() -> Response | tuple[str, int]:
    lines = [request.form.get("preferred", ""), *request.form.get("others", "").splitlines()]
    with noticing():
        if len(values := [line for line in lines if line.strip()]) < 2:
            raise GatewayError(gettext("A group needs at least two values."))
        _synonyms().join([values])
        return done(gettext("Saved. Searches use the group at once."), ".index")
    return index(), 400


@blueprint.post("/remove")
@needs("dictionaries")
def remove() -> Response:
    _synonyms().remove(request.form.get("value", ""), whole_group="group" in request.form)
    notify(gettext("Removed."))
    return back()


@blueprint.post("/import")
@needs("dictionaries")
@takes_uploads
def import_file() -> Response:
    if not (file := request.files.get("file")):
        raise GatewayError(gettext("Choose a file first."))
    task = partial(groups_in_upload, file.stream.read(MAX_FILE_BYTES), file.filename or "")
    rows, notes = isolated(current_gateway(), task, seconds=_SECONDS_TO_READ)
    for note in notes:
        notify(note, "warning")
    if not rows:
        raise GatewayError(gettext("The file has no groups, so nothing was changed."))
    groups = _synonyms().join(rows, replace="replace" in request.form)
    return done(gettext("Groups imported: %(count)s.", count=len(groups)), ".index")


@blueprint.get("/synonyms.csv")
@needs("dictionaries")
def export() -> Response:
    # The mark makes Excel read it as UTF-8.
    text = "\ufeff" + write_groups(_synonyms().all())
    return csv_attachment("synonyms", [text.encode()])


def _synonyms() -> Synonyms:
    return Synonyms(current_gateway().store)
