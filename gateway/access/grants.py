"""Granting and revoking rights. Nobody can give, or take away, what they do not hold."""

from typing import TYPE_CHECKING

from gateway.access.accounts import account_named
from gateway.access.errors import AccessError
from gateway.access.groups import group_named
from gateway.access.identity import Identity
from gateway.access.policy import change_policy, current_policy
from gateway.access.ranges import range_named
from gateway.access.rights import GATEWAY_RIGHTS, LEVELS, Grant, Holder
from gateway.access.targets import target_at
from schemas.errors import nearest

if TYPE_CHECKING:
    from gateway.application import Gateway


def grant(gateway: "Gateway", holder: Holder, right: str, spec: str = "", *, by: Identity) -> bool:
    """Return whether it is new. `spec` is the set of a collection or source."""
    _check_shape(holder, right, spec)
    _require_passing_on(by, Grant(holder, right, spec))
    with gateway.store.transaction():
        if spec:
            target_at(gateway, spec)
        wanted = Grant(known_holder(gateway, holder), right, spec)
        grants = current_policy(gateway).grants
        if wanted not in grants:
            change_policy(gateway, grants=tuple(sorted((*grants, wanted))))
    return wanted not in grants


def revoke(gateway: "Gateway", holder: Holder, right: str, spec: str = "", *, by: Identity) -> None:
    _check_shape(holder, right, spec)
    _require_passing_on(by, Grant(holder, right, spec))
    with gateway.store.transaction():
        unwanted = Grant(known_holder(gateway, holder), right, spec)
        grants = current_policy(gateway).grants
        if unwanted not in grants:
            raise AccessError(
                f"The {holder} was not granted {right!r}{f' on {spec}' if spec else ''} directly. "
                "The list of its permissions shows where each comes from."
            )
        change_policy(gateway, grants=tuple(each for each in grants if each != unwanted))


def known_holder(gateway: "Gateway", holder: Holder) -> Holder:
    """`holder` as it is spelt in the store. One that does not exist is an error."""
    match holder.kind:
        case "user":
            return Holder("user", account_named(gateway, holder.name).name)
        case "group":
            return Holder("group", group_named(gateway, holder.name).name)
        case "range":
            return Holder("range", range_named(gateway, holder.name).name)
    raise AccessError("A permission is granted to a user, a group or an address range. Choose one.")


def may_pass_on(by: Identity, wanted: Grant) -> bool:
    """Whether `by` may grant or revoke this."""
    if wanted.spec:
        return by.may("manage", collection=wanted.spec)
    return by.may(_over(wanted.holder)) and by.may(wanted.right)


def _require_passing_on(by: Identity, wanted: Grant) -> None:
    if wanted.spec:
        by.require("manage", collection=wanted.spec)
    else:
        by.require(_over(wanted.holder))
        by.require(wanted.right)


def _over(holder: Holder) -> str:
    return "groups" if holder.kind == "group" else "accounts"


def _check_shape(holder: Holder, right: str, spec: str) -> None:
    if right not in (*GATEWAY_RIGHTS, *LEVELS):
        hint = nearest(right, (*GATEWAY_RIGHTS, *LEVELS))
        raise AccessError(f"There is no permission {right!r}. {hint}")
    if right in LEVELS and not spec:
        raise AccessError(
            f"The permission {right!r} is granted on a collection or source. Name one."
        )
    if right in GATEWAY_RIGHTS and spec:
        raise AccessError(
            f"The permission {right!r} is over the whole gateway. On a collection or source, "
            "choose view, edit or manage."
        )
    if holder.kind == "range" and right != "view":
        raise AccessError("An address range can only view. For more, use an account.")
