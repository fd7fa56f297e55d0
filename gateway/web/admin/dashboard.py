"""The dashboard: the sources' status, running jobs, and what needs attention."""

from flask import Blueprint, render_template

from gateway.ingest.remapping import sources_to_remap
from gateway.jobs import open_jobs
from gateway.operations.source_status import health_of, recent_failures
from gateway.preservation.standing import standings
from gateway.web.admin.first_run import tasks_before_going_public
from gateway.web.admin.navigation import WORK, Link
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import needs
from gateway.web.permissions import may_follow, sources_for
from gateway.web.translations import N_

blueprint = Blueprint("dashboard", __name__, url_prefix="/dashboard")
NAVIGATION = [Link(N_("Dashboard"), "admin.dashboard.show", WORK, order=0, about="source")]


@blueprint.get("")
@needs("edit")
def show() -> str:
    gateway = current_gateway()
    sources = health_of(gateway, sources_for("edit", stored=True), current_audience())
    return render_template(
        "admin/dashboard.html",
        sources=sources,
        to_remap=sources_to_remap(gateway, {each.source.name for each in sources}),
        fixity=standings(gateway),
        tasks=tasks_before_going_public(any(each.records != 0 for each in sources)),
        jobs=list(filter(may_follow, open_jobs(gateway))),
        failed_jobs=list(filter(may_follow, recent_failures(gateway))),
    )
