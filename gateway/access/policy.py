"""The access policy: groups, grants, address ranges and restrictions.

They are one document in the store, with a stamp beside it. A request reads only the stamp, and so
sees a change made on any machine at once, for the price of one small query.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import TYPE_CHECKING, Any, Self
from uuid import uuid4
from weakref import WeakKeyDictionary

import msgspec

from gateway.access.addresses import is_among
from gateway.access.rights import Grant, Holder
from gateway.store.accounts import Account

if TYPE_CHECKING:
    from gateway.application import Gateway


_KIND = "access"


@dataclass(frozen=True, slots=True)
class Group:
    name: str
    description: str = ""
    members: tuple[str, ...] = ()
    rules: tuple[tuple[str, str], ...] = ()
    """Attributes and values. An outside account that has any one of them is a member too."""

    def matches(self, account: Account) -> bool:
        """Whether a rule makes `account` a member."""
        return any(
            _comparable(value) in map(_comparable, account.attributes.get(attribute.lower(), ()))
            for attribute, value in self.rules
        )

    def includes(self, account: Account) -> bool:
        return account.name in self.members or self.matches(account)


@dataclass(frozen=True, slots=True)
class AddressRange:
    """Networks from which anybody may be let in, such as a partner's or a reading room's."""

    name: str
    networks: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Policy:
    groups: Mapping[str, Group] = field(default_factory=dict)
    ranges: Mapping[str, AddressRange] = field(default_factory=dict)
    grants: tuple[Grant, ...] = ()
    restricted: tuple[str, ...] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    """Those that were changed in the browser. They ride along to spare each request a query."""

    def holders(self, account: Account | None, address: str = "") -> Iterator[Holder]:
        """Everybody whose rights count for `account` asking from `address`."""
        if account:
            yield Holder("user", account.name)
            yield from (Holder("group", group.name) for group in self.groups_of(account))
        for each in self.ranges.values():
            if is_among(address, _networks(each.networks)):
                yield Holder("range", each.name)

    def groups_of(self, account: Account) -> list[Group]:
        return [group for group in self.groups.values() if group.includes(account)]

    def grants_of(self, *holders: Holder) -> tuple[Grant, ...]:
        return tuple(each for each in self.grants if each.holder in holders) if holders else ()

    def without(self, holder: Holder) -> Self:
        """With nothing left that a later holder of the same name could inherit."""
        return replace(self, grants=tuple(each for each in self.grants if each.holder != holder))


_known: WeakKeyDictionary["Gateway", tuple[str, Policy]] = WeakKeyDictionary()
_EMPTY = Policy()


def current_policy(gateway: "Gateway") -> Policy:
    documents = gateway.store.documents
    if (stamp := documents.get(_KIND, "stamp")) is None:
        return _EMPTY
    known_stamp, policy = _known.get(gateway, ("", _EMPTY))
    if stamp != known_stamp:
        policy = msgspec.json.decode(documents.get(_KIND, "policy") or "", type=Policy)
        _known[gateway] = stamp, policy
    return policy


def change_policy(gateway: "Gateway", **changes: Any) -> None:
    """Replace some fields. Read what they are made from in the same transaction."""
    store = gateway.store
    with store.transaction():
        policy = replace(current_policy(gateway), **changes)
        store.documents.put(_KIND, "policy", msgspec.json.encode(policy).decode())
        store.documents.put(_KIND, "stamp", uuid4().hex)


@lru_cache(maxsize=1024)
def _networks(texts: tuple[str, ...]) -> tuple[IPv4Network | IPv6Network, ...]:
    return tuple(map(ip_network, texts))


def _comparable(value: str) -> str:
    """Directories ignore letter case, and the spaces after the commas of a distinguished name."""
    return ",".join(part.strip() for part in value.casefold().split(","))
