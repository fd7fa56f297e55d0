"""Trusting forwarded headers, from the configured proxies only."""

import re
from collections.abc import Iterable, Sequence
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from gateway.access.addresses import Network, is_among, parse_address

_HOST = re.compile(r"([A-Za-z0-9.-]+|\[[0-9A-Fa-f:]+\])(:\d{1,5})?")


def behind_proxies(
    app: WSGIApplication, proxies: Sequence[Network], *, fixed_address: bool
) -> WSGIApplication:
    """With `fixed_address`, the scheme and host are those of ``base_url`` whatever is forwarded.

    Werkzeug's ProxyFix counts hops without asking who made them, so it cannot do this.
    """

    def forwarded(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if is_among(environ.get("REMOTE_ADDR", ""), proxies):
            if hops := environ.get("HTTP_X_FORWARDED_FOR"):
                environ["REMOTE_ADDR"] = _client(hops.split(","), proxies)
            if not fixed_address:
                _readdress(environ)
        return app(environ, start_response)

    return forwarded


def _client(hops: list[str], proxies: Sequence[Network]) -> str:
    """The last hop that is no proxy of ours. What stands before it, that hop could have made up."""
    hop = next((each for each in reversed(hops) if not is_among(each, proxies)), hops[0])
    return str(parse_address(hop) or "")


def _readdress(environ: WSGIEnvironment) -> None:
    scheme, host = (
        environ.get(f"HTTP_X_FORWARDED_{name}", "").rpartition(",")[2].strip().lower()
        for name in ("PROTO", "HOST")
    )
    if scheme in ("http", "https"):
        environ["wsgi.url_scheme"] = scheme
    if _HOST.fullmatch(host):
        environ["HTTP_HOST"] = host
