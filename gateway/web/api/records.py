"""The API operations that change one record, or read its history."""

from flask import Blueprint, Response, abort, url_for

from gateway.editing import records
from gateway.editing.history import history_of, restore_version
from gateway.editing.json_models import VISIBILITIES, Version
from gateway.records import visibility
from gateway.web.api import json_models
from gateway.web.api.json_models import CHANGE_ERRORS, ERRORS, KeptRecord, body, drafts
from gateway.web.api.operations import answer, arguments, operation
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import actor, audit, needs
from gateway.web.permissions import history_audience, open_version, require_home, stored_record

blueprint = Blueprint("records", __name__, url_prefix="/records")

_NO_VERSION = "The record has no such version. Its history lists them."


@blueprint.post("")
@needs("edit")
@operation(
    KeptRecord,
    body=json_models.NewRecord,
    status=201,
    errors=ERRORS | {409: "The source already has a record with that identifier."},
    needs_token=True,
)
def create() -> Response:
    """Make a record."""
    given = body(json_models.NewRecord)
    created = records.create_record(
        current_gateway(),
        drafts(given.attributes),
        source=given.source,
        identifier=given.identifier,
        collections=require_home(given.source, given.collections),
        visibility=VISIBILITIES[given.visibility],
        audience=current_audience(),
        actor=actor(),
        note=given.note,
    )
    audit("create record", created.id, source=created.source)
    response = answer(KeptRecord.of(created), 201)
    response.location = url_for("api.record", record_id=created.id, _external=True)
    return response


@blueprint.put("/<record_id>")
@needs("edit", record="record_id")
@operation(KeptRecord, body=json_models.Edit, errors=CHANGE_ERRORS, needs_token=True)
def replace(record_id: str) -> Response:
    """Replace all of a record's values.

    In an imported or harvested record, the attributes that change become a local correction.
    """
    return _edit(record_id, whole=True)


@blueprint.patch("/<record_id>")
@needs("edit", record="record_id")
@operation(KeptRecord, body=json_models.Edit, errors=CHANGE_ERRORS, needs_token=True)
def edit(record_id: str) -> Response:
    """Replace the values of some attributes.

    An empty list empties an attribute. Those that are not named stay as they are.
    """
    return _edit(record_id, whole=False)


@blueprint.delete("/<record_id>")
@needs("edit", record="record_id")
@operation(KeptRecord, query=json_models.DeleteArguments, errors=CHANGE_ERRORS, needs_token=True)
def delete(record_id: str) -> Response:
    """Delete a record.

    It comes back if its source sends it again. To keep it out for good, hide it.
    """
    given = arguments(json_models.DeleteArguments)
    deleted = visibility.delete_record(
        current_gateway(), record_id, version=given.version, actor=actor(), note=given.note
    )
    return answer(KeptRecord.of(deleted))


@blueprint.put("/<record_id>/visibility")
@needs("edit", record="record_id")
@operation(KeptRecord, body=json_models.Showing, errors=CHANGE_ERRORS, needs_token=True)
def set_visibility(record_id: str) -> Response:
    """Hide or reveal a record."""
    given = body(json_models.Showing)
    changed = visibility.set_visibility(
        current_gateway(),
        record_id,
        VISIBILITIES[given.visibility],
        version=given.version,
        actor=actor(),
        note=given.note,
    )
    return answer(KeptRecord.of(changed))


@blueprint.delete("/<record_id>/correction")
@needs("edit", record="record_id")
@operation(KeptRecord, query=json_models.DropArguments, errors=CHANGE_ERRORS, needs_token=True)
def drop_correction(record_id: str) -> Response:
    """Let corrected attributes follow the source again."""
    gateway, given = current_gateway(), arguments(json_models.DropArguments)
    ids = [gateway.attributes.named(name).id for name in given.attribute] or None
    changed = records.drop_correction(gateway, record_id, ids, version=given.version, actor=actor())
    return answer(KeptRecord.of(changed))


@blueprint.post("/<record_id>/restore")
@needs("edit", record="record_id")
@operation(KeptRecord, body=json_models.Restoring, errors=CHANGE_ERRORS, needs_token=True)
def restore(record_id: str) -> Response:
    """Bring back an earlier version, as a new one."""
    given = body(json_models.Restoring)
    earlier = open_version(stored_record(record_id), given.restore) or abort(404, _NO_VERSION)
    restored = restore_version(
        current_gateway(),
        record_id,
        earlier.version,
        version=given.version,
        actor=actor(),
        note=given.note,
    )
    return answer(KeptRecord.of(restored))


@blueprint.get("/<record_id>/versions")
@needs("view", record="record_id")
@operation(json_models.History, query=json_models.HistoryArguments, errors=ERRORS, needs_token=True)
def history(record_id: str) -> Response:
    """List a record's versions, with what each changed."""
    gateway, given = current_gateway(), arguments(json_models.HistoryArguments)
    audience = history_audience(stored_record(record_id))
    steps = history_of(gateway, record_id, audience, before=given.before, limit=given.limit)
    return answer(json_models.History([Version.of(step, gateway.attributes) for step in steps]))


@blueprint.get("/<record_id>/versions/<version>")
@needs("view", record="record_id")
@operation(KeptRecord, errors=ERRORS, needs_token=True)
def version(record_id: str, version: str) -> Response:
    """Read one version of a record.

    The version is a number, or the word current. A hidden or deleted record is read this way.
    """
    stored = stored_record(record_id)
    if version == "current":
        return answer(KeptRecord.of(stored))
    found = open_version(stored, int(version[:20])) if version.isdecimal() else None
    return answer(KeptRecord.of(found or abort(404, _NO_VERSION)))


def _edit(record_id: str, *, whole: bool) -> Response:
    given = body(json_models.Edit)
    edited = records.edit_record(
        current_gateway(),
        record_id,
        drafts(given.attributes),
        version=given.version,
        whole=whole,
        actor=actor(),
        note=given.note,
    )
    audit("edit record", record_id, version=edited.version)
    return answer(KeptRecord.of(edited))
