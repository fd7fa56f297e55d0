"""The record editor. After an error the form comes back with all that was typed."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from flask import abort, g, redirect, request, url_for
from flask.typing import ResponseReturnValue

from gateway.catalogue.collections import Collections
from gateway.editing.history import Difference, differences
from gateway.editing.json_models import attribute_name
from gateway.editing.records import create_record, drop_correction, edit_record, new_identifier
from gateway.editing.values import DraftError, by_attribute
from gateway.model.audience import Visibility
from gateway.records.corrections import source_values
from gateway.records.errors import ConflictError
from gateway.store.stored import StoredRecord
from gateway.web.admin.forms import done, noticing, notify
from gateway.web.admin.records.display import render_page, render_record
from gateway.web.admin.records.form_state import Sheet
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import actor, audit, may, needs
from gateway.web.permissions import LOCAL, open_version, own_sources, require_home, stored_record
from gateway.web.translations import gettext
from schemas import Attribute, GatewayError


@dataclass
class _Form:
    sheet: Sheet
    base: StoredRecord | None = None
    """The version that the sheet began with. None for a new record."""
    status: int = 200
    fault: DraftError | None = None
    theirs: list[Difference] = field(default_factory=list)
    """What somebody else changed meanwhile."""
    contested: set[str] = field(default_factory=set)


@needs("edit", record="record_id")
def edit(record_id: str) -> ResponseReturnValue:
    stored = stored_record(record_id)
    if request.method != "POST":
        if stored.deleted:
            return redirect(url_for(".history", record_id=record_id))
        return _editor(stored, _Form(Sheet.of(stored.values, stored.correction), stored))
    base = open_version(stored, request.form.get("version", 0, int)) or abort(400)
    form = _Form(Sheet.sent(request.form), base)
    action, attribute = _button(form.sheet)
    with _keeping_the_typing(form):
        if action == "save":
            return _save(base, form.sheet)
        if action == "drop":
            form.base = _drop(base, form.sheet, attribute)
    return _editor(stored_record(record_id), form)


@needs("edit")
def new() -> ResponseReturnValue:
    gateway = current_gateway()
    form = _Form(Sheet.blank(gateway.attributes))
    if request.method == "POST":
        form.sheet = Sheet.sent(request.form)
        with _keeping_the_typing(form):
            if _button(form.sheet)[0] == "save":
                return _create(form.sheet)
    collections = Collections(gateway.store).all()
    page = render_page(
        "new",
        form=form,
        shown=_shown(form.sheet),
        sources=list(own_sources()),
        collections=[c for c in collections if not c.query and may("edit", collection=c.spec)],
        fresh_identifier=request.form.get("fresh_identifier") or new_identifier(),
    )
    return page, form.status


def _button(sheet: Sheet) -> tuple[str, str]:
    """Which was pressed, and for which attribute. One that only rearranges the sheet is obeyed."""
    action, _, rest = request.form.get("do", "save").partition(" ")
    position, _, attribute = rest.partition(" ")
    if action not in ("save", "drop"):
        g.to_audit = False
        if not attribute:
            attribute = current_gateway().attributes.named(request.form.get("another", "")).id
        sheet.rearrange(action, attribute, int(position[:9]) if position.isdecimal() else 0)
    return action, attribute


def _save(base: StoredRecord, sheet: Sheet) -> ResponseReturnValue:
    gateway, changes = current_gateway(), sheet.changes(base.values)
    note = request.form.get("note", "")
    saved = edit_record(gateway, base.id, changes, version=base.version, actor=actor(), note=note)
    if saved.version == base.version:
        g.to_audit = False
        return done(gettext("Nothing has changed."), ".edit", record_id=base.id)
    changed = [attribute_name(key, gateway.attributes) for key in changes]
    audit("edit record", base.id, version=saved.version, attributes=changed)
    message = gettext("Saved as version %(number)s.", number=saved.version)
    return done(message, ".edit", record_id=base.id)


def _drop(base: StoredRecord, sheet: Sheet, attribute: str) -> StoredRecord:
    gateway = current_gateway()
    saved = drop_correction(gateway, base.id, [attribute], version=base.version, actor=actor())
    audit("drop correction", base.id, attribute=attribute_name(attribute, gateway.attributes))
    sheet.lines[attribute] = Sheet.of(base.values, [attribute]).lines[attribute]
    sheet.carry_over(base.values, saved.values)
    notify(gettext("The correction is dropped, and the attribute follows its source again."))
    return saved


def _create(sheet: Sheet) -> ResponseReturnValue:
    given = request.form
    source = given.get("source", LOCAL)
    specs = require_home(source, filter(None, given.getlist("collection")))
    created = create_record(
        current_gateway(),
        sheet.lines,
        source=source,
        # Sent twice, as by a double click, the form then makes one record.
        identifier=given.get("identifier", "").strip() or given.get("fresh_identifier", ""),
        collections=specs,
        visibility=Visibility.HIDDEN if given.get("hidden") else Visibility.PUBLIC,
        audience=current_audience(),
        actor=actor(),
    )
    audit("create record", created.id, source=source)
    return done(gettext("The record is made."), ".edit", record_id=created.id)


@contextmanager
def _keeping_the_typing(form: _Form) -> Iterator[None]:
    with noticing():
        try:
            yield
        except ConflictError as conflict:
            form.status = 409
            if form.base is None:
                raise
            g.to_audit = False
            _catch_up_with(conflict.current, form.base, form)
        except GatewayError as error:
            form.status = 400
            if isinstance(error, DraftError):
                form.fault, form.sheet.focus = error, None
            raise


def _catch_up_with(current: StoredRecord, base: StoredRecord, form: _Form) -> None:
    """Lay the typing over the newer version, so that saving again loses neither's work."""
    if not current.deleted:
        form.theirs = differences(base.values, current.values)
        form.contested = {each.attribute for each in form.theirs} & set(
            form.sheet.changes(base.values)
        )
        form.sheet.carry_over(base.values, current.values)
        form.base = current


def _editor(stored: StoredRecord, form: _Form) -> tuple[str, int]:
    mapped = None
    if stored.correction_json:
        # A mapping that is broken must not keep anybody from the editor.
        with suppress(GatewayError):
            mapped = source_values(current_gateway(), stored)
    page = render_record(
        "edit",
        stored,
        form=form,
        shown=_shown(form.sheet),
        corrected=stored.correction,
        said=None if mapped is None else by_attribute(mapped),
    )
    return page, form.status


def _shown(sheet: Sheet) -> list[Attribute]:
    """The sheet's attributes in the library's order, and then any that have been removed."""
    attributes = current_gateway().attributes
    gone = [Attribute(key, key) for key in sheet.lines if attributes.get(key) is None]
    return [*(each for each in attributes if each.id in sheet.lines), *gone]
