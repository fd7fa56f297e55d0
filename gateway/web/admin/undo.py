"""The pages for previewing and confirming an undo."""

from dataclasses import astuple, fields

from flask import Blueprint, redirect, render_template, url_for
from werkzeug import Response

from gateway.editing.undoing import LeftAlone, changed_by, left_alone, preview_undo
from gateway.system.csv_lines import csv_lines
from gateway.web.admin.records.display import reason_of
from gateway.web.attachments import csv_attachment
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import needs
from gateway.web.permissions import editable_run, start_undo
from schemas import GatewayError

blueprint = Blueprint("undo", __name__, url_prefix="/runs/<int:run_id>")

_LOOKED_AT = 5000


@blueprint.get("/undo")
@needs("edit")
def preview(run_id: int) -> str:
    gateway, run = current_gateway(), editable_run(run_id)
    try:
        report, refusal = preview_undo(gateway, run_id, current_audience(), most=_LOOKED_AT), ""
    except GatewayError as error:
        report, refusal = None, str(error)
    return render_template(
        "admin/undo.html",
        run=run,
        report=report,
        refusal=refusal,
        source=gateway.store.sources.find(run.source),
        in_part=report is not None and _LOOKED_AT <= report.counts.seen < changed_by(run.counts),
        changed_by=changed_by,
        reason_of=reason_of,
    )


@blueprint.post("/undo")
@needs("edit")
def start(run_id: int) -> Response:
    job = start_undo(run_id)
    return redirect(url_for("admin.jobs.show", job_id=job.id), 303)


@blueprint.get("/left-alone.csv")
@needs("edit")
def export(run_id: int) -> Response:
    records = left_alone(current_gateway(), editable_run(run_id).id, current_audience())
    lines = csv_lines([each.name for each in fields(LeftAlone)], map(astuple, records))
    return csv_attachment(f"run-{run_id}-left-alone", lines)
