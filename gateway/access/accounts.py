"""Making and changing accounts."""

import time
from dataclasses import replace
from typing import TYPE_CHECKING

from gateway.access.errors import AccessError
from gateway.access.identity import OPERATOR, Identity
from gateway.access.names import checked_label, checked_name, folded
from gateway.access.passwords import hash_password, random_password, verify
from gateway.access.policy import change_policy, current_policy
from gateway.access.rights import ADMIN, Grant, Holder
from gateway.access.throttle import forgive, throttled
from gateway.store.accounts import Account, Accounts
from schemas.errors import nearest

if TYPE_CHECKING:
    from gateway.application import Gateway


ORIGINS = ("local", "ldap", "cas")


def all_accounts(gateway: "Gateway") -> list[Account]:
    return _accounts(gateway).all()


def account_named(gateway: "Gateway", name: str) -> Account:
    if account := _accounts(gateway).find(folded(name)):
        return account
    hint = nearest(name, (each.name for each in all_accounts(gateway)))
    raise AccessError(f"There is no account {name!r}. {hint}".rstrip())


def controlled_account(gateway: "Gateway", name: str, by: Identity) -> Account:
    """The account, if `by` may change it. Whoever can do that can act as it."""
    by.require("accounts")
    account = account_named(gateway, name)
    grants = Identity.of(current_policy(gateway), account).grants
    by.require_covering(grants, Holder("user", account.name))
    return account


def add_account(
    gateway: "Gateway",
    name: str,
    *,
    by: Identity,
    password: str | None = None,
    full_name: str = "",
    origin: str = "local",
    admin: bool = False,
) -> Account:
    """A local account with no password can only hold tokens.

    An outside account is made by its first sign-in; adding it sooner lets it be given rights.
    """
    by.require(ADMIN if admin else "accounts")
    name = checked_name(name)
    if origin not in ORIGINS:
        raise AccessError(f"An account's origin is one of {', '.join(ORIGINS)}.")
    account = Account(name, origin, checked_label(full_name), created=int(time.time()))
    if password is not None:
        _require_local(account)
        account = replace(account, password_hash=hash_password(password, name))
    with gateway.store.transaction():
        if _accounts(gateway).find(name):
            raise AccessError(f"There is already an account {name!r}. Choose another name.")
        _accounts(gateway).add(account)
        if admin:
            grants = current_policy(gateway).grants
            change_policy(gateway, grants=(*grants, Grant(Holder("user", name), ADMIN)))
    return account


def add_random_administrator(gateway: "Gateway", name: str = "admin") -> str:
    """Make an account with every right, and return its random password."""
    password = random_password()
    add_account(gateway, name, by=OPERATOR, password=password, admin=True)
    return password


def first_account_advice(gateway: "Gateway") -> str | None:
    """What to tell whoever starts a gateway that nobody can sign in to."""
    if _accounts(gateway).any():
        return None
    return (
        "There is no account yet, so nobody can use /admin/. "
        "Make the first with: gateway user add NAME --admin"
    )


def set_password(gateway: "Gateway", name: str, password: str, *, by: Identity) -> None:
    """Its sessions end, and the wrong passwords tried so far are forgiven."""
    account = controlled_account(gateway, name, by)
    if _is_own(account, by):
        raise AccessError("Change your own password under Your account, with the present one.")
    _keep_password(gateway, account, password)


def change_own_password(
    gateway: "Gateway", account: Account, present: str, new: str, address: str
) -> None:
    """All the account's sessions end."""
    _require_local(account)
    with throttled(gateway, account.name, address):
        if not verify(present, account.password_hash):
            raise AccessError("The present password is wrong. Nothing was changed.")
    _keep_password(gateway, account, new)


def set_full_name(gateway: "Gateway", name: str, full_name: str, *, by: Identity) -> None:
    account = controlled_account(gateway, name, by)
    _accounts(gateway).update(account.name, full_name=checked_label(full_name))


def set_disabled(gateway: "Gateway", name: str, disabled: bool, *, by: Identity) -> None:
    """Disabling ends its sessions, and stops its tokens until it is enabled again."""
    with gateway.store.transaction():
        account = _somebody_else(gateway, name, by)
        _accounts(gateway).update(account.name, disabled=disabled)
        if disabled:
            gateway.store.sessions.end_all(account.name)
        else:
            forgive(gateway, account.name)


def remove_account(gateway: "Gateway", name: str, *, by: Identity) -> None:
    """Its rights, memberships, sessions and tokens go too. The history keeps its name."""
    with gateway.store.transaction():
        name = _somebody_else(gateway, name, by).name
        policy = current_policy(gateway).without(Holder("user", name))
        groups = {
            key: replace(group, members=tuple(each for each in group.members if each != name))
            for key, group in policy.groups.items()
        }
        change_policy(gateway, grants=policy.grants, groups=groups)
        _accounts(gateway).remove(name)


def _keep_password(gateway: "Gateway", account: Account, password: str) -> None:
    _require_local(account)
    password_hash = hash_password(password, account.name)
    with gateway.store.transaction():
        _accounts(gateway).update(account.name, password_hash=password_hash)
        gateway.store.sessions.end_all(account.name)
        forgive(gateway, account.name)


def _somebody_else(gateway: "Gateway", name: str, by: Identity) -> Account:
    account = controlled_account(gateway, name, by)
    if _is_own(account, by):
        raise AccessError("That would lock you out. Ask another administrator to do it.")
    return account


def _is_own(account: Account, by: Identity) -> bool:
    return by.account is not None and by.account.name == account.name


def _require_local(account: Account) -> None:
    if account.origin != "local":
        raise AccessError(
            f"{account.name!r} signs in by {account.origin.upper()}, so its password is kept there."
        )


def _accounts(gateway: "Gateway") -> Accounts:
    return gateway.store.accounts
