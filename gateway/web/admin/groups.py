"""Groups of accounts."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from gateway.access import groups
from gateway.access.accounts import all_accounts
from gateway.access.policy import current_policy
from gateway.access.rights import Holder
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.navigation import ACCESS, Link
from gateway.web.admin.rights import holdings
from gateway.web.context import current_gateway
from gateway.web.guard import current_identity, needs
from gateway.web.translations import N_, gettext

blueprint = Blueprint("groups", __name__, url_prefix="/groups")
NAVIGATION = [Link(N_("Groups"), "admin.groups.index", ACCESS, 20)]


@blueprint.get("")
@needs("groups")
def index() -> str:
    gateway = current_gateway()
    accounts = all_accounts(gateway)
    rows = [(g, sum(map(g.includes, accounts))) for g in current_policy(gateway).groups.values()]
    return render_template("admin/groups.html", rows=rows)


@blueprint.post("")
@needs("groups")
def add() -> ResponseReturnValue:
    name, description = request.form.get("name", ""), request.form.get("description", "")
    with noticing():
        by = current_identity()
        group = groups.add_group(current_gateway(), name, by=by, description=description)
        return done(gettext("The group is made."), ".show", name=group.name)
    return index(), 400


@blueprint.get("/<name>")
@needs("groups")
def show(name: str) -> str:
    gateway = current_gateway()
    group, accounts = groups.group_named(gateway, name), all_accounts(gateway)
    holder = Holder("group", group.name)
    return render_template(
        "admin/group.html",
        group=group,
        members=[each for each in accounts if group.includes(each)],
        others=[each for each in accounts if not group.includes(each)],
        controlled=current_identity().covers(current_policy(gateway).grants_of(holder)),
        holdings=holdings(holder),
    )


@blueprint.post("/<name>")
@needs("groups")
def edit(name: str) -> ResponseReturnValue:
    with noticing():
        groups.edit_group(
            current_gateway(),
            name,
            by=current_identity(),
            description=request.form.get("description", ""),
            rules=request.form.get("rules", "").splitlines(),
        )
        return done(gettext("Saved."), ".show", name=name)
    return show(name), 400


@blueprint.post("/<name>/put")
@needs("groups")
def put(name: str) -> Response:
    _set_membership(name, member=True)
    return done(gettext("The account is now a member."), ".show", name=name)


@blueprint.post("/<name>/take")
@needs("groups")
def take(name: str) -> Response:
    _set_membership(name, member=False)
    return done(gettext("The account was taken out."), ".show", name=name)


@blueprint.post("/<name>/remove")
@needs("groups")
def remove(name: str) -> Response:
    groups.remove_group(current_gateway(), name, by=current_identity())
    return done(gettext("The group is removed."), ".index")


def _set_membership(name: str, *, member: bool) -> None:
    users = request.form.getlist("user")
    groups.set_membership(current_gateway(), name, users, member, by=current_identity())
