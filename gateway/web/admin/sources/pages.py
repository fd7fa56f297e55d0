"""The list of sources, and what can be done to any of them."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from werkzeug import Response

from gateway.harvesting.sources import harvested_source, partner_sets
from gateway.jobs import open_jobs
from gateway.model.audience import Visibility
from gateway.model.sets import source_set
from gateway.operations.source_status import health_of
from gateway.web.admin.jobs import start_job
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import needs
from gateway.web.permissions import may_follow, require_whole, sources_for

blueprint = Blueprint("sources", __name__, url_prefix="/sources")


@blueprint.get("/")
@needs("edit")
def index() -> str:
    sources = health_of(current_gateway(), sources_for("edit"), current_audience())
    return render_template("admin/sources/index.html", sources=sources)


@blueprint.get("/<name>")
@needs("edit", source="name")
def show(name: str) -> Response | str:
    gateway = current_gateway()
    source = gateway.store.sources.get(name)
    if source.kind == "live":
        return redirect(url_for(".live.show", name=name))
    return render_template(
        "admin/sources/source.html",
        health=health_of(gateway, [source], current_audience())[0],
        spec=source_set(name),
        set_names=partner_sets(gateway, name),
        jobs=[job for job in open_jobs(gateway) if job.source == name and may_follow(job)],
    )


@blueprint.post("/<name>/harvest")
@needs("edit", source="name")
def harvest(name: str) -> Response:
    harvested_source(current_gateway(), name)
    return start_job("harvest", name, full="full" in request.form)


@blueprint.post("/<name>/confirm-deletions")
@needs("manage", source="name")
def confirm_deletions(name: str) -> Response:
    harvested_source(current_gateway(), name)
    require_whole(name)
    return start_job("harvest", name, confirm_deletions=True)


@blueprint.post("/<name>/check")
@needs("edit", source="name")
def check(name: str) -> Response:
    harvested_source(current_gateway(), name)
    require_whole(name)
    return start_job("check", name)


@blueprint.post("/<name>/remap")
@needs("edit", source="name")
def remap(name: str) -> Response:
    current_gateway().store.sources.get(name)
    require_whole(name)
    return start_job("remap", name)


@blueprint.post("/<name>/visibility")
@needs("manage", source="name")
def set_visibility(name: str) -> Response:
    current_gateway().store.sources.get(name)
    visibility = request.form.get("visibility", type=int)
    if visibility not in list(Visibility):
        abort(400)
    return start_job("source-visibility", name, visibility=visibility)


@blueprint.post("/<name>/remove")
@needs("manage", source="name")
def remove(name: str) -> Response:
    current_gateway().store.sources.get(name)
    require_whole(name)
    return start_job("source-removal", name, keep_records="keep_records" in request.form)
