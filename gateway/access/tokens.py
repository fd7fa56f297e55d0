"""API tokens, by which programs and partners act as an account."""

import secrets
import time
from typing import TYPE_CHECKING

from gateway.access.accounts import account_named, controlled_account
from gateway.access.errors import AccessError
from gateway.access.identity import Identity
from gateway.access.names import checked_label, folded
from gateway.access.sessions import digest
from gateway.store.accounts import Account, Token

if TYPE_CHECKING:
    from gateway.application import Gateway


PREFIX = "gwt_"
"""Lets a token be recognised where it should not be, such as in a log."""

_LONGEST_DAYS = 3650
_NOTE_USE_SECONDS = 300


def all_tokens(gateway: "Gateway", account: str | None = None) -> list[Token]:
    name = None if account is None else account_named(gateway, account).name
    return gateway.store.tokens.all(name)


def add_token(
    gateway: "Gateway",
    account: str,
    *,
    by: Identity,
    label: str = "",
    writes: bool = False,
    days: int | None = None,
) -> tuple[Token, str]:
    """Return the token and its secret, which is not kept and cannot be shown again."""
    if days is not None and not 1 <= days <= _LONGEST_DAYS:
        raise AccessError(f"A token lasts 1 to {_LONGEST_DAYS} days, or until it is revoked.")
    token_id, now = secrets.token_hex(4), int(time.time())
    secret = f"{PREFIX}{token_id}_{secrets.token_urlsafe(32)}"
    expires = now + days * 86_400 if days else 0
    with gateway.store.transaction():
        owner = _owner(gateway, account, by)
        if owner.origin != "local":
            raise AccessError(
                f"{owner.name!r} signs in by {owner.origin.upper()}, and a token would outlive "
                "its entry there. Make a local account for the program instead."
            )
        label = checked_label(label)
        token = Token(token_id, digest(secret), owner.name, label, writes, now, expires)
        gateway.store.tokens.add(token)
    return token, secret


def revoke_token(gateway: "Gateway", token_id: str, *, by: Identity) -> Token:
    token = next((each for each in all_tokens(gateway) if each.id == token_id), None)
    if token is None:
        raise AccessError("There is no token with that id. It may have been revoked already.")
    _owner(gateway, token.account, by)
    gateway.store.tokens.remove(token.id)
    return token


def token_account(gateway: "Gateway", secret: str) -> tuple[Token, Account] | None:
    """The token with this secret and its account, if both are in force."""
    token = gateway.store.tokens.find(digest(secret))
    if token is None or token.expired:
        return None
    account = gateway.store.accounts.find(token.account)
    if account is None or account.disabled:
        return None
    if time.time() - token.used > _NOTE_USE_SECONDS:
        gateway.store.tokens.note_use(token.id)
    return token, account


def _owner(gateway: "Gateway", name: str, by: Identity) -> Account:
    if by.account and by.token is None and by.account.name == folded(name):
        return by.account
    return controlled_account(gateway, name, by)
