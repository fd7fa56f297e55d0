"""An SRU client that maps the records it receives."""

import threading
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from lxml import etree

from crosswalks import Crosswalk
from gateway.catalogue.mappings import mapping_named
from gateway.catalogue.privacy import privacy_of
from gateway.federation.cql import Difference, Translation, after_refusal, translate
from gateway.federation.partners import VERSIONS, Target
from gateway.search import Query
from harvester.errors import HarvestError
from harvester.options import Access, Limits
from harvester.transport import Transport
from schemas import GatewayError, Item, Original, Record, clean_text
from schemas.envelope import element_bytes, local_name
from schemas.text import is_web_link
from schemas.xml_repair import XmlError, parse_repaired

if TYPE_CHECKING:
    from gateway.application import Gateway


Status = Literal["answered", "refused", "failed", "slow"]

_SCHEMAS = ("marcxml", "marc21", "marcxchange", "unimarc", "mods", "dc", "dublincore")
"""Parts of the names that servers give the schemas that we can map, the richest first."""
_USUAL = ("marcxml", "mods", "dc", "")
"""The schemas to try after the chosen one, if any. Empty is the server's default."""
_NO_SUCH_VERSION, _PAST_THE_END, _NO_SUCH_SCHEMA = "5", "61", ("66", "67")
_OUTAGES = ("1", "2", "3", "4", _NO_SUCH_VERSION, "235")
"""Diagnostics that no other wording would avoid: of the system, the login or the address."""
_ACCESS = Access(headers={"User-Agent": "oai-gateway (SRU client)"})


class _Diagnostic(NamedTuple):
    number: str
    details: str
    said: str


class Found(NamedTuple):
    record: Record
    link: str | None
    """The record's page at the partner, if it names one."""


@dataclass(frozen=True, slots=True)
class Answer:
    target: Target
    status: Status = "answered"
    """``refused`` is a working server's diagnostic: it may well answer another query."""
    total: int = 0
    found: tuple[Found, ...] = ()
    unreadable: int = 0
    """How many of the records sent could not be mapped."""
    problem: str = ""
    """For the librarian, not the reader: it may hold the partner's URL."""
    differences: tuple[Difference, ...] = ()
    """How the question that the partner answered differs from the reader's."""


def search(gateway: "Gateway", target: Target, query: Query, start: int, limit: int) -> Answer:
    """One page of the partner's results. What goes wrong is in the answer, and is not raised.

    A refused query is sent again in simpler CQL, and a refused schema gives way to the next.
    """
    wording: Translation | None = translate(query, target)
    schemas = list(dict.fromkeys([target.schema, *_USUAL] if target.schema else _USUAL))
    answer = Answer(target, "refused", problem="SRU needs some words that records must have.")
    try:
        while wording and wording.cql and schemas:
            arguments = {
                "query": wording.cql,
                "startRecord": str(start),
                "maximumRecords": str(limit),
            }
            if schemas[0]:
                arguments["recordSchema"] = schemas[0]
            root = _request(gateway, target, "searchRetrieve", arguments)
            # The library's own mapping was written for the schema that it chose.
            mapping = target.mapping if target.schema in ("", schemas[0]) else ""
            answer = _read(gateway, target, mapping, root, limit)
            number, details, _ = _diagnostic(root)
            if not answer.found and (number in _NO_SUCH_SCHEMA or answer.unreadable):
                del schemas[0]
            elif answer.status != "refused":
                return replace(answer, differences=wording.differences)
            else:
                wording = after_refusal(query, target, wording, number, details)
    except GatewayError as error:
        return Answer(target, "failed", problem=str(error))
    return replace(answer, differences=wording.differences) if wording else answer


def explain(gateway: "Gateway", target: Target) -> Target:
    """`target` with the title, version and schema that the server's own description suggests."""
    root = _request(gateway, target, "explain", {})
    offered = [each.get("name") or each.get("identifier", "") for each in root.iter("{*}schema")]
    spoken = "2.0" if "search-ws" in str(root.tag) else _text(root, "{*}version")
    if (diagnostic := _diagnostic(root)).number == _NO_SUCH_VERSION:
        spoken = diagnostic.details or spoken
    return replace(
        target,
        title=_text(root, ".//{*}databaseInfo/{*}title")[:200],
        version=spoken if spoken in VERSIONS else target.version,
        schema=min(filter(_schema_rank, offered), key=_schema_rank, default=""),
    )


def _schema_rank(name: str) -> tuple[int, ...]:
    """Lower for a richer schema, and empty for one that we cannot map."""
    name = name.lower()
    # The part that comes first says what it is: "unimarcxml" is UNIMARC.
    parts = [(name.find(known), rank) for rank, known in enumerate(_SCHEMAS) if known in name]
    return (min(parts)[1], len(name)) if parts else ()


def _request(
    gateway: "Gateway", target: Target, operation: str, arguments: dict[str, str]
) -> etree._Element:
    seconds, size = gateway.settings.live_deadline, gateway.settings.live_response_bytes
    # A little past the deadline, so that a late partner is told apart from a dead one.
    limits = Limits(timeout=seconds + 1, response_time=seconds + 1, response_bytes=size)
    # Readers do not queue behind each other, or behind a harvest of the same host.
    transport = Transport(target.url, _ACCESS, limits, threading.Event(), take_turns=False)
    with closing(transport):
        try:
            reply = transport.get({"version": target.version, "operation": operation, **arguments})
        except HarvestError as error:
            raise GatewayError(error.problem) from None
    try:
        root = parse_repaired(reply.body, reply.charset)[0]
        if local_name(root.tag) in ("searchRetrieveResponse", "explainResponse"):
            return root
    except XmlError:
        pass
    beginning = clean_text(reply.body[:80].decode(errors="replace"))
    raise GatewayError(f"{target.url} sent no SRU response (HTTP {reply.status}: {beginning!r}).")


def _read(
    gateway: "Gateway", target: Target, mapping: str, root: etree._Element, limit: int
) -> Answer:
    records = root.findall("{*}records/{*}record")[:limit]
    count = _text(root, "{*}numberOfRecords")
    total = int(count) if count.isdecimal() and len(count) < 16 else len(records)
    number, _, said = _diagnostic(root)
    # Some servers say that the first page of an empty result is past the end.
    if said and not records and number != _PAST_THE_END:
        return Answer(target, "failed" if number in _OUTAGES else "refused", problem=said)
    if local_name(root.tag) != "searchRetrieveResponse":
        return Answer(target, "refused", problem="The server described itself instead.")
    crosswalk = Crosswalk(gateway.attributes, mapping_named(gateway, mapping), privacy_of(gateway))
    outcomes = [(crosswalk.apply(_item(each)), each) for each in records]
    found = (Found(o.record, _link(each)) for o, each in outcomes if o.status == "live")
    unreadable = [
        outcome.reason
        for outcome, each in outcomes
        if outcome.status == "quarantined" or each.find("{*}recordData/{*}diagnostic") is not None
    ]
    return Answer(target, "answered", total, tuple(found), len(unreadable), "".join(unreadable[:1]))


def _diagnostic(root: etree._Element) -> _Diagnostic:
    """The response's first diagnostic. Its parts are empty if there is none."""
    message, details, uri = (
        _text(root, f"{{*}}diagnostics/*/{{*}}{name}") for name in ("message", "details", "uri")
    )
    said = "; ".join(filter(None, (message, details, uri)))[:500]
    return _Diagnostic(uri.rpartition("/")[2], details, said)


def _item(record: etree._Element) -> Item:
    payload = record.find("{*}recordData/*")
    if payload is None:
        try:
            payload = parse_repaired(record.findtext("{*}recordData", "").strip().encode())[0]
        except XmlError as error:
            return Item(None, problem=str(error))
    return Item(Original("xml", element_bytes(payload)))


def _link(record: etree._Element) -> str | None:
    links = (each.get("href", "") for each in record.iterfind("{*}extraRecordData/{*}link"))
    return next(filter(is_web_link, [*links, _text(record, "{*}recordIdentifier")]), None)


def _text(element: etree._Element, path: str) -> str:
    return clean_text(element.findtext(path, ""))
