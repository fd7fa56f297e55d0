"""API tokens: one's own, and with the right to accounts those of others."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from gateway.access import tokens
from gateway.access.accounts import all_accounts
from gateway.access.errors import AccessError
from gateway.web.admin.forms import back, notify
from gateway.web.admin.navigation import ACCESS, Link
from gateway.web.context import current_gateway
from gateway.web.guard import audit, current_identity, needs, signed_in
from gateway.web.translations import N_, gettext

blueprint = Blueprint("tokens", __name__, url_prefix="/tokens")
NAVIGATION = [Link(N_("API tokens"), "admin.tokens.index", ACCESS, 40)]


@blueprint.get("")
@needs("accounts")
def index() -> str:
    gateway = current_gateway()
    owners = [each.name for each in all_accounts(gateway) if each.origin == "local"]
    return render_template("admin/tokens.html", tokens=tokens.all_tokens(gateway), owners=owners)


@blueprint.post("/add")
@signed_in
def add() -> str:
    """The secret is shown in this answer alone. A notice would put it in the cookie."""
    form = request.form
    days = form.get("days", type=int)
    if days is None and form.get("days"):
        raise AccessError(gettext("Give a whole number of days."))
    token, secret = tokens.add_token(
        current_gateway(),
        form.get("account", ""),
        by=current_identity(),
        label=form.get("label", ""),
        writes=form.get("access") == "write",
        days=days,
    )
    audit("tokens add", token.account, id=token.id, label=token.label, write=token.writes)
    return render_template("admin/new_token.html", token=token, secret=secret)


@blueprint.post("/<token_id>/revoke")
@signed_in
def revoke(token_id: str) -> Response:
    tokens.revoke_token(current_gateway(), token_id, by=current_identity())
    notify(gettext("The token is revoked."))
    return back()
