"""Editing a mapping beside a preview on real records, and applying it."""

from dataclasses import dataclass, replace
from typing import Any

from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from crosswalks import Crosswalk
from gateway.access.errors import DeniedError
from gateway.catalogue.mappings import list_mappings, mapping_named, remove_mapping
from gateway.ingest import mapping_preview
from gateway.ingest.remapping import usual_mapping
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.imports import own_upload
from gateway.web.admin.jobs import own_job, start_job
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.context import current_gateway
from gateway.web.guard import audit, may, needs, require, unaudited
from gateway.web.permissions import may_inspect, require_whole, sources_for
from gateway.web.site.code_labels import Names
from gateway.web.translations import N_, gettext
from schemas import GatewayError

blueprint = Blueprint("mappings", __name__, url_prefix="/mappings")
NAVIGATION = [Link(N_("Mappings"), "admin.mappings.index", CATALOGUE, order=50)]

_EXAMPLE = '\n# [[rule]]\n# role = "description"\n# from = "..."\n'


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

    @classmethod
    def sent(cls) -> "_Desk":
        values = request.values
        number = values.get("go", type=int) or values.get("number", 1, type=int)
        return cls(
            values.get("name", "").strip(),
            values.get("text", ""),
            values.get("edition", ""),
            values.get("source", ""),
            values.get("trial", 0, type=int),
            min(max(number, 1), mapping_preview.FURTHEST_PREVIEW),
        )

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
def preview() -> str:
    """The script asks for the pane alone."""
    desk = _Desk.sent()
    if "pane" in request.form:
        return render_template("admin/mappings/pane.html", **_pane(desk))
    return _editor(desk)


@blueprint.post("/count")
@needs("mappings")
@unaudited
def count() -> Response | tuple[str, int]:
    desk = _Desk.sent()
    with noticing():
        _require_source(desk, "view")
        Crosswalk(current_gateway().attributes, mapping_preview.tried_mapping(desk.name, desk.text))
        return start_job(
            "remap-trial", desk.source, mapping=desk.name, text=desk.text, edition=desk.edition
        )
    return _editor(desk), 400


@blueprint.post("/save")
@needs("mappings")
def save() -> Response | tuple[str, int]:
    """With ``remap``, the source's records are then mapped by it."""
    desk = _Desk.sent()
    with noticing():
        if "remap" in request.form:
            _require_source(desk, "edit")
        mapping_preview.save_mapping(current_gateway(), desk.name, desk.text, desk.edition)
        audit("mappings save", desk.name, remap=desk.source if "remap" in request.form else "")
        if "remap" in request.form:
            return start_job("remap", desk.source, mapping=desk.name)
        if desk.trial:
            saved = gettext("Saved. Now try the file with it.")
            return done(saved, "admin.imports.start", trial=desk.trial, mapping=desk.name)
        saved = gettext("Saved. Stored records keep their values until you remap them.")
        return done(saved, ".edit", name=desk.name, source=desk.source, number=desk.number)
    return _editor(desk), 400


@blueprint.post("/<name>/remove")
@needs("mappings")
def remove(name: str) -> Response:
    remove_mapping(current_gateway(), name)
    return done(gettext("The mapping is removed."), ".index")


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
    if mapping is None and (sample := desk.sample()):
        with noticing():
            text = mapping_preview.draft_for(gateway, sample)
    return replace(desk, name="", text=text if "[[rule]]" in text else text + _EXAMPLE, edition="")


@blueprint.get("/built-in/<name>")
@needs("mappings")
def built_in(name: str) -> str:
    mapping = mapping_named(current_gateway(), name)
    if not (mapping and mapping.builtin):
        abort(404)
    return render_template("admin/mappings/built_in.html", mapping=mapping)


def _pane(desk: _Desk) -> dict[str, Any]:
    pane = {"desk": desk, "names": Names(), "shown": None, "mistake": ""}
    try:
        mapping = mapping_preview.tried_mapping(desk.name, desk.text)
        Crosswalk(current_gateway().attributes, mapping)
        if sample := desk.sample():
            pane["shown"] = mapping_preview.preview_in(
                current_gateway(), sample, mapping, desk.number
            )
    except DeniedError:
        raise
    except GatewayError as error:
        pane["mistake"] = str(error)
    return pane


def _editor(desk: _Desk) -> str:
    sources = [(each.name, each.label) for each in sources_for("view", stored=True)]
    return render_template("admin/mappings/editor.html", sources=sources, **_pane(desk))
