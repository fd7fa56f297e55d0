"""Authentication: finding the user or token behind a request."""

from typing import NoReturn

from flask import g, request, session
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Unauthorized

from gateway.access.identity import Identity
from gateway.access.policy import Policy
from gateway.access.sessions import session_account
from gateway.access.tokens import PREFIX, token_account
from gateway.store.stored import StoredRecord
from gateway.web.context import current_gateway
from gateway.web.guard.cookies import COOKIE, SESSION

_NOBODY = Identity()


def current_identity() -> Identity:
    identity: Identity = g.get("identity", _NOBODY)
    return identity


def actor() -> str:
    """Who the history names for what this request does."""
    return current_identity().name


def may(
    right: str,
    *,
    source: str | None = None,
    collection: str | None = None,
    record: StoredRecord | None = None,
) -> bool:
    """`Identity.may` for the asker, who must have an account. Templates have it too."""
    identity = current_identity()
    allowed = identity.may(right, source=source, collection=collection, record=record)
    return allowed and identity.account is not None


def require(
    right: str,
    *,
    source: str | None = None,
    collection: str | None = None,
    record: StoredRecord | None = None,
) -> None:
    """Like `may`, but a refusal ends the request with 403."""
    identity = current_identity()
    asker = identity if identity.account else _NOBODY
    asker.require(right, source=source, collection=collection, record=record)


def is_reading() -> bool:
    return request.method in ("GET", "HEAD", "OPTIONS")


def identify(policy: Policy) -> Identity:
    """The workbench knows only sessions. The API is written to only by token, so needs no CSRF."""
    gateway, address = current_gateway(), request.remote_addr or ""
    writing_to_api = request.path.startswith("/api/") and not is_reading()
    if not request.path.startswith("/admin/") and (secret := _token(basic=not writing_to_api)):
        # Carrying on as nobody would show a partner its records as deleted.
        token, owner = token_account(gateway, secret) or ask_for_token(
            "The token is wrong, revoked or expired. Ask the gateway's administrator for another."
        )
        return Identity.of(policy, owner, address, token)
    account = None
    if COOKIE in request.cookies and not writing_to_api and SESSION in session:
        account = session_account(gateway, session[SESSION])
    return Identity.of(policy, account, address)


def ask_for_token(message: str) -> NoReturn:
    raise Unauthorized(message, www_authenticate=WWWAuthenticate("bearer", {"realm": "gateway"}))


def _token(*, basic: bool) -> str | None:
    given = request.authorization
    if given is None:
        return None
    if given.type == "bearer":
        return given.token or "missing"
    # Many harvesters know only Basic. Any other password is meant for a proxy in front of us.
    password = given.password or ""
    return password if basic and given.type == "basic" and password.startswith(PREFIX) else None
