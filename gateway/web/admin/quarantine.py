"""The quarantine pages: inspect, retry or discard an item."""

from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from gateway.catalogue.mappings import mapping_named
from gateway.ingest import quarantine
from gateway.store.quarantine import Quarantined
from gateway.web.admin.forms import done
from gateway.web.admin.jobs import start_job
from gateway.web.admin.navigation import WORK, Link
from gateway.web.admin.paging import position
from gateway.web.attachments import attachment
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import needs, require
from gateway.web.permissions import mapping_choices, may_inspect, sources_for
from gateway.web.translations import N_, gettext
from schemas.text import legal_xml

blueprint = Blueprint("quarantine", __name__, url_prefix="/quarantine")
NAVIGATION = [Link(N_("Quarantine"), "admin.quarantine.index", WORK, order=50, about="source")]

_PAGE = 50
_LONGEST_SHOWN = 50_000
_MARC_SIGNS = str.maketrans({"\x1f": "$", "\x1e": "\n", "\x1d": "\n"})


@blueprint.get("/")
@needs("edit")
def index() -> str:
    store = current_gateway().store
    sizes = store.quarantine.sizes()
    sources = [each for each in sources_for("edit") if each.name in sizes]
    asked = (each for each in sources if each.name == request.args.get("source"))
    source = next(asked, sources[0] if sources else None)
    after = position("after")
    page = store.quarantine.entries(source=source.name, after=after, limit=_PAGE) if source else []
    return render_template(
        "admin/quarantine/index.html",
        sources=sources,
        sizes=sizes,
        source=source,
        entries=list(filter(may_inspect, page)),
        after=page[-1].id if len(page) == _PAGE else None,
        mappings=_mappings(),
    )


@blueprint.get("/<int:entry_id>")
@needs("edit")
def show(entry_id: int) -> str:
    entry = _entry(entry_id)
    data = entry.item.original.data[:_LONGEST_SHOWN] if entry.item.original else b""
    text = legal_xml(data.decode(errors="replace").translate(_MARC_SIGNS))
    return render_template(
        "admin/quarantine/entry.html", entry=entry, text=text, mappings=_mappings()
    )


@blueprint.get("/<int:entry_id>/original")
@needs("edit")
def original(entry_id: int) -> Response:
    kept = _entry(entry_id).item.original or abort(404)
    return attachment(kept.data, "application/octet-stream", f"quarantined-{entry_id}.dat")


@blueprint.post("/of/<name>/retry")
@needs("edit", source="name")
def retry(name: str) -> Response:
    if mapping := request.form.get("mapping", ""):
        # A harvested source keeps the mapping that frees its records.
        require("manage", source=name)
        mapping_named(current_gateway(), mapping)
    return start_job("retry", name, ids=_chosen(name), mapping=mapping)


@blueprint.post("/of/<name>/discard")
@needs("edit", source="name")
def discard(name: str) -> Response:
    dropped = quarantine.discard(current_gateway(), _chosen(name), name)
    return done(gettext("Discarded: %(count)s.", count=dropped), ".index", source=name)


def _entry(entry_id: int) -> Quarantined:
    entry = quarantine.entry(current_gateway(), entry_id)
    return entry if may_inspect(entry) else abort(404)


def _chosen(source: str) -> list[int]:
    """The entry that the form names; none stands for all, which must then all be open."""
    if "entry" in request.form:
        entry = _entry(request.form.get("entry", 0, type=int))
        return [entry.id] if entry.source == source else abort(404)
    every = quarantine.entries(current_gateway(), source)
    if current_audience().barred and not all(map(may_inspect, every)):
        abort(
            403, gettext("Some records of this source are in a collection that is closed to you.")
        )
    return []


def _mappings() -> list[tuple[str, str]]:
    return mapping_choices(gettext("The same, as it now stands"))
