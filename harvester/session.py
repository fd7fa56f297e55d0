"""An HTTP session, and what it takes from the machine: proxies, authorities and `.netrc`."""

import netrc
import os
import re
import ssl
from base64 import b64encode
from functools import cached_property
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import requests
from requests.adapters import HTTPAdapter
from requests.utils import get_environ_proxies, select_proxy

from harvester.trust import tls_context

_PROXY = re.compile(r"(?P<scheme>\w+://)?(?P<user>[^:]*):(?P<password>.*)@(?P<host>[^@]*)", re.S)


class Session(requests.Session):
    """It sends no login that it was not given, and follows no redirect."""

    def __init__(self, ca_bundle: str | None = None) -> None:
        super().__init__()
        # requests would send the default login of .netrc to anybody, in place of ours.
        self.trust_env = False
        self.secrets: list[str] = []
        """The spellings of the proxies' passwords, to be kept out of messages."""
        self._proxies: dict[tuple[str, ...], dict[str, str]] = {}
        self.mount("https://", adapter := _TrustingAdapter(ca_bundle))
        self.mount("http://", adapter)

    def merge_environment_settings(self, url: Any, *arguments: Any, **named: Any) -> Any:
        # Once a host, since finding the proxy walks the whole environment several times.
        if (host := urlsplit(url)[:2]) not in self._proxies:
            proxy = select_proxy(url, get_environ_proxies(url))
            self._proxies[host] = {"all": self._escaped(proxy)} if proxy else {}
        settings = super().merge_environment_settings(url, *arguments, **named)
        return {**settings, "proxies": self._proxies[host]}

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Redirects are the caller's to follow; requests would read their bodies unlimited."""

    def _escaped(self, proxy: str) -> str:
        """A password with a bare ``#`` or ``/`` would be taken for the port, and be printed."""
        if not (parts := _PROXY.fullmatch(proxy)):
            return proxy
        if not parts["host"][:1].strip("/:?#"):
            raise requests.exceptions.InvalidProxyURL("the proxy's address names no host")
        user, password = unquote(parts["user"]), unquote(parts["password"])
        login = f"{quote(user, safe='')}:{quote(password, safe='')}"
        basic = b64encode(f"{user}:{password}".encode("latin-1", "replace")).decode()
        self.secrets += [login, basic, password]
        return f"{parts['scheme'] or 'http://'}{login}@{parts['host']}"


class _TrustingAdapter(HTTPAdapter):
    def __init__(self, ca_bundle: str | None) -> None:
        super().__init__()
        self._ca_bundle = ca_bundle

    @cached_property
    def _context(self) -> ssl.SSLContext:
        return tls_context(self._ca_bundle)

    def build_connection_pool_key_attributes(self, *arguments: Any, **named: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **named)
        return host, {**pool, "ssl_context": self._context} if host["scheme"] == "https" else pool

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        if proxy.lower().startswith("https:"):
            options["proxy_ssl_context"] = self._context
        return super().proxy_manager_for(proxy, **options)

    def cert_verify(self, *arguments: Any, **named: Any) -> None:
        """The context verifies. requests would add its own authorities to it here."""


def netrc_login(host: str) -> tuple[str, str] | None:
    """The login that `.netrc` has for this very host. Its ``default`` is for nobody."""
    named = os.environ.get("NETRC")
    for path in [named] if named else ["~/.netrc", "~/_netrc"]:
        try:
            entries = netrc.netrc(Path(path).expanduser()).hosts
        except (OSError, ValueError, RuntimeError, netrc.NetrcParseError):
            continue
        if host == "default" or host not in entries:
            return None
        login, account, password = entries[host]
        return login or account or "", password or ""
    return None
