"""The HTTP transport: requests with delays, redirects, and limits on time and size."""

import re
import socket
import ssl
import threading
import time
import zlib
from base64 import b64encode
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from string import punctuation
from typing import NamedTuple
from urllib.parse import quote, urljoin, urlsplit

import requests
import urllib3
from requests.structures import CaseInsensitiveDict

from harvester.addresses import (
    Resolver,
    as_form,
    check_redirect,
    endpoint,
    may_see_secrets,
    request_url,
    resolve,
)
from harvester.compression import decompress
from harvester.errors import HarvestError, Stopped, TooLarge, Unreachable
from harvester.options import Access, Limits
from harvester.session import Session, netrc_login

POLL = 0.1
"""Seconds between looks at the stop signal while waiting for something else."""

_REDIRECTS = (301, 302, 303, 307, 308)
_MOST_REDIRECTS = 10
_LONGEST_DEFERRAL = 7 * 86400
_CHARSET = re.compile(r"""charset\s*=\s*["']?([\w.:-]+)""", re.IGNORECASE)
_FORM = {"Content-Type": "application/x-www-form-urlencoded"}
_TRY_LATER = "Check the URL and that the server is up, then try again."

# One request at a time to each host, whichever harvest in this process makes it.
_turns: dict[tuple[str, int], threading.Lock] = {}


class Reply(NamedTuple):
    url: str
    status: int
    headers: CaseInsensitiveDict[str]
    body: bytes
    repairs: tuple[str, ...] = ()

    @property
    def charset(self) -> str | None:
        match = _CHARSET.search(self.headers.get("Content-Type", ""))
        return match[1] if match else None

    @property
    def date(self) -> datetime:
        """The time by the server's clock, if it told us."""
        told = _http_date(self.headers.get("Date", ""))
        return told if told and told.year < 9999 else datetime.now(UTC)

    @property
    def retry_after(self) -> float | None:
        """The seconds that the server asked us to wait, up to a week."""
        text = self.headers.get("Retry-After", "").strip()
        if re.fullmatch(r"[0-9]+(\.[0-9]+)?", text):
            return min(float(text), _LONGEST_DEFERRAL)
        if moment := _http_date(text):
            return min(max((moment - self.date).total_seconds(), 0), _LONGEST_DEFERRAL)
        return None


class Transport:
    """The connection to one repository. Without `take_turns` it does not queue for its host."""

    def __init__(
        self,
        base_url: str,
        access: Access,
        limits: Limits,
        stop: threading.Event,
        resolver: Resolver = resolve,
        *,
        take_turns: bool = True,
    ) -> None:
        self.redirected_to: str | None = None
        self.by_post = False
        self._base_url = base_url
        self._access = access
        self._limits = limits
        self._stop = stop
        self._resolver = resolver
        self._turns = _turns if take_turns else {}
        self._ready_at = 0.0
        self._closed = False
        self._secret_headers = dict(access.headers)
        self._secrets = list(access.headers.values())
        has_own = "authorization" in map(str.lower, access.headers)
        if auth := access.auth or (None if has_own else netrc_login(endpoint(base_url)[1])):
            credentials = b64encode(":".join(auth).encode()).decode()
            self._secret_headers["Authorization"] = f"Basic {credentials}"
            self._secrets += [credentials, auth[1]]
        self._session = Session(access.ca_bundle)
        self._session.headers["Accept"] = "text/xml, application/xml, */*;q=0.5"
        self._session.headers["Accept-Encoding"] = "gzip, deflate"
        self._session.headers["User-Agent"] = "oai-gateway (OAI-PMH harvester)"
        if access.contact:
            self._session.headers["From"] = access.contact
            self._session.headers["User-Agent"] = f"oai-gateway (mailto:{access.contact})"

    def get(self, arguments: dict[str, str]) -> Reply:
        """The reply after any redirects, whatever its status."""
        return self._get(request_url(self._base_url, arguments), arguments)

    def get_link(self, url: str, most_bytes: int) -> Reply:
        """What a record links to. The link is held to the rules of a redirect from the base URL."""
        check_redirect(self._base_url, url, self._resolver)
        usual = self._limits, self.by_post
        self._limits, self.by_post = replace(self._limits, response_bytes=most_bytes), False
        try:
            return self._get(url, {})
        finally:
            self._limits, self.by_post = usual

    def _get(self, url: str, arguments: dict[str, str]) -> Reply:
        self.pause(self._ready_at - time.monotonic())
        try:
            for _ in range(_MOST_REDIRECTS):
                with self._turn(url):
                    reply = self._fetch_in_time(url)
                if reply.status not in _REDIRECTS or "Location" not in reply.headers:
                    return reply
                url = self._follow(reply, arguments)
        finally:
            self._ready_at = time.monotonic() + self._access.delay
        raise HarvestError(f"{self._base_url} redirects in a circle.", "Check the URL.")

    def pause(self, seconds: float) -> None:
        """Wait, unless told to stop."""
        until = time.monotonic() + seconds
        self._check_stop()
        while (left := until - time.monotonic()) > 0:
            self._stop.wait(min(left, POLL))
            self._check_stop()

    def redact(self, text: str) -> str:
        """`text` without our secrets, which error pages sometimes echo."""
        for secret in (*self._secrets, *self._session.secrets):
            if len(secret) > 3:
                text = text.replace(secret, "***")
        return text

    def close(self) -> None:
        self._closed = True
        self._session.close()

    def _check_stop(self) -> None:
        if self._closed or self._stop.is_set():
            raise Stopped

    def _follow(self, reply: Reply, arguments: dict[str, str]) -> str:
        location = _as_sent(reply.headers["Location"])
        try:
            target = urljoin(reply.url, location).partition("#")[0]
        except ValueError:
            target = location
        check_redirect(reply.url, target, self._resolver)
        self.redirected_to = target.partition("?")[0]
        # A rewrite rule for a moved repository often forgets the query.
        return target if urlsplit(target).query or not arguments else request_url(target, arguments)

    @contextmanager
    def _turn(self, url: str) -> Iterator[None]:
        turn = self._turns.setdefault(endpoint(url)[1:], threading.Lock())
        while not turn.acquire(timeout=POLL):
            self._check_stop()
        try:
            yield
        finally:
            turn.release()

    def _fetch_in_time(self, url: str) -> Reply:
        """Fetch in a thread of its own: a socket's timeout cannot bound a server that drips."""
        result: Future[Reply] = Future()
        abandoned = threading.Event()

        def fetch() -> None:
            try:
                result.set_result(self._fetch(url, abandoned))
            except Exception as error:
                result.set_exception(error)

        deadline = time.monotonic() + self._limits.response_time
        threading.Thread(target=fetch, name="harvester-request", daemon=True).start()
        try:
            while not wait([result], POLL).done:
                self._check_stop()
                if time.monotonic() > deadline:
                    raise Unreachable(
                        f"{url} took more than {self._limits.response_time:g} s to answer.",
                        "Try again later, or raise the limit on a response's time.",
                    )
            return result.result()
        except (OSError, ValueError, urllib3.exceptions.HTTPError, zlib.error) as error:
            raise self._explain(url, error) from None
        finally:
            abandoned.set()

    def _fetch(self, url: str, abandoned: threading.Event) -> Reply:
        limit = self._limits.response_bytes
        headers = self._secret_headers if may_see_secrets(self._base_url, url) else {}
        address, form = as_form(url) if self.by_post else (url, None)
        with self._session.request(
            "POST" if form else "GET",
            address,
            data=form,
            headers=headers | _FORM if form else headers,
            timeout=self._limits.timeout,
            allow_redirects=False,
            stream=True,
        ) as response:
            chunks: list[bytes] = []
            size = 0
            while size <= limit and not abandoned.is_set():
                if not (chunk := response.raw.read1(2**20, decode_content=False)):
                    break
                chunks.append(chunk)
                size += len(chunk)
        declared = response.headers.get("Content-Encoding", "")
        body, mislabelled = decompress(b"".join(chunks), declared, limit)
        if len(body) > limit:
            raise TooLarge(
                f"The response from {url} is larger than the limit of {limit:,} bytes.",
                "Raise the limit on a response's size, or ask for smaller pages.",
            )
        repairs = ("compression",) if mislabelled else ()
        return Reply(url, response.status_code, response.headers, body, repairs)

    def _explain(self, url: str, error: BaseException) -> HarvestError:
        """The first cause in plain words, not the layers of exceptions around it."""
        through = " through the proxy" if isinstance(error, requests.exceptions.ProxyError) else ""
        while cause := error.__cause__ or error.__context__:
            error = cause
        if isinstance(error, ssl.SSLCertVerificationError):
            return HarvestError(
                f"The certificate of {url} cannot be verified: {error.verify_message}.",
                "If it comes from a private authority, give that authority's CA bundle.",
            )
        if isinstance(error, socket.gaierror):
            reason = "the host name is unknown"
        elif isinstance(error, TimeoutError):
            reason = f"the server was silent for {self._limits.timeout:g} s"
        elif isinstance(error, zlib.error):
            reason = f"the compressed body is damaged ({error})"
        else:
            reason = getattr(error, "strerror", None) or str(error)
        return Unreachable(f"Could not read {url}{through}: {self.redact(reason)}.", _TRY_LATER)


def _as_sent(location: str) -> str:
    """A Location that will be asked for with the server's own bytes, in UTF-8 or not."""
    raw = location.encode("latin-1", "replace")
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return quote(raw, safe=punctuation)


def _http_date(text: str) -> datetime | None:
    try:
        moment = parsedate_to_datetime(text)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None
