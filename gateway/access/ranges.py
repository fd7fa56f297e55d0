"""Address ranges, from which restricted records can be read without signing in."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from gateway.access.addresses import parse_networks
from gateway.access.errors import AccessError
from gateway.access.identity import Identity
from gateway.access.names import checked_name, folded
from gateway.access.policy import AddressRange, change_policy, current_policy
from gateway.access.rights import Holder
from schemas.errors import nearest

if TYPE_CHECKING:
    from gateway.application import Gateway


_MOST_NETWORKS = 1000


def range_named(gateway: "Gateway", name: str) -> AddressRange:
    ranges = current_policy(gateway).ranges
    if found := ranges.get(folded(name)):
        return found
    raise AccessError(f"There is no address range {name!r}. {nearest(name, ranges)}".rstrip())


def add_range(
    gateway: "Gateway", name: str, networks: Iterable[str], *, by: Identity
) -> AddressRange:
    by.require("accounts")
    name = checked_name(name)
    with gateway.store.transaction():
        if name in current_policy(gateway).ranges:
            raise AccessError(f"There is already an address range {name!r}. Choose another name.")
        return _save(gateway, name, networks)


def edit_range(
    gateway: "Gateway", name: str, networks: Iterable[str], *, by: Identity
) -> AddressRange:
    with gateway.store.transaction():
        return _save(gateway, _controlled(gateway, name, by), networks)


def remove_range(gateway: "Gateway", name: str, *, by: Identity) -> None:
    with gateway.store.transaction():
        name = _controlled(gateway, name, by)
        policy = current_policy(gateway).without(Holder("range", name))
        ranges = {key: each for key, each in policy.ranges.items() if key != name}
        change_policy(gateway, ranges=ranges, grants=policy.grants)


def _controlled(gateway: "Gateway", name: str, by: Identity) -> str:
    """Whoever can edit a range can put their own address in it."""
    by.require("accounts")
    holder = Holder("range", range_named(gateway, name).name)
    by.require_covering(current_policy(gateway).grants_of(holder), holder)
    return holder.name


def _save(gateway: "Gateway", name: str, texts: Iterable[str]) -> AddressRange:
    networks = parse_networks(texts)
    if not 1 <= len(networks) <= _MOST_NETWORKS:
        raise AccessError(f"An address range has 1 to {_MOST_NETWORKS} addresses or networks.")
    saved = AddressRange(name, tuple(map(str, networks)))
    ranges = {**current_policy(gateway).ranges, name: saved}
    change_policy(gateway, ranges=dict(sorted(ranges.items())))
    return saved
