"""Signing in: finding the account for a password, or for a user of LDAP or CAS."""

import time
from contextlib import suppress
from dataclasses import replace
from importlib.util import find_spec
from typing import TYPE_CHECKING

from gateway.access import passwords
from gateway.access.errors import AccessError, SignInError
from gateway.access.external_users import Person
from gateway.access.names import folded, is_name
from gateway.access.policy import current_policy
from gateway.access.throttle import throttled
from gateway.settings import Settings, SettingsError
from gateway.store.accounts import Account
from schemas.text import clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway


def check_settings(settings: Settings) -> None:
    """Refuse at the start what would otherwise fail, or be unsafe, at somebody's sign-in."""
    if settings.ldap_url and find_spec("ldap3") is None:
        raise SettingsError("ldap_url needs a library. Install the gateway with the [ldap] extra.")
    if settings.ldap_url and not settings.ldap_base_dn:
        raise SettingsError("ldap_url needs ldap_base_dn, such as ou=people,dc=example,dc=org.")
    if settings.ldap_bind_dn and not settings.ldap_bind_password:
        raise SettingsError("ldap_bind_dn needs ldap_bind_password. Set it, or neither.")
    # If the address came from the request, a ticket issued for another site could be used here.
    if settings.cas_url and not settings.base_url:
        raise SettingsError("cas_url needs base_url, the address that CAS sends people back to.")


def check_password(gateway: "Gateway", name: str, password: str, address: str) -> Account:
    """The account that a name and password open, here or in the directory.

    The message of a `SignInError` says why not, which is for the audit log and not the asker.
    """
    name = folded(name[:1000])
    with throttled(gateway, name, address):
        if not is_name(name) or not 0 < len(password) <= passwords.LONGEST:
            raise SignInError("The name or the password is empty or impossible.")
        account = gateway.store.accounts.find(name)
        # Every name costs one hash, so the time taken does not tell the local ones from the rest.
        matches = passwords.verify(password, account.password_hash if account else "")
        if gateway.settings.ldap_url and (account is None or account.origin == "ldap"):
            from gateway.access.ldap import authenticate

            return admit_outsider(gateway, authenticate(gateway, name, password, _asked(gateway)))
        if account is None or not matches:
            raise SignInError("The password is wrong." if account else "There is no such account.")
        _require_enabled(account)
        return _rehashed(gateway, account, password)


def admit_outsider(gateway: "Gateway", person: Person) -> Account:
    """The person's account, made or brought up to date. It is never one of another origin."""
    accounts, name = gateway.store.accounts, folded(person.name)
    if not is_name(name):
        raise SignInError(f"{name[:120]!r} cannot name an account here. Tell the administrator.")
    asked = _asked(gateway)
    attributes = {key: values for key, values in person.attributes.items() if key in asked}
    with gateway.store.transaction():
        account = accounts.find(name)
        if account is None:
            accounts.add(account := Account(name, person.origin, created=int(time.time())))
        if account.origin != person.origin:
            raise SignInError(
                f"The account {name!r} signs in another way here. Ask the administrator."
            )
        _require_enabled(account)
        full_name = clean_text(person.full_name)[:200] or account.full_name
        accounts.update(name, full_name=full_name, attributes=attributes)
    return replace(account, full_name=full_name, attributes=attributes)


def known_name(gateway: "Gateway", typed: str) -> str:
    """What was typed, only if it names an account: otherwise it may well be a password."""
    account = gateway.store.accounts.find(folded(typed[:1000]))
    return account.name if account else ""


def _asked(gateway: "Gateway") -> set[str]:
    """The attributes that groups have rules about. No others are kept."""
    groups = current_policy(gateway).groups.values()
    return {attribute.lower() for group in groups for attribute, _ in group.rules}


def _require_enabled(account: Account) -> None:
    if account.disabled:
        raise SignInError(f"The account {account.name!r} is disabled. Ask the administrator.")


def _rehashed(gateway: "Gateway", account: Account, password: str) -> Account:
    """Move a hash made with weaker parameters to the present ones."""
    accounts = gateway.store.accounts
    if passwords.is_outdated(account.password_hash):
        with suppress(AccessError):
            password_hash = passwords.hash_password(password, account.name)
            with gateway.store.transaction():
                if accounts.find(account.name) == account:
                    accounts.update(account.name, password_hash=password_hash)
                    return replace(account, password_hash=password_hash)
    return account
