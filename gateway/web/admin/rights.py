"""Who holds which right and why, and which collections and sources are restricted."""

import time
from dataclasses import dataclass
from itertools import groupby

from flask import Blueprint, render_template, request
from werkzeug import Response

from gateway.access import grants
from gateway.access.accounts import all_accounts
from gateway.access.effective_rights import Held, explain, holders_of
from gateway.access.policy import current_policy
from gateway.access.restrictions import announce, set_restricted, unannounced
from gateway.access.rights import GATEWAY_RIGHTS, Grant, Holder
from gateway.access.targets import Target, all_targets, target_at
from gateway.model.sets import within
from gateway.web.admin.forms import back, done, notify
from gateway.web.admin.navigation import ACCESS, Link
from gateway.web.context import current_gateway
from gateway.web.guard import current_identity, may, needs, require
from gateway.web.translations import N_, gettext

blueprint = Blueprint("rights", __name__, url_prefix="/rights")
NAVIGATION = [Link(N_("Permissions"), "admin.rights.index", ACCESS, 30)]

# After this long the background worker moves the rest of the datestamps.
_ANNOUNCING_SECONDS = 2


@dataclass(frozen=True, slots=True)
class Holdings:
    """What the page of an account, group or range shows of its rights."""

    holder: Holder
    rows: list[tuple[Target | None, list[Held]]]
    grantable: list[str]
    """The rights over the gateway that the asker can give it."""
    targets: list[Target]
    """Those on which the asker can give it rights."""


def holdings(holder: Holder) -> Holdings:
    identity = current_identity()
    # The name of a restricted collection is as closed as its records.
    held = (
        each
        for each in explain(current_gateway(), holder)
        if each.target is None or identity.audience.admits((each.target.spec,))
    )
    rows = [(target, list(rights)) for target, rights in groupby(held, lambda each: each.target)]
    grantable = [right for right in GATEWAY_RIGHTS if may_pass_on(Grant(holder, right))]
    return Holdings(holder, rows, grantable, _managed())


@blueprint.app_template_global()
def may_pass_on(grant: Grant) -> bool:
    return grants.may_pass_on(current_identity(), grant)


@blueprint.get("")
@needs("accounts", "groups", "manage")
def index() -> str:
    policy = current_policy(current_gateway())
    return render_template(
        "admin/rights.html",
        gateway_rights=GATEWAY_RIGHTS if may("accounts") or may("groups") else (),
        grants=policy.grants,
        targets=[(each, _closed_by(each.spec)) for each in _managed()],
    )


@blueprint.get("/on/<spec>")
@needs("manage")
def show(spec: str) -> str:
    require("manage", collection=spec)
    gateway = current_gateway()
    policy = current_policy(gateway)
    return render_template(
        "admin/target.html",
        target=target_at(gateway, spec),
        restricted=spec in policy.restricted,
        closed_by=_closed_by(spec),
        announcing=spec in unannounced(gateway),
        rows=holders_of(gateway, spec),
        candidates={
            "group": list(policy.groups),
            "user": [each.name for each in all_accounts(gateway)],
            "range": list(policy.ranges),
        },
    )


@blueprint.post("/grant")
@needs("accounts", "groups", "manage")
def grant() -> Response:
    grants.grant(current_gateway(), *_asked(), by=current_identity())
    notify(gettext("The permission is granted."))
    return back()


@blueprint.post("/revoke")
@needs("accounts", "groups", "manage")
def revoke() -> Response:
    grants.revoke(current_gateway(), *_asked(), by=current_identity())
    notify(gettext("The permission is revoked."))
    return back()


@blueprint.post("/on/<spec>/restrict")
@needs("manage")
def restrict(spec: str) -> Response:
    _set_restricted(spec, restricted=True)
    return done(gettext("Only those listed here can now see its records."), ".show", spec=spec)


@blueprint.post("/on/<spec>/release")
@needs("manage")
def release(spec: str) -> Response:
    _set_restricted(spec, restricted=False)
    return done(gettext("The restriction is lifted."), ".show", spec=spec)


def _set_restricted(spec: str, *, restricted: bool) -> None:
    gateway, end = current_gateway(), time.monotonic() + _ANNOUNCING_SECONDS
    set_restricted(gateway, spec, restricted, by=current_identity())
    announce(gateway, lambda: time.monotonic() > end)


def _asked() -> tuple[Holder, str, str]:
    kind, _, name = request.form.get("holder", "").partition(":")
    return Holder(kind, name), request.form.get("right", ""), request.form.get("on", "")


def _managed() -> list[Target]:
    return [each for each in all_targets(current_gateway()) if may("manage", collection=each.spec)]


def _closed_by(spec: str) -> str:
    """The highest restricted set that `spec` is, or lies beneath."""
    return min((each for each in current_identity().restricted if within(spec, each)), default="")
