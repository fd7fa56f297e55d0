"""Sign-in sessions. They are kept in the store, so that any machine can end one."""

import secrets
import time
from hashlib import sha256
from typing import TYPE_CHECKING

from gateway.access.errors import SignInError
from gateway.store.accounts import Account

if TYPE_CHECKING:
    from gateway.application import Gateway


_SECRET_KEY = "secret-key"


def secret_key(gateway: "Gateway") -> str:
    """The key that signs cookies. It is made at first use, and shared through the store."""
    documents = gateway.store.documents
    if key := documents.get(_SECRET_KEY):
        return key
    with gateway.store.transaction():
        key = documents.get(_SECRET_KEY) or secrets.token_hex(32)
        documents.put(_SECRET_KEY, "", key)
    return key


def start_session(gateway: "Gateway", account: Account) -> str:
    """Return the secret by which the new session is known."""
    secret, now = secrets.token_urlsafe(32), time.time()
    with gateway.store.transaction():
        # Checking a password takes a while, in which it may have been changed.
        present = gateway.store.accounts.find(account.name)
        if not present or present.disabled or present.password_hash != account.password_hash:
            raise SignInError("The account has just been changed. Sign in again.")
        expires = int(now + gateway.settings.session_hours * 3600)
        gateway.store.sessions.add(digest(secret), account.name, expires)
        gateway.store.accounts.update(account.name, signed_in=int(now))
    return secret


def session_account(gateway: "Gateway", secret: str) -> Account | None:
    account = gateway.store.sessions.account(digest(secret))
    return None if account is None or account.disabled else account


def end_session(gateway: "Gateway", secret: str) -> None:
    gateway.store.sessions.end(digest(secret))


def digest(secret: str) -> str:
    """A fast hash is enough for a secret of 256 random bits."""
    return sha256(secret.encode(errors="replace")).hexdigest()
