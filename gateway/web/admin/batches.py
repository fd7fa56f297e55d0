"""Changing many records at once: choose them and an action, see the preview, confirm, undo."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, cast, get_args

import msgspec
from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from crosswalks.registry import formats
from gateway.catalogue.collections import Collections
from gateway.editing.batch.actions import Action, Verb, revision_for
from gateway.editing.batch.selection import Permissions, Selection
from gateway.editing.history import Difference, differences
from gateway.ingest.uploads import CHUNK_BYTES, open_upload
from gateway.jobs import Job
from gateway.jobs.kinds.batches import action_of, selection_of
from gateway.records.versioning import authored
from gateway.store.stored import StoredRecord
from gateway.web.admin.forms import noticing
from gateway.web.admin.imports import own_upload
from gateway.web.admin.jobs import own_job, start_job
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.admin.records.display import lines_of, title_of
from gateway.web.attachments import attachment
from gateway.web.context import current_gateway
from gateway.web.guard import audit, current_identity, needs, unaudited
from gateway.web.permissions import require_collection, sources_for
from gateway.web.site.code_labels import Names
from gateway.web.translations import N_, gettext
from schemas import GatewayError

blueprint = Blueprint("batches", __name__, url_prefix="/batch")
blueprint.add_app_template_global(lines_of, "changed_lines")
NAVIGATION = [Link(N_("Values"), "admin.batches.values", CATALOGUE, 15, can_be_first=False)]


class Example(NamedTuple):
    """A record in a preview, and what would become of it."""

    row: StoredRecord
    title: str
    differences: list[Difference]
    leaves: list[str]
    """The names of the collections that it would be taken out of."""


@blueprint.get("/")
@needs("edit")
def choose() -> str:
    """The form for the action, on the records ticked as ``record`` or on all that ``q`` finds."""
    return _form()


@blueprint.post("/")
@needs("edit")
@unaudited
def preview() -> Response | tuple[str, int]:
    form = request.form
    with noticing():
        selection = _selection()
        if form.get("verb") == "export":
            to = form["to"] if form.get("to") in dict(_formats()) else abort(400)
            return start_job("export-trial", selection=_as_json(selection), to=to)
        return _try(selection, _action())
    return _form(), 400


@blueprint.post("/<int:trial_id>/confirm")
@needs("edit")
def confirm(trial_id: int) -> Response:
    trial, note = _finished(trial_id, "batch-trial"), request.form.get("note", "")
    authored("", "", note)
    selection = replace(_still_permitted(trial), previewed_at=trial.result["as_of"])
    audit("batch edit", trial.arguments["action"]["verb"], preview=trial.id)
    return start_job(
        "batch",
        selection=_as_json(selection),
        action=trial.arguments["action"],
        note=note,
        key=f"{trial.created}-{trial.id}",
    )


@blueprint.post("/<int:job_id>/undo")
@needs("edit")
def undo(job_id: int) -> Response:
    job = own_job(job_id, "batch")
    if job.is_open:
        raise GatewayError(gettext("It is still at work. Cancel it, or wait for it to end."))
    now, then = _permissions(), selection_of(job).permissions
    if not all(map(now.cover, then.editable or ())):
        raise GatewayError(gettext("Your permissions have changed. Undo its runs under Activity."))
    return start_job("batch-undo", key=job.arguments["key"], barred=list(now.barred))


@blueprint.post("/<int:trial_id>/export")
@needs("edit")
def export(trial_id: int) -> Response:
    trial = _finished(trial_id, "export-trial")
    selection = _as_json(_still_permitted(trial))
    return start_job("export", selection=selection, to=trial.arguments["to"])


@blueprint.get("/<int:job_id>/file")
@needs("edit")
def download(job_id: int) -> Response:
    job = _finished(job_id, "export")
    stream = open_upload(current_gateway(), own_upload(job.result["file"] or abort(404)))
    to = next(each for each in formats() if each.name == job.arguments["to"])
    content = iter(lambda: stream.read(CHUNK_BYTES), b"")
    return attachment(content, to.media_type, f"records.{to.suffix or to.name}")


@blueprint.get("/values")
@needs("edit")
def values() -> str:
    sources = [(each.name, each.label) for each in sources_for("edit", stored=True)]
    return render_template("admin/batch/values.html", sources=sources)


@blueprint.post("/values")
@needs("edit")
@unaudited
def list_values() -> Response:
    attribute = request.form.get("attribute", "")
    if current_gateway().attributes.get(attribute) is None:
        abort(400)
    return start_job("values", selection=_as_json(_selection()), attribute=attribute)


@blueprint.post("/values/<int:job_id>/merge")
@needs("edit")
@unaudited
def merge(job_id: int) -> Response:
    """Each ticked spelling is named ``GROUP.PLACE``, and each group has its ``into-GROUP``."""
    job, ticked = _finished(job_id, "values"), set(request.form.getlist("spelling"))
    replacements = {
        text: request.form.get(f"into-{group}", "")
        for group, spellings in enumerate(job.result["clusters"])
        for place, (text, _) in enumerate(spellings)
        if f"{group}.{place}" in ticked
    }
    if not replacements:
        raise GatewayError(gettext("Tick the spellings that are to be merged."))
    action = Action("replace", job.arguments["attribute"], replacements=replacements)
    return _try(_still_permitted(job), action)


@blueprint.app_template_global()
def attribute_choices() -> list[tuple[str, str]]:
    """The ids and labels of the attributes, each beneath its parent."""
    names = Names()

    def beneath(parent: str | None, depth: int) -> Iterator[tuple[str, str]]:
        for each in (each for each in names.attributes if each.parent == parent):
            yield each.id, "\u2003" * depth + names.attribute(each)
            yield from beneath(each.id, depth + 1)

    return list(beneath(None, 0))


@blueprint.app_template_global()
@blueprint.app_template_filter()
def attribute_label(attribute_id: str) -> str:
    names = Names()
    attribute = names.attributes.get(attribute_id)
    return names.attribute(attribute) if attribute else attribute_id


@blueprint.app_template_global()
def collection_label(spec: str) -> str:
    return Names().collection(spec) or spec


@blueprint.app_template_global()
def batch_examples(job: Job) -> list[Example]:
    """Worked out when they are shown, so that the job keeps no copy of a record."""
    gateway, permissions = current_gateway(), _permissions()
    rows = filter(permissions.may_see, gateway.store.records.many(job.result["examples"]).values())
    examples = []
    for row in sorted(rows):
        new = row
        if "action" in job.arguments:
            try:
                new = revision_for(gateway, action_of(job), permissions, dry_run=True)(row)
            except GatewayError:
                continue
        changes = [] if new.deleted else differences(row.values, new.values)
        leaves = [collection_label(spec) for spec in row.sets if spec not in new.sets]
        examples.append(Example(row, title_of(row), changes, leaves))
    return examples


def _permissions() -> Permissions:
    return Permissions.of(current_gateway(), current_identity())


def _still_permitted(job: Job) -> Selection:
    return replace(selection_of(job), permissions=_permissions())


def _finished(job_id: int, kind: str) -> Job:
    job = own_job(job_id, kind)
    return job if job.status == "done" else abort(404)


def _as_json(value: object) -> Any:
    return msgspec.json.decode(msgspec.json.encode(value))


def _try(selection: Selection, action: Action) -> Response:
    revision_for(current_gateway(), action, selection.permissions, dry_run=True)
    return start_job("batch-trial", selection=_as_json(selection), action=_as_json(action))


def _selection() -> Selection:
    given = request.values
    if "all" in given:
        return Selection((), given.get("q", "").strip(), given.get("source", ""), _permissions())
    if ids := given.getlist("record"):
        return Selection(tuple(ids), permissions=_permissions())
    raise GatewayError(gettext("Tick some records first, or take all that the search finds."))


def _action() -> Action:
    form = request.form
    verb = cast(Verb, form["verb"]) if form.get("verb") in get_args(Verb) else abort(400)
    attribute, text = form.get("attribute", ""), form.get("text", "")
    match verb:
        case "add":
            return Action(verb, attribute, text)
        case "remove":
            return Action(verb, attribute, None if "every" in form else text)
        case "replace":
            pairs = {text: form.get("new", "")}
            return Action(verb, attribute, replacements=pairs, within="within" in form)
        case "move" | "put":
            require_collection("edit", form.get("collection", ""))
            return Action(verb, collection=form["collection"])
    return Action(verb)


def _formats() -> list[tuple[str, str]]:
    return [(each.name, each.label) for each in formats() if each.writer]


def _form() -> str:
    gateway, given, permissions = current_gateway(), request.values, _permissions()
    ids = [] if "all" in given else given.getlist("record")
    collections = [
        (each.spec, "\u2003" * each.spec.count(":") + each.name)
        for each in Collections(gateway.store).all()
        if not each.query and permissions.cover(each.spec)
    ]
    return render_template(
        "admin/batch/choose.html",
        ids=ids,
        given=given,
        collections=collections,
        formats=_formats(),
    )
