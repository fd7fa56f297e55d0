"""The OAI-PMH client: the protocol's verbs, with retries."""

import logging
import random
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Self
from urllib.parse import unquote

from lxml import etree
from sickle import Sickle
from sickle.app import DEFAULT_CLASS_MAP
from sickle.iterator import BaseOAIIterator, OAIItemIterator

from harvester.addresses import Resolver, base_url, resolve
from harvester.errors import ERROR_CODES, FAULTS, BadResponse, Deferred, ProtocolError, Unreachable
from harvester.options import Access, Limits
from harvester.response import Response, read_response
from harvester.sickle_api import GUARDED_ITERATORS, RepairedResponse, sickle_error
from harvester.static_repository import StaticRepository
from harvester.transport import Reply, Transport
from schemas import Item, clean_text
from schemas.envelope import legal_datestamp
from schemas.xml_repair import XmlError

log = logging.getLogger("harvester")

_MOST_SETS = 100_000
_MARKUP = re.compile(r"\s*<(?:(style|script)\b[^<]*+|[^<>]*+>?)", re.IGNORECASE)
_NOT_BY_GET = (405, 414, 501)
_LOCAL_TIME_LEAD = (timedelta(minutes=5), timedelta(hours=15))
_ASK = "Try again later; if it lasts, send this message to the repository's administrator."
_NOT_HERE = "Check the URL: an OAI-PMH base URL often ends in /oai, /oai/request or /cgi/oai2."
_ADVICE_BY_STATUS = {
    401: "The server wants credentials: check the user name, password or headers.",
    403: "The server refuses us. Ask its administrator to let this machine harvest.",
    404: _NOT_HERE,
    410: _NOT_HERE,
}
_ADVICE_BY_CODE = {
    "cannotDisseminateFormat": "Choose a metadata prefix that the repository offers.",
    "noSetHierarchy": "The repository has no sets: harvest it without one.",
}


@dataclass(frozen=True, slots=True)
class Identity:
    """What a repository says of itself, with the protocol's weakest promise where it is silent."""

    name: str = ""
    base_url: str = ""
    protocol: str = ""
    emails: tuple[str, ...] = ()
    earliest: str | None = None
    deletions: str = "no"
    """``no``, ``transient`` or ``persistent``."""
    seconds: bool = False
    """Whether it claims to take times as well as days."""


@dataclass(frozen=True, slots=True)
class Format:
    prefix: str
    namespace: str = ""
    schema: str = ""


class Client(Sickle):  # type: ignore[misc]
    """The client of one repository. Setting `stop` ends any request or wait with `Stopped`.

    Sickle's verbs work too, and `http_method`, `iterator` and `class_mapping` are Sickle's.
    """

    def __init__(
        self,
        url: str,
        access: Access | None = None,
        limits: Limits | None = None,
        *,
        stop: threading.Event | None = None,
        resolver: Resolver = resolve,
        http_method: str = "GET",
        iterator: type[BaseOAIIterator] = OAIItemIterator,
        class_mapping: Mapping[str, type] | None = None,
    ) -> None:
        self.url = base_url(url)
        super().__init__(
            self.url,
            http_method=http_method,
            iterator=GUARDED_ITERATORS.get(iterator, iterator),
            class_mapping={**DEFAULT_CLASS_MAP, **(class_mapping or {})},
        )
        self.limits = limits or Limits()
        self.stop = stop or threading.Event()
        self.retries = 0
        """How many requests have had to be made again."""
        self.envelope_repairs: set[str] = set()
        self._padded_token = ""
        self._static: StaticRepository | None = None
        self._transport = Transport(self.url, access or Access(), self.limits, self.stop, resolver)
        self._transport.by_post = http_method == "POST"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def fetch_link(self, url: str, most_bytes: int) -> Reply:
        """One attempt at a file that a record links to, such as its thumbnail."""
        return self._transport.get_link(url, most_bytes)

    @property
    def redirected_to(self) -> str | None:
        """Where the last redirect led, if there was one."""
        return self._transport.redirected_to

    @property
    def is_static(self) -> bool:
        """Whether the URL has turned out to be a static repository, which is fetched only once."""
        return self._static is not None

    @contextmanager
    def briefly(self) -> Iterator[None]:
        """Give up sooner, on questions that a harvest can do without."""
        usual, self.limits = self.limits, self.limits.brief()
        try:
            yield
        finally:
            self.limits = usual

    def identify(self) -> Identity:
        root = self.request(verb="Identify").xml
        deletions = _text(root, "*/{*}deletedRecord").lower()
        return Identity(
            name=_text(root, "*/{*}repositoryName"),
            base_url=_text(root, "*/{*}baseURL"),
            protocol=_text(root, "*/{*}protocolVersion"),
            emails=tuple(_text(email, ".") for email in root.iterfind("*/{*}adminEmail")),
            earliest=legal_datestamp(_text(root, "*/{*}earliestDatestamp")),
            deletions=deletions if deletions in ("transient", "persistent") else "no",
            seconds="hh" in _text(root, "*/{*}granularity").lower(),
        )

    def formats(self) -> list[Format]:
        root = self.request(verb="ListMetadataFormats").xml
        return [
            Format(prefix, _text(entry, "{*}metadataNamespace"), _text(entry, "{*}schema"))
            for entry in root.iter("{*}metadataFormat")
            if (prefix := _text(entry, "{*}metadataPrefix"))
        ]

    def sets(self) -> dict[str, str]:
        """The name of each set, by its setSpec as the server spells it."""
        names: dict[str, str] = {}
        try:
            for response in self.responses({"verb": "ListSets"}):
                before = len(names)
                for entry in response.xml.iter("{*}set"):
                    if spec := _text(entry, "{*}setSpec"):
                        names[spec] = _text(entry, "{*}setName") or spec
                if not before < len(names) < _MOST_SETS:
                    break
        except ProtocolError as error:
            if error.code not in ("noSetHierarchy", "noRecordsMatch"):
                raise
        return names

    def record(self, identifier: str, prefix: str) -> Item | None:
        """One record or its tombstone; None if the repository says that it has no such record."""
        try:
            response = self.request(verb="GetRecord", identifier=identifier, metadataPrefix=prefix)
        except ProtocolError as error:
            if error.code in ("idDoesNotExist", "cannotDisseminateFormat"):
                return None
            raise
        for item in response.items:
            if item.header and item.header.identifier == identifier:
                return item._replace(position=f"{self.url}, GetRecord {identifier}")
        raise BadResponse(f"{self.url} answered GetRecord for {identifier} without it.", _ASK)

    def responses(self, arguments: dict[str, str]) -> Iterator[Response]:
        """Each page of a list, with no guard against a list that never ends."""
        response = self.request(**arguments)
        yield response
        while response.token:
            response = self.request(verb=arguments["verb"], resumptionToken=response.token)
            yield response

    def request(self, **arguments: str) -> Response:
        """One request, made again after each fault that may pass."""
        return self._exchange(arguments)[1]

    def harvest(self, **arguments: object) -> RepairedResponse:
        """`request` with Sickle's classes of response and error. All of Sickle's verbs call it."""
        given = {name: str(value) for name, value in arguments.items() if value is not None}
        try:
            return RepairedResponse(*self._exchange(given), given)
        except FAULTS as error:
            raise sickle_error(error) from None

    def _exchange(self, arguments: dict[str, str]) -> tuple[Reply, Response]:
        arguments = {"verb": arguments["verb"], **arguments}
        try:
            return self._persist(arguments)
        except ProtocolError as error:
            if error.refuses_token and (token := self._respelled(arguments.get("resumptionToken"))):
                with suppress(ProtocolError):
                    return self._persist(arguments | {"resumptionToken": token})
            raise

    def _respelled(self, token: str | None) -> str | None:
        """Some servers mean the spaces around a token, and some have URL-encoded it already."""
        if token and self._padded_token.strip() == token != self._padded_token:
            return self._padded_token
        return unquote(token) if token and unquote(token) != token else None

    def _persist(self, arguments: dict[str, str]) -> tuple[Reply, Response]:
        attempt = 0
        while True:
            asked = None
            try:
                reply = self._send(arguments)
                asked = reply.retry_after
                return reply, self._read(reply, arguments["verb"])
            except (Unreachable, BadResponse) as error:
                spent = attempt >= self.limits.retries
                if asked is not None and (asked > self.limits.longest_wait or (spent and asked)):
                    raise Deferred(self.url, datetime.now(UTC) + timedelta(seconds=asked)) from None
                if spent or (asked is None and not _may_pass(error)):
                    raise
                backoff = self.limits.backoff * 2**attempt * random.uniform(0.75, 1)
                wait = max(asked or 0, min(backoff, self.limits.longest_wait))
                log.info("%s Trying again in %.0f s.", error.problem, wait)
            self._transport.pause(wait)
            attempt += 1
            self.retries += 1

    def _send(self, arguments: dict[str, str]) -> Reply:
        if self._static is None:
            reply = self._fetch(arguments)
            self._static = StaticRepository.within(reply)
            if self._static is None:
                return reply
        return self._static.answer(arguments)

    def _fetch(self, arguments: dict[str, str]) -> Reply:
        transport = self._transport
        reply = transport.get(arguments)
        if reply.status in _NOT_BY_GET and not transport.by_post:
            transport.by_post = True
            reply = transport.get(arguments)
            transport.by_post = reply.status not in _NOT_BY_GET
        return reply

    def _read(self, reply: Reply, verb: str) -> Response:
        """The body decides before the status does: errors are often sent with 4xx or 5xx."""
        try:
            response = read_response(
                reply.body, verb, self.url, reply.charset, lambda date: _in_utc(date, reply.date)
            )
        except XmlError as error:
            raise self._bad_response(reply, verb, str(error)) from None
        refusal = response.error and (reply.status < 500 or response.error[0] in ERROR_CODES)
        if reply.status >= 300 and (not refusal or reply.retry_after is not None):
            words = self._transport.redact(" ".join(response.error or ()))[:300].strip()
            what = f"the error {words!r}" if words else "a response that cannot be trusted"
            raise self._bad_response(reply, verb, what)
        self.envelope_repairs.update(reply.repairs, response.repairs)
        if response.error:
            code, text = response.error
            said = f": {self._transport.redact(text)[:300].rstrip('.')}" if text else ""
            problem = f"{reply.url} answered {code or 'with an error'}{said}."
            raise ProtocolError(problem, _ADVICE_BY_CODE.get(code, _ASK), code, response.date)
        if response.token:
            self._padded_token = response.xml.findtext("*/{*}resumptionToken") or ""
        return response

    def _bad_response(self, reply: Reply, verb: str, what: str) -> BadResponse:
        start = self._transport.redact(reply.body[:32_768].decode(errors="replace"))
        beginning = f", beginning {clean_text(start)[:160]!r}" if start.strip() else ""
        if _MARKUP.match(start) and (words := clean_text(_MARKUP.sub(" ", start))):
            # An error page's first bytes are all boilerplate.
            beginning += "" if words in beginning else f" and saying {words[:300]!r}"
        usual = _NOT_HERE if verb == "Identify" and reply.status < 429 else _ASK
        return BadResponse(
            f"{reply.url} answered HTTP {reply.status} with {what}{beginning}.",
            _ADVICE_BY_STATUS.get(reply.status, usual),
            reply.status,
        )


def _in_utc(response_date: str | None, http_date: datetime) -> str:
    """The responseDate, unless it is missing or a local time passed off as UTC.

    One that is hours ahead would make the next harvest start too late, and miss changes.
    """
    least, most = (f"{http_date + lead:%Y-%m-%dT%H:%M:%SZ}" for lead in _LOCAL_TIME_LEAD)
    if response_date and not least < response_date < most:
        return response_date
    return f"{http_date:%Y-%m-%dT%H:%M:%SZ}"


def _may_pass(error: Unreachable | BadResponse) -> bool:
    if isinstance(error, Unreachable):
        return True
    return error.status < 300 or error.status in (408, 425, 429) or error.status >= 500


def _text(element: etree._Element, path: str) -> str:
    found = element.find(path)
    return "" if found is None else clean_text("".join(found.itertext()))
