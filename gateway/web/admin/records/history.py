"""A record's history, its earlier versions, and restoring one."""

from flask import abort, redirect, request, url_for
from werkzeug import Response

from gateway.editing.history import (
    checksum_of,
    differences,
    history_of,
    parse_moment,
    restore_version,
)
from gateway.web.admin.forms import done, noticing, notify
from gateway.web.admin.records.display import render_record
from gateway.web.context import current_gateway
from gateway.web.guard import actor, needs
from gateway.web.permissions import history_audience, open_version, stored_record
from gateway.web.site.code_labels import Names
from gateway.web.site.value_display import entries_of
from gateway.web.translations import gettext

_PAGE = 20


@needs("view", record="record_id")
def history(record_id: str) -> str:
    stored = stored_record(record_id)
    before = max(min(request.args.get("before", 2**31, int), stored.version + 1), 0)
    audience = history_audience(stored)
    return render_record(
        "history",
        stored,
        steps=history_of(current_gateway(), record_id, audience, before=before, limit=_PAGE),
        older=before - _PAGE if before - _PAGE > 1 else None,
        checksum_of=checksum_of,
    )


@needs("view", record="record_id")
def as_of(record_id: str) -> Response:
    with noticing():
        moment = parse_moment(request.args.get("date", ""))
        if found := current_gateway().store.versions.as_of(record_id, moment):
            return redirect(url_for(".version", record_id=record_id, number=found.version))
        notify(gettext("The record was not here yet on that day."), "warning")
    return redirect(url_for(".history", record_id=record_id))


@needs("view", record="record_id")
def version(record_id: str, number: int) -> str:
    stored = stored_record(record_id)
    earlier = open_version(stored, number) or abort(404)
    return render_record(
        "version",
        stored,
        earlier=earlier,
        checksum=checksum_of(earlier),
        entries=entries_of(earlier.record, Names()),
        changes=differences(stored.values, earlier.values),
    )


@needs("edit", record="record_id")
def restore(record_id: str, number: int) -> Response:
    earlier = open_version(stored_record(record_id), number) or abort(404)
    seen, note = request.form.get("version", 0, int), request.form.get("note", "")
    restored = restore_version(
        current_gateway(), record_id, earlier.version, version=seen, actor=actor(), note=note
    )
    message = gettext("Version %(number)s is restored.", number=number)
    if restored.version == seen:
        message = gettext("Nothing has changed.")
    return done(message, ".history", record_id=record_id)
