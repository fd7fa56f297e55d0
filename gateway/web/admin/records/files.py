"""A record's files: depositing, closing and removing them, and publishing its editions."""

from collections.abc import Sequence
from typing import IO

from flask import abort, jsonify, request, url_for
from werkzeug import Response

from gateway.catalogue.editions import current_edition, file_url, files_of
from gateway.model.editions import ACCESS_NAMES, USES, File
from gateway.model.times import iso_time
from gateway.records import file_access
from gateway.records.deposits import deposit
from gateway.records.errors import EditError
from gateway.records.new_files import NewFile, name_in
from gateway.records.sync import catch_up
from gateway.records.versioning import authored
from gateway.web.admin.forms import done
from gateway.web.admin.records.display import render_record
from gateway.web.context import current_gateway
from gateway.web.file_display import ACCESS_LABELS, USE_LABELS, kind_of, size_of
from gateway.web.guard import actor, needs, takes_files, takes_uploads, unaudited
from gateway.web.permissions import stored_record
from gateway.web.receipts import files_for, receipt_for, with_body
from gateway.web.translations import gettext
from schemas import GatewayError


@needs("edit", record="record_id")
def files(record_id: str) -> str:
    stored = stored_record(record_id)
    standing = [each for each in stored.editions if each.state != "withdrawn"]
    shown = next(reversed(standing or stored.editions), None)
    if number := request.args.get("edition", 0, int):
        shown = next((each for each in stored.editions if each.number == number), None) or abort(
            404
        )
    link = url_for("links.record", record_id=record_id)
    return render_record(
        "files",
        stored,
        shown=shown,
        is_newest=bool(standing) and shown == standing[-1],
        current=current_edition(stored),
        files=files_of(current_gateway(), stored, shown) if shown else [],
        url_of=lambda file: shown and file_url(link, shown, file),
        uses=[(use, gettext(label)) for use, label in USE_LABELS.items()],
        levels=[(level.name.lower(), gettext(label)) for level, label in ACCESS_LABELS.items()],
        iso_time=iso_time,
        kind_of=kind_of,
        size_of=size_of,
    )


@needs("edit", record="record_id")
@takes_files
@unaudited
def upload_file(record_id: str) -> Response:
    """For the page's script, which shows the error beside the file."""
    try:
        new = with_body(_described(request.args.get("path", "")))
        return jsonify(receipt=receipt_for(record_id, new))
    except GatewayError as error:
        refusal = jsonify(error=str(error))
        refusal.status_code = 400
        return refusal


@needs("edit", record="record_id")
@takes_uploads
def add_files(record_id: str) -> Response:
    """Takes the script's receipts or, without a script, the files themselves."""
    given: list[NewFile | File] = [*files_for(record_id, request.form.get("receipts", "").split())]
    for each in request.files.getlist("file"):
        if each.filename:
            given.append(_described(each.filename, content=each.stream))
    if url := request.form.get("url", "").strip():
        given.append(_described(name_in(url), url=url))
    if not given:
        raise EditError(gettext("Choose a file first."))
    return _amend(record_id, "files deposited", given)


@needs("edit", record="record_id")
def change_files(record_id: str) -> Response:
    form = request.form
    paths, action, seen = form.getlist("path"), form.get("action"), form.get("version", 0, int)
    if not paths or (action == "main" and len(paths) > 1):
        wanted = gettext("Tick just one file.") if paths else gettext("Tick some files first.")
        raise EditError(wanted)
    if action == "remove":
        return _amend(record_id, "files removed", remove=paths, version=seen)
    if action == "main":
        return _amend(record_id, "main file chosen", main=paths[0], version=seen)
    file_access.set_file_access(
        current_gateway(),
        record_id,
        paths,
        access=ACCESS_NAMES.get(form.get("access", "")),
        embargo=0 if action == "lift" else file_access.parse_embargo(form.get("embargo", "")),
        version=seen,
        actor=actor(),
    )
    return _done(gettext("Who may read the files is saved."), record_id)


@needs("edit", record="record_id")
def publish_edition(record_id: str, number: int) -> Response:
    since = request.form.get("since")
    published = file_access.publish_edition(
        current_gateway(),
        record_id,
        number,
        since=file_access.parse_opening(since) if since else None,
        version=request.form.get("version", 0, int),
        actor=actor(),
    )
    return _done(gettext("Edition %(number)s is published.", number=published.number), record_id)


@needs("edit", record="record_id")
def withdraw_edition(record_id: str, number: int) -> Response:
    seen = request.form.get("version", 0, int)
    file_access.withdraw_edition(current_gateway(), record_id, number, version=seen, actor=actor())
    return _done(gettext("Edition %(number)s is withdrawn.", number=number), record_id)


def _described(path: str, content: IO[bytes] | None = None, url: str = "") -> NewFile:
    given = request.values
    return NewFile(
        path,
        content,
        url,
        use=next((use for use in USES if use == given.get("use")), None),
        access=ACCESS_NAMES.get(given.get("access", "")),
        embargo=file_access.parse_embargo(given.get("embargo", "")),
    )


def _amend(
    record_id: str,
    action: str,
    given: Sequence[NewFile | File] = (),
    *,
    remove: Sequence[str] = (),
    main: str | None = None,
    version: int | None = None,
) -> Response:
    """Whatever is done here goes into a draft, which is looked over and then published."""
    made = deposit(
        current_gateway(),
        record_id,
        given,
        remove=remove,
        main=main,
        state="draft",
        paginate=True,
        author=authored(actor(), action),
        version=version,
    )
    if not made.changed:
        return _done(gettext("Nothing has changed."), record_id)
    if made.edition.state != "draft":
        return _done(gettext("Who may read the files is saved."), record_id)
    return _done(gettext("The draft is saved. Readers get it once you publish it."), record_id)


def _done(message: str, record_id: str) -> Response:
    catch_up(current_gateway())
    return done(message, ".files", record_id=record_id)
