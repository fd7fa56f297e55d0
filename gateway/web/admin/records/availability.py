"""Hiding and deleting a record."""

from flask import abort, request
from werkzeug import Response

from gateway.editing.json_models import VISIBILITIES
from gateway.records import visibility
from gateway.web.admin.forms import done
from gateway.web.admin.records.display import render_record
from gateway.web.context import current_gateway
from gateway.web.guard import actor, needs
from gateway.web.permissions import stored_record
from gateway.web.translations import gettext


@needs("edit", record="record_id")
def availability(record_id: str) -> str:
    stored = stored_record(record_id)
    source = current_gateway().store.sources.find(stored.source, removed=True)
    chosen = list(VISIBILITIES)[stored.own_visibility]
    return render_record("availability", stored, source=source, chosen=chosen)


@needs("edit", record="record_id")
def set_visibility(record_id: str) -> Response:
    given = request.form
    chosen = [level for name, level in VISIBILITIES.items() if name == given.get("visibility")]
    visibility.set_visibility(
        current_gateway(),
        record_id,
        chosen[0] if chosen else abort(400),
        version=given.get("version", 0, int),
        actor=actor(),
        note=given.get("note", ""),
    )
    return done(gettext("Who sees the record is saved."), ".availability", record_id=record_id)


@needs("edit", record="record_id")
def delete(record_id: str) -> Response:
    version, note = request.form.get("version", 0, int), request.form.get("note", "")
    visibility.delete_record(
        current_gateway(), record_id, version=version, actor=actor(), note=note
    )
    return done(gettext("The record is deleted."), ".history", record_id=record_id)
