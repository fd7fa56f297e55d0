"""Address ranges."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from gateway.access import ranges
from gateway.access.policy import current_policy
from gateway.access.rights import Holder
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.navigation import ACCESS, Link
from gateway.web.admin.rights import holdings
from gateway.web.context import current_gateway
from gateway.web.guard import current_identity, needs
from gateway.web.translations import N_, gettext

blueprint = Blueprint("ranges", __name__, url_prefix="/ranges")
NAVIGATION = [Link(N_("Address ranges"), "admin.ranges.index", ACCESS, 50)]


@blueprint.get("")
@needs("accounts")
def index() -> str:
    found = current_policy(current_gateway()).ranges.values()
    return render_template("admin/ranges.html", ranges=found)


@blueprint.post("")
@needs("accounts")
def add() -> ResponseReturnValue:
    name, networks = request.form.get("name", ""), request.form.getlist("networks")
    with noticing():
        added = ranges.add_range(current_gateway(), name, networks, by=current_identity())
        return done(gettext("The address range is made."), ".show", name=added.name)
    return index(), 400


@blueprint.get("/<name>")
@needs("accounts")
def show(name: str) -> str:
    gateway = current_gateway()
    found = ranges.range_named(gateway, name)
    holder = Holder("range", found.name)
    return render_template(
        "admin/range.html",
        address_range=found,
        controlled=current_identity().covers(current_policy(gateway).grants_of(holder)),
        holdings=holdings(holder),
    )


@blueprint.post("/<name>")
@needs("accounts")
def edit(name: str) -> ResponseReturnValue:
    with noticing():
        networks = request.form.getlist("networks")
        ranges.edit_range(current_gateway(), name, networks, by=current_identity())
        return done(gettext("Saved."), ".show", name=name)
    return show(name), 400


@blueprint.post("/<name>/remove")
@needs("accounts")
def remove(name: str) -> Response:
    ranges.remove_range(current_gateway(), name, by=current_identity())
    return done(gettext("The address range is removed."), ".index")
