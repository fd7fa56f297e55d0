"""Parsing IP addresses and ranges."""

import re
from collections.abc import Iterable
from ipaddress import (
    IPv4Address,
    IPv4Network,
    IPv6Address,
    IPv6Network,
    ip_address,
    ip_network,
    summarize_address_range,
)

from gateway.access.errors import AccessError

Network = IPv4Network | IPv6Network

_WITH_PORT = re.compile(r"\[(?P<six>[^\]]+)\](:\d+)?|(?P<four>[\d.]+):\d+")


def parse_address(text: str) -> IPv4Address | IPv6Address | None:
    """Some proxies add a port, and a server that listens on IPv6 reports ``::ffff:192.0.2.1``."""
    text = text.strip()
    if match := _WITH_PORT.fullmatch(text):
        text = match["six"] or match["four"]
    try:
        address = ip_address(text.partition("%")[0])
    except ValueError:
        return None
    return address.ipv4_mapped or address if isinstance(address, IPv6Address) else address


def is_among(text: str, networks: Iterable[Network]) -> bool:
    address = parse_address(text)
    return address is not None and any(address in network for network in networks)


def parse_networks(texts: Iterable[str]) -> tuple[Network, ...]:
    """Each text holds addresses, networks such as 192.0.2.0/24, or spans written FIRST-LAST."""
    joined = re.sub(r" ?[-–] ?", "-", " ".join(" ".join(texts).split()))
    words = re.findall(r"[^ ,;]+", joined)
    return tuple(dict.fromkeys(network for word in words for network in _networks(word)))


def _networks(word: str) -> list[Network]:
    first, dash, last = word.partition("-")
    try:
        if dash:
            return list(summarize_address_range(ip_address(first), ip_address(last)))
        # Strict, because 192.0.2.7/2 is more likely a slip than a quarter of the internet.
        return [ip_network(word)]
    except (ValueError, TypeError):
        raise AccessError(
            f"{word[:100]!r} is not an address or a network. Write it like 192.0.2.7, "
            "192.0.2.0/24 (starting at the network's first address) or 192.0.2.10-192.0.2.50."
        ) from None
