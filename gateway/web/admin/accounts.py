"""Accounts."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from gateway.access import accounts
from gateway.access.identity import Identity
from gateway.access.policy import current_policy
from gateway.access.rights import ADMIN, Holder
from gateway.access.tokens import all_tokens
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.navigation import ACCESS, Link
from gateway.web.admin.own_account import new_password
from gateway.web.admin.paging import page_of
from gateway.web.admin.rights import holdings
from gateway.web.context import current_gateway
from gateway.web.guard import current_identity, needs
from gateway.web.translations import N_, gettext

blueprint = Blueprint("accounts", __name__, url_prefix="/accounts")
NAVIGATION = [Link(N_("Accounts"), "admin.accounts.index", ACCESS, 10)]

_PAGE_SIZE = 100


@blueprint.get("")
@needs("accounts")
def index() -> str:
    gateway, text = current_gateway(), request.args.get("q", "").strip()
    policy = current_policy(gateway)
    found = [
        each
        for each in accounts.all_accounts(gateway)
        if text.casefold() in f"{each.name} {each.full_name}".casefold()
    ]
    shown, page, pages = page_of(found, _PAGE_SIZE)
    rows = [
        (each, policy.groups_of(each), Identity.of(policy, each).holds(ADMIN)) for each in shown
    ]
    return render_template("admin/accounts.html", rows=rows, text=text, page=page, pages=pages)


@blueprint.post("")
@needs("accounts")
def add() -> ResponseReturnValue:
    with noticing():
        account = accounts.add_account(
            current_gateway(),
            request.form.get("name", ""),
            by=current_identity(),
            password=new_password() or None,
            full_name=request.form.get("full_name", ""),
            origin=request.form.get("origin", "local"),
        )
        message = gettext("The account is made. It has no permissions yet.")
        return done(message, ".show", name=account.name)
    return index(), 400


@blueprint.get("/<name>")
@needs("accounts")
def show(name: str) -> str:
    gateway = current_gateway()
    account, policy = accounts.account_named(gateway, name), current_policy(gateway)
    return render_template(
        "admin/account.html",
        account=account,
        groups=policy.groups_of(account),
        tokens=all_tokens(gateway, account.name),
        controlled=current_identity().covers(Identity.of(policy, account).grants),
        holdings=holdings(Holder("user", account.name)),
    )


@blueprint.post("/<name>/name")
@needs("accounts")
def edit(name: str) -> Response:
    full_name = request.form.get("full_name", "")
    accounts.set_full_name(current_gateway(), name, full_name, by=current_identity())
    return done(gettext("Saved."), ".show", name=name)


@blueprint.post("/<name>/password")
@needs("accounts")
def set_password(name: str) -> Response:
    accounts.set_password(current_gateway(), name, new_password(), by=current_identity())
    message = gettext("The password is set, and the account's sessions have ended.")
    return done(message, ".show", name=name)


@blueprint.post("/<name>/disable")
@needs("accounts")
def disable(name: str) -> Response:
    accounts.set_disabled(current_gateway(), name, True, by=current_identity())
    return done(gettext("The account is disabled."), ".show", name=name)


@blueprint.post("/<name>/enable")
@needs("accounts")
def enable(name: str) -> Response:
    accounts.set_disabled(current_gateway(), name, False, by=current_identity())
    return done(gettext("The account is enabled."), ".show", name=name)


@blueprint.post("/<name>/remove")
@needs("accounts")
def remove(name: str) -> Response:
    accounts.remove_account(current_gateway(), name, by=current_identity())
    return done(gettext("The account is removed."), ".index")
