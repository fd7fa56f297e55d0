"""The log of imports, harvests and remaps."""

from flask import Blueprint, render_template, request

from gateway.operations.source_status import as_it_stands
from gateway.web.admin.navigation import WORK, Link
from gateway.web.admin.paging import page_of
from gateway.web.context import current_gateway
from gateway.web.guard import may, needs
from gateway.web.permissions import editable_run, sources_for
from gateway.web.translations import N_

blueprint = Blueprint("runs", __name__, url_prefix="/runs")
NAVIGATION = [Link(N_("Runs"), "admin.runs.index", WORK, order=30, about="source")]

_PAGE = 50
_LAST_PAGE = 40


@blueprint.get("/")
@needs("edit")
def index() -> str:
    gateway, sources = current_gateway(), sources_for("edit", stored=True)
    chosen = next((each.name for each in sources if each.name == request.args.get("source")), None)
    latest = gateway.store.runs.latest(source=chosen, limit=_PAGE * _LAST_PAGE)
    allowed = {name for name in {run.source for run in latest} if may("edit", source=name)}
    runs, page, pages = page_of([run for run in latest if run.source in allowed], _PAGE)
    return render_template(
        "admin/runs.html",
        runs=[as_it_stands(gateway, run) for run in runs],
        sources=[(each.name, each.label) for each in sources],
        chosen=chosen,
        page=page,
        pages=pages,
    )


@blueprint.get("/<int:run_id>")
@needs("edit")
def show(run_id: int) -> str:
    run = as_it_stands(current_gateway(), editable_run(run_id))
    return render_template("admin/run.html", run=run)
