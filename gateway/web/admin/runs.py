"""The page of one run."""

from flask import Blueprint, render_template

from gateway.operations.source_status import as_it_stands
from gateway.web.admin import activity
from gateway.web.context import current_gateway
from gateway.web.guard import needs
from gateway.web.permissions import editable_run

blueprint = Blueprint("runs", __name__, url_prefix="/runs")


@blueprint.get("/")
@needs("edit")
def index() -> str:
    return activity.index()


@blueprint.get("/<int:run_id>")
@needs("edit")
def show(run_id: int) -> str:
    run = as_it_stands(current_gateway(), editable_run(run_id))
    return render_template("admin/run.html", run=run)
