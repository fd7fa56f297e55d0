"""Editing a mapping, by menus or as TOML, beside a preview on real records; and applying it."""

import re
from dataclasses import dataclass, replace
from itertools import count as numbers
from typing import Any

from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from crosswalks import Crosswalk
from gateway.access.errors import DeniedError
from gateway.catalogue.mappings import list_mappings, mapping_named, remove_mapping
from gateway.ingest import mapping_preview
from gateway.ingest.remapping import usual_mapping
from gateway.web.admin.forms import done, noticing, notify
from gateway.web.admin.imports import own_upload, try_again
from gateway.web.admin.jobs import own_job, start_job
from gateway.web.admin.mapping_controls import controls_for, with_chosen
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.context import current_gateway
from gateway.web.guard import audit, may, needs, require, unaudited
from gateway.web.permissions import may_inspect, require_whole, sees_whole, sources_for
from gateway.web.site.code_labels import Names
from gateway.web.translations import N_, gettext
from schemas import GatewayError

blueprint = Blueprint("mappings", __name__, url_prefix="/mappings")
NAVIGATION = [Link(N_("Mappings"), "admin.mappings.index", CATALOGUE, order=50)]


@dataclass(frozen=True, slots=True)
class _Desk:
    """All that is in the editor's form."""

    name: str = ""
    text: str = ""
    edition: str = ""
    """Of the stored text that was opened; empty for a new mapping."""
    source: str = ""
    trial: int = 0
    """The trial of an import, whose upload is previewed in place of a source."""
    number: int = 1
    proposed: tuple[str, ...] = ()
    """The fields whose choice is the draft's guess."""
    mistake: str = ""
    """Why what was chosen in the controls could not be written into `text`."""

    @classmethod
    def sent(cls) -> "_Desk":
        values = request.values
        number = values.get("go", type=int) or values.get("number", 1, type=int)
        text, mistake = values.get("text", ""), ""
        try:
            text = with_chosen(text)
        except GatewayError as error:
            mistake = str(error)
        return cls(
            values.get("name", "").strip(),
            text,
            values.get("edition", ""),
            values.get("source", ""),
            values.get("trial", 0, type=int),
            min(max(number, 1), mapping_preview.FURTHEST_PREVIEW),
            mistake=mistake,
        )

    def check(self) -> None:
        if self.mistake:
            raise GatewayError(self.mistake)

    def sample(self) -> mapping_preview.Sample | None:
        gateway = current_gateway()
        if self.trial:
            return own_upload(own_job(self.trial, "import-trial").arguments["upload"])
        if not self.source:
            return None
        require("view", source=self.source)
        return mapping_preview.source_sample(
            gateway, self.source, lambda row: may("view", record=row), may_inspect
        )


@blueprint.get("/")
@needs("mappings")
def index() -> str:
    return render_template(
        "admin/mappings/index.html",
        mappings=list_mappings(current_gateway()),
        sources=sources_for("view", stored=True),
    )


@blueprint.get("/editor")
@needs("mappings")
def edit() -> str:
    """Opens the mapping ``name``, the text of the trial ``job``, or what suits the records."""
    desk = _Desk.sent()
    if job_id := request.args.get("job", type=int):
        job = own_job(job_id, "remap-trial")
        given = job.arguments
        return _editor(_Desk(given["mapping"], given["text"], given["edition"], job.source))
    return _editor(_opened(desk))


@blueprint.post("/editor")
@needs("mappings")
@unaudited
def preview() -> str | dict[str, str]:
    """The script asks for ``parts`` of the page: the pane, and perhaps the controls too."""
    desk = _Desk.sent()
    if parts := request.form.getlist("parts"):
        shown = _pane(desk, with_controls="controls" in parts)
        names: list[str] = [name for name in ("pane", "controls") if name in parts]
        answer = {name: render_template(f"admin/mappings/{name}.html", **shown) for name in names}
        return answer if shown["mistake"] else answer | {"text": desk.text}
    if "pane" in request.form:
        return render_template("admin/mappings/pane.html", **_pane(desk))
    return _editor(desk)


@blueprint.post("/count")
@needs("mappings")
@unaudited
def count() -> Response | tuple[str, int]:
    desk = _Desk.sent()
    with noticing():
        desk.check()
        _require_source(desk, "view")
        Crosswalk(current_gateway().attributes, mapping_preview.tried_mapping(desk.name, desk.text))
        return _count(desk)
    return _editor(desk), 400


@blueprint.post("/save")
@needs("mappings")
def save() -> Response | tuple[str, int]:
    """With ``remap``, the source's records, quarantined ones too, are then mapped by it."""
    desk, gateway = _Desk.sent(), current_gateway()
    with noticing():
        desk.check()
        if "remap" in request.form:
            _require_source(desk, "edit")
        stored = mapping_preview.save_mapping(gateway, desk.name, desk.text, desk.edition)
        audit("mappings save", desk.name, remap=desk.source if "remap" in request.form else "")
        if "remap" in request.form:
            return start_job("remap", desk.source, mapping=desk.name, retry=True)
        if desk.trial:
            trial = own_job(desk.trial, "import-trial")
            notify(gettext("Saved. The file is now tried with it."))
            return try_again(trial, mapping=desk.name)
        waiting = desk.source in gateway.store.quarantine.sizes()
        if waiting and may("edit", source=desk.source) and sees_whole(desk.source):
            notify(gettext("Saved. One step is left to take the quarantined records in."))
            return _count(replace(desk, edition=mapping_preview.edition_of(stored.text)))
        saved = gettext("Saved. Stored records keep their values until you remap them.")
        return done(saved, ".edit", name=desk.name, source=desk.source, number=desk.number)
    return _editor(desk), 400


@blueprint.post("/<name>/remove")
@needs("mappings")
def remove(name: str) -> Response:
    remove_mapping(current_gateway(), name)
    return done(gettext("The mapping is removed."), ".index")


def _count(desk: _Desk) -> Response:
    return start_job(
        "remap-trial", desk.source, mapping=desk.name, text=desk.text, edition=desk.edition
    )


def _require_source(desk: _Desk, right: str) -> None:
    if current_gateway().store.sources.find(desk.source) is None:
        raise GatewayError(gettext("Choose the source whose records are to be mapped."))
    require(right, source=desk.source)
    require_whole(desk.source)


def _opened(desk: _Desk) -> _Desk:
    gateway = current_gateway()
    mapping = mapping_named(gateway, desk.name)
    if mapping is None and desk.source and "draft" not in request.args:
        mapping = usual_mapping(gateway, desk.source)
    if mapping and not mapping.builtin:
        sources = sources_for("view", stored=True)
        user = next((each.name for each in sources if each.mapping == mapping.name), "")
        edition = mapping_preview.edition_of(mapping.text)
        source = desk.source or user
        return replace(desk, name=mapping.name, text=mapping.text, edition=edition, source=source)
    base = mapping.name if mapping else "marc21"
    text = f'extends = "{base}"\n'
    desk = replace(desk, name=_free_name(desk), text=text, edition="")
    if mapping is None and (sample := desk.sample()):
        with noticing():
            text, proposed = mapping_preview.draft_for(gateway, sample)
            return replace(desk, text=text, proposed=proposed)
    return desk


def _free_name(desk: _Desk) -> str:
    """A name for a new mapping, after the source that it is for."""
    source = own_job(desk.trial, "import-trial").source if desk.trial else desk.source
    if not (stem := re.sub(r"[\W_]+", "-", source).strip("-")[:50]):
        return ""
    taken = {each.name for each in list_mappings(current_gateway())}
    names = (stem if number == 1 else f"{stem}-{number}" for number in numbers(1))
    return next(name for name in names if name not in taken)


@blueprint.get("/built-in/<name>")
@needs("mappings")
def built_in(name: str) -> str:
    mapping = mapping_named(current_gateway(), name)
    if not (mapping and mapping.builtin):
        abort(404)
    return render_template("admin/mappings/built_in.html", mapping=mapping)


def _pane(desk: _Desk, *, with_controls: bool = False) -> dict[str, Any]:
    pane = {"desk": desk, "names": Names(), "shown": None, "mistake": desk.mistake}
    try:
        mapping = mapping_preview.tried_mapping(desk.name, desk.text)
        gateway, shown = current_gateway(), None
        Crosswalk(gateway.attributes, mapping)
        if sample := desk.sample():
            pane["shown"] = shown = mapping_preview.preview_in(
                gateway, sample, mapping, desk.number, with_fields=with_controls
            )
        if with_controls:
            pane["controls"] = controls_for(mapping, shown, desk.proposed)
    except DeniedError:
        raise
    except GatewayError as error:
        pane["mistake"] = str(error)
    return pane


def _editor(desk: _Desk) -> str:
    sources = [(each.name, each.label) for each in sources_for("view", stored=True)]
    shown = _pane(desk, with_controls=True)
    return render_template("admin/mappings/editor.html", sources=sources, **shown)
