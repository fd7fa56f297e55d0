"""Signing in and out."""

import logging
import re
import secrets
from hmac import compare_digest

from flask import (
    Blueprint,
    abort,
    make_response,
    redirect,
    render_template,
    request,
    session,
    url_for,
)
from flask.typing import ResponseReturnValue
from werkzeug import Response

from gateway.access import cas
from gateway.access.accounts import first_account_advice
from gateway.access.errors import SignInError, ThrottledError, UnavailableError
from gateway.access.sessions import end_session, start_session
from gateway.access.signing_in import admit_outsider, check_password, known_name
from gateway.store.accounts import Account
from gateway.web.admin.forms import done, notify
from gateway.web.context import current_gateway
from gateway.web.guard import audit, current_identity, public, signed_in
from gateway.web.guard.cookies import SESSION
from gateway.web.translations import gettext

blueprint = Blueprint("session", __name__)

# Browsers take a backslash for a slash and drop tabs, so only plain URL characters will do.
_LOCAL_PATH = re.compile(r"/(?!/)[\w\-.~!$&'()*+,;=:@/?%]{0,1500}", re.ASCII)

log = logging.getLogger(__name__)


@blueprint.route("/sign-in", methods=["GET", "POST"])
@public
def sign_in() -> ResponseReturnValue:
    if request.method != "POST":
        return redirect(_destination(_next()), 303) if current_identity().account else _form()
    gateway = current_gateway()
    name, password = request.form.get("name", ""), request.form.get("password", "")
    try:
        account = check_password(gateway, name, password, request.remote_addr or "")
        return _welcome(account, _next())
    except ThrottledError as error:
        minutes = -(-error.seconds // 60)
        notify(gettext("Too many wrong passwords. Try again in %(n)s min.", n=minutes), "danger")
        return _form(429), {"Retry-After": str(error.seconds)}
    except UnavailableError as error:
        return _unavailable(error)
    except SignInError as error:
        audit("sign in", outcome="refused", by=known_name(gateway, name), reason=str(error))
        notify(gettext("The name or the password is wrong, or the account is closed."), "danger")
        return _form(403)


@blueprint.get("/sign-in/cas")
@public
def to_cas() -> Response:
    # The state ties the ticket to this browser, so that nobody can sign it in as themselves.
    session["cas"] = state, _ = secrets.token_urlsafe(16), _next()
    return redirect(cas.login_url(_cas_url(), _service(state)))


@blueprint.get("/sign-in/cas/return")
@public
def from_cas() -> ResponseReturnValue:
    gateway = current_gateway()
    _cas_url()
    state, destination = session.pop("cas", ("", ""))
    given, ticket = request.args.get("state", ""), request.args.get("ticket", "")
    if not (state and ticket and compare_digest(state.encode(), given.encode())):
        notify(gettext("That sign-in was not started here, or is over. Start again."), "danger")
        return _form(400)
    try:
        person = cas.validate(gateway, _service(state), ticket)
        return _welcome(admit_outsider(gateway, person), destination)
    except UnavailableError as error:
        return _unavailable(error)
    except SignInError as error:
        audit("sign in", outcome="refused", reason=str(error), origin="cas")
        notify(str(error), "danger")
        return _form(403)


@blueprint.post("/sign-out")
@signed_in
def sign_out() -> Response:
    end_session(current_gateway(), session[SESSION])
    session.clear()
    audit("sign out")
    return done(gettext("You have signed out."), ".sign_in")


def begin(account: Account) -> None:
    """Give the browser a new session. Nothing that it held before, its CSRF token too, lasts."""
    gateway = current_gateway()
    secret = start_session(gateway, account)
    if earlier := session.get(SESSION):
        end_session(gateway, earlier)
    session.clear()
    session[SESSION] = secret


def _welcome(account: Account, destination: str) -> Response:
    begin(account)
    audit("sign in", by=account.name, origin=account.origin)
    return redirect(_destination(destination), 303)


def _form(status: int = 200) -> Response:
    no_accounts = first_account_advice(current_gateway()) is not None
    page = render_template("admin/sign_in.html", next=_next(), no_accounts=no_accounts)
    return make_response(page, status)


def _unavailable(error: UnavailableError) -> Response:
    log.error("Nobody can sign in from outside: %s", error)
    notify(gettext("The sign-in service does not answer. Try again later."), "danger")
    return _form(503)


def _next() -> str:
    path = request.values.get("next", "")
    return path if _LOCAL_PATH.fullmatch(path) else ""


def _destination(path: str) -> str:
    return request.script_root + path if path else url_for("admin.home")


def _cas_url() -> str:
    return current_gateway().settings.cas_url or abort(404)


def _service(state: str) -> str:
    return url_for(".from_cas", state=state, _external=True)
