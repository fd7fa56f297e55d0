"""Base URLs, request URLs, and the rules for following redirects."""

import socket
from collections.abc import Callable, Iterable
from ipaddress import IPv6Address, ip_address, ip_network
from urllib.parse import quote, urlencode, urlsplit, urlunsplit

from urllib3.util import parse_url

from harvester.errors import HarvestError

Resolver = Callable[[str], Iterable[str]]
"""Gives the IP addresses of a host name; raises OSError if it has none."""

_ARGUMENTS = {"verb", "metadataPrefix", "set", "from", "until", "identifier", "resumptionToken"}
_PORTS = {"http": 80, "https": 443}
_NAT64 = ip_network("64:ff9b::/96")
_PUBLIC, _PRIVATE, _LINK_LOCAL = range(3)


def base_url(url: str) -> str:
    """A pasted address as a base URL: its own query stays, a pasted request's arguments go."""
    url = url.strip()
    if "@" in url.partition("//")[2].partition("/")[0]:
        raise HarvestError(
            "The URL holds a user name or password, which would end up in logs.",
            "Give the credentials separately.",
        )
    endpoint(url)
    parts = urlsplit(url)
    pairs = [pair for pair in parts.query.split("&") if pair]
    if any(pair.partition("=")[0] == "verb" for pair in pairs):
        pairs = [pair for pair in pairs if pair.partition("=")[0] not in _ARGUMENTS]
    return urlunsplit(parts._replace(query="&".join(pairs), fragment=""))


def request_url(base: str, arguments: dict[str, str]) -> str:
    """The URL of one request. Its arguments replace any of the protocol's in the base URL."""
    address = as_form(base)[0]
    return address + ("&" if "?" in address else "?") + urlencode(arguments, quote_via=quote)


def as_form(url: str) -> tuple[str, str]:
    """A request as the address and the body of a POST. The address keeps its own query."""
    path, _, query = url.partition("?")
    pairs = [pair for pair in query.split("&") if pair]
    own = "&".join(pair for pair in pairs if pair.partition("=")[0] not in _ARGUMENTS)
    form = "&".join(pair for pair in pairs if pair.partition("=")[0] in _ARGUMENTS)
    return f"{path}?{own}" if own else path, form


def endpoint(url: str) -> tuple[str, str, int]:
    """The scheme, host and port, read by the same parser that will connect to them."""
    try:
        urlsplit(url)
        parts = parse_url(url)
        if parts.scheme in _PORTS and parts.host:
            return parts.scheme, parts.host.strip("[]"), parts.port or _PORTS[parts.scheme]
    except ValueError:
        pass
    raise HarvestError(
        f"{url!r} is not an http or https URL.",
        "A base URL looks like https://repository.example.org/oai.",
    )


def may_see_secrets(base: str, url: str) -> bool:
    """Whether `url` is the server that the credentials were given for, or its https twin."""
    ours, theirs = endpoint(base), endpoint(url)
    return ours == theirs or (ours, theirs) == (("http", ours[1], 80), ("https", ours[1], 443))


def resolve(host: str) -> list[str]:
    return [str(entry[4][0]) for entry in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


def check_redirect(url: str, target: str, resolver: Resolver = resolve) -> None:
    """Refuse a redirect that leads inwards: from public to private, or on to link-local."""
    try:
        host, target_host = endpoint(url)[1], endpoint(target)[1]
    except HarvestError:
        raise HarvestError(
            f"{url} redirects to {target!r}, which is not an http or https URL.",
            "Tell the repository's administrator.",
        ) from None
    if host != target_host and max(_zones(target_host, resolver)) > min(_zones(host, resolver)):
        raise HarvestError(
            f"{url} redirects to {target_host}, a private or link-local address; "
            "the redirect was not followed.",
            "If that address is meant, make it the source's URL.",
        )


def _zones(host: str, resolver: Resolver) -> list[int]:
    try:
        return [_zone(host)]
    except ValueError:
        pass
    try:
        return [_zone(address) for address in resolver(host)] or [_PUBLIC]
    except (OSError, UnicodeError):
        # Behind a proxy, outside names have no address here.
        return [_PUBLIC]


def _zone(text: str) -> int:
    address = ip_address(text.partition("%")[0])
    if isinstance(address, IPv6Address):
        translated = ip_address(address.packed[-4:]) if address in _NAT64 else None
        address = address.ipv4_mapped or address.sixtofour or translated or address
    if address.is_link_local:
        return _LINK_LOCAL
    return _PUBLIC if address.is_global and not address.is_multicast else _PRIVATE
