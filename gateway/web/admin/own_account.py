"""The page for one's own account."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from gateway.access.accounts import account_named, change_own_password
from gateway.access.errors import AccessError
from gateway.access.policy import current_policy
from gateway.access.rights import Holder
from gateway.access.tokens import all_tokens
from gateway.store.accounts import Account
from gateway.web.admin import session
from gateway.web.admin.forms import done
from gateway.web.admin.navigation import GATEWAY, Link
from gateway.web.admin.rights import holdings
from gateway.web.context import current_gateway
from gateway.web.guard import current_identity, signed_in
from gateway.web.translations import N_, gettext

blueprint = Blueprint("own_account", __name__, url_prefix="/account")
NAVIGATION = [Link(N_("Your account"), "admin.own_account.show", GATEWAY, 90)]


@blueprint.get("")
@signed_in
def show() -> str:
    gateway, account = current_gateway(), _account()
    return render_template(
        "admin/own_account.html",
        account=account,
        groups=current_policy(gateway).groups_of(account),
        holdings=holdings(Holder("user", account.name)),
        tokens=all_tokens(gateway, account.name),
    )


@blueprint.post("/password")
@signed_in
def change_password() -> Response:
    gateway, account = current_gateway(), _account()
    present = request.form.get("present_password", "")
    change_own_password(gateway, account, present, new_password(), request.remote_addr or "")
    session.begin(account_named(gateway, account.name))
    return done(gettext("Your password is changed, and your other sessions have ended."), ".show")


def new_password() -> str:
    """The password that the form has twice."""
    password = request.form.get("password", "")
    if password != request.form.get("password_again", ""):
        raise AccessError(gettext("The two passwords differ. Type them again."))
    return password


def _account() -> Account:
    account = current_identity().account
    assert account is not None
    return account
