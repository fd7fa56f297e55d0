"""Groups of accounts. Whoever decides who is in one must hold all the rights that it has."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from gateway.access.accounts import account_named
from gateway.access.errors import AccessError
from gateway.access.identity import Identity
from gateway.access.names import checked_label, checked_name, folded
from gateway.access.policy import Group, change_policy, current_policy
from gateway.access.rights import Holder
from schemas.errors import nearest
from schemas.text import clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway


_RULE = re.compile(r"([A-Za-z][\w.-]{0,99}) ?= ?(.{1,1000})", re.ASCII)


def group_named(gateway: "Gateway", name: str) -> Group:
    groups = current_policy(gateway).groups
    if group := groups.get(folded(name)):
        return group
    raise AccessError(f"There is no group {name!r}. {nearest(name, groups)}".rstrip())


def add_group(
    gateway: "Gateway", name: str, *, by: Identity, description: str = "", rules: Iterable[str] = ()
) -> Group:
    """Each rule is written ``attribute=value``."""
    by.require("groups")
    group = Group(checked_name(name), checked_label(description), rules=_parse_rules(rules))
    with gateway.store.transaction():
        if group.name in current_policy(gateway).groups:
            raise AccessError(f"There is already a group {group.name!r}. Choose another name.")
        return _save(gateway, group)


def edit_group(
    gateway: "Gateway",
    name: str,
    *,
    by: Identity,
    description: str | None = None,
    rules: Iterable[str] | None = None,
) -> Group:
    """Change what is given."""
    with gateway.store.transaction():
        group = _controlled(gateway, name, by)
        if description is not None:
            group = replace(group, description=checked_label(description))
        if rules is not None:
            group = replace(group, rules=_parse_rules(rules))
        return _save(gateway, group)


def set_membership(
    gateway: "Gateway", name: str, accounts: Iterable[str], member: bool, *, by: Identity
) -> Group:
    """Put accounts in a group, or take them out. If any name is wrong, nothing changes."""
    with gateway.store.transaction():
        group = _controlled(gateway, name, by)
        named = [account_named(gateway, each) for each in accounts]
        for account in named:
            if not member and account.name not in group.members and group.matches(account):
                raise AccessError(
                    f"{account.name!r} is in {group.name!r} by a rule. Change the rule, or the "
                    "entry in the directory."
                )
        names = {account.name for account in named}
        members = names.union(group.members) if member else set(group.members) - names
        return _save(gateway, replace(group, members=tuple(sorted(members))))


def remove_group(gateway: "Gateway", name: str, *, by: Identity) -> None:
    """Its rights go too. Its members' accounts stay."""
    with gateway.store.transaction():
        name = _controlled(gateway, name, by).name
        policy = current_policy(gateway).without(Holder("group", name))
        groups = {key: group for key, group in policy.groups.items() if key != name}
        change_policy(gateway, groups=groups, grants=policy.grants)


def _controlled(gateway: "Gateway", name: str, by: Identity) -> Group:
    by.require("groups")
    group = group_named(gateway, name)
    holder = Holder("group", group.name)
    by.require_covering(current_policy(gateway).grants_of(holder), holder)
    return group


def _save(gateway: "Gateway", group: Group) -> Group:
    groups = {**current_policy(gateway).groups, group.name: group}
    change_policy(gateway, groups=dict(sorted(groups.items())))
    return group


def _parse_rules(texts: Iterable[str]) -> tuple[tuple[str, str], ...]:
    rules = []
    for text in filter(None, map(clean_text, texts)):
        match = _RULE.fullmatch(text)
        if match is None:
            raise AccessError(
                f"{text[:100]!r} is not a rule. Write an attribute and its value, like ou=Library."
            )
        if "password" in match[1].lower():
            raise AccessError("A rule cannot ask about a password. Choose another attribute.")
        rules.append((match[1], match[2]))
    return tuple(dict.fromkeys(rules))
