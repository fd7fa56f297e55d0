"""Setting up a gateway that has no account, through a link that works once."""

import secrets
import time
from collections.abc import Mapping
from hashlib import sha256
from typing import TYPE_CHECKING

from gateway.access.accounts import add_account
from gateway.access.errors import AccessError
from gateway.access.identity import OPERATOR
from gateway.access.stored_settings import change_settings
from gateway.store.accounts import Account

if TYPE_CHECKING:
    from gateway.application import Gateway

VALID_SECONDS = 24 * 3600
_KIND = "set-up-key"


def new_setup_key(gateway: "Gateway") -> str | None:
    """The secret of a new link, or None if there is an account. Only its hash is stored."""
    if gateway.store.accounts.any():
        return None
    key = secrets.token_urlsafe(24)
    gateway.store.documents.put(_KIND, _hashed(key), str(int(time.time()) + VALID_SECONDS))
    return key


def opens_setup(gateway: "Gateway", key: str) -> bool:
    until = gateway.store.documents.get(_KIND, _hashed(key))
    return until is not None and time.time() < int(until) and not gateway.store.accounts.any()


def set_up(
    gateway: "Gateway", key: str, name: str, password: str, settings: Mapping[str, str]
) -> Account:
    """Make the administrator and keep the settings, or do neither. Every link is then spent."""
    documents = gateway.store.documents
    with gateway.store.transaction():
        if not opens_setup(gateway, key):
            raise AccessError("This link has been used, or has expired.")
        change_settings(gateway, settings, by=OPERATOR)
        account = add_account(gateway, name, by=OPERATOR, password=password, admin=True)
        for hashed in documents.all(_KIND):
            documents.remove(_KIND, hashed)
    return account


def _hashed(key: str) -> str:
    return sha256(key.encode(errors="replace")).hexdigest()
