"""The first page: how each source is, what is running, and what needs a person."""

from flask import Blueprint, render_template

from gateway.jobs import open_jobs
from gateway.operations.overview import health_of, recent_failures
from gateway.web.admin.navigation import WORK, Link
from gateway.web.admin.reach import sources_for
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import needs
from gateway.web.staff import may_follow
from gateway.web.translations import N_

blueprint = Blueprint("dashboard", __name__, url_prefix="/dashboard")
NAVIGATION = [Link(N_("Dashboard"), "admin.dashboard.show", WORK, order=0, about="source")]


@blueprint.get("")
@needs("edit")
def show() -> str:
    gateway = current_gateway()
    return render_template(
        "admin/dashboard.html",
        sources=health_of(gateway, sources_for("edit", stored=True), current_audience()),
        jobs=list(filter(may_follow, open_jobs(gateway))),
        failed_jobs=list(filter(may_follow, recent_failures(gateway))),
    )
