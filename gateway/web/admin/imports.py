"""Importing a file: upload it, see what it would do, and confirm."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from crosswalks.readers import reader_for
from crosswalks.registry import formats
from gateway.access.names import checked_label
from gateway.catalogue.collections import Collections
from gateway.catalogue.mappings import mapping_named
from gateway.ingest.uploads import find_upload, keep_upload, remove_upload
from gateway.jobs import Job, cancel_job
from gateway.store.sources import Source, check_source_name
from gateway.store.uploads import Upload
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.jobs import own_job, start_job
from gateway.web.admin.navigation import WORK, Link
from gateway.web.context import current_gateway
from gateway.web.guard import actor, audit, may, needs, takes_uploads
from gateway.web.permissions import mapping_choices, own_sources, require_home, require_whole
from gateway.web.site.code_labels import Names
from gateway.web.site.value_display import Entry, entries_of
from gateway.web.translations import N_, gettext
from schemas import GatewayError, Record, Value

blueprint = Blueprint("imports", __name__, url_prefix="/import")
NAVIGATION = [Link(N_("Import a file"), "admin.imports.start", WORK, order=10, about="source")]


def own_upload(upload_id: str) -> Upload:
    upload = find_upload(current_gateway(), upload_id)
    return upload if upload.actor == actor() else abort(404)


def try_again(trial: Job, **changes: str) -> Response:
    """End a POST: try the same upload with other choices."""
    _require_rights(trial.source, trial.arguments["collections"])
    return start_job("import-trial", trial.source, **{**trial.arguments, **changes})


@blueprint.get("/")
@needs("edit")
def start() -> str:
    """With ``trial``, the choices of that trial, to be changed without uploading again."""
    if trial_id := request.args.get("trial", type=int):
        trial = own_job(trial_id, "import-trial")
        chosen = {**trial.arguments, "source": trial.source}
        chosen["mapping"] = request.args.get("mapping", chosen["mapping"])
        return _form(own_upload(trial.arguments["upload"]), chosen)
    return _form(None, {"source": request.args.get("source", "")})


@blueprint.post("/")
@needs("edit")
@takes_uploads
def upload() -> Response | tuple[str, int]:
    gateway, form, kept = current_gateway(), request.form, None
    with noticing():
        title = checked_label(form.get("title", ""))
        new_source = form.get("new_source", "").strip() or _short_name(title)
        source = new_source or form.get("source", "")
        collections = _require_rights(source, filter(None, form.getlist("collection")))
        if "upload" in form:
            kept = own_upload(form["upload"])
        elif file := request.files.get("file"):
            kept = keep_upload(gateway, file.stream, file.filename or "", actor())
        else:
            raise GatewayError(gettext("Choose a file first."))
        # Checked after the upload is kept, so that a slip does not mean sending the file again.
        check_source_name(source)
        if title and (known := gateway.store.sources.find(source)) and known.label != title:
            raise GatewayError(
                gettext(
                    "There is already a source %(name)s. Choose it, or give another short name.",
                    name=source,
                )
            )
        mapping_named(gateway, form.get("mapping", ""))
        if form.get("format"):
            reader_for(form["format"])
        how = {name: form.get(name, "").strip() for name in ("mapping", "format", "encoding")}
        how |= {"title": title} if title else {}
        how |= {"no_files": "on"} if "no_files" in form else {}
        return start_job(
            "import-trial", source, upload=kept.id, name=kept.name, collections=collections, **how
        )
    return _form(kept, {}), 400


@blueprint.post("/<int:trial_id>/confirm")
@needs("edit")
def confirm(trial_id: int) -> Response:
    trial = own_job(trial_id, "import-trial")
    _require_rights(trial.source, trial.arguments["collections"])
    own_upload(trial.arguments["upload"])
    cancel_job(current_gateway(), trial.id)
    _make_source(trial)
    audit("imports confirm", trial.source, **trial.arguments)
    return start_job("import", trial.source, **trial.arguments)


@blueprint.post("/<int:trial_id>/discard")
@needs("edit")
def discard(trial_id: int) -> Response:
    remove_upload(current_gateway(), own_job(trial_id, "import-trial").arguments["upload"])
    return done(gettext("The file is discarded."), ".start")


@blueprint.app_template_global()
def sample_entries(values: Sequence[Sequence[Any]]) -> list[Entry]:
    return entries_of(Record(tuple(Value(*each) for each in values)), Names())


@blueprint.app_template_global()
def format_name(name: str) -> str | None:
    return next((each.label for each in formats() if each.name == name), None)


def _make_source(trial: Job) -> None:
    """A new source gets the name that readers see, and keeps the mapping for its later files."""
    store, given = current_gateway().store, trial.arguments
    with store.transaction():
        if store.sources.find(trial.source) is None:
            title, mapping = given.get("title", ""), given.get("mapping", "")
            store.sources.add(Source(trial.source, title=title, mapping=mapping))


def _short_name(title: str) -> str:
    return re.sub(r"\W+", "-", title.casefold()).strip("-")[:60]


def _require_rights(source: str, collections: Iterable[str]) -> list[str]:
    specs = require_home(source, collections)
    require_whole(source)
    return specs


def _form(kept: Upload | None, chosen: Mapping[str, Any]) -> str:
    gateway, sources = current_gateway(), own_sources()
    if chosen.get("source") and may("edit", source=chosen["source"]):
        sources.setdefault(chosen["source"], chosen.get("title") or chosen["source"])
    collections = Collections(gateway.store).all()
    return render_template(
        "admin/import.html",
        kept=kept,
        chosen=chosen,
        sources=list(sources.items()),
        collections=[
            (each.spec, "\u2003" * each.spec.count(":") + each.name)
            for each in collections
            if not each.query and may("edit", collection=each.spec)
        ],
        formats=[(each.name, each.label) for each in formats() if each.reader],
        mappings=mapping_choices(gettext("The source's own, or the built-in ones")),
    )
