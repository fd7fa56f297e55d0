"""An SRU client that maps the records it receives."""

import threading
from contextlib import closing
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from lxml import etree

from crosswalks import Crosswalk
from gateway.catalogue.mappings import mapping_named
from gateway.federation.cql import plain_cql, to_cql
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
_USUAL = ("marcxml", "dc", "")
"""The schemas to try on a server that has not said which it has. Empty is its default."""
_NO_SUCH_VERSION, _PAST_THE_END, _NO_SUCH_SCHEMA = "5", "61", ("66", "67")
_ACCESS = Access(headers={"User-Agent": "oai-gateway (SRU client)"})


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


def search(gateway: "Gateway", target: Target, query: Query, start: int, limit: int) -> Answer:
    """One page of the partner's results. What goes wrong is in the answer, and is not raised.

    A refused query is sent again as plain words.
    """
    wordings = [cql for cql in (to_cql(query, target), plain_cql(query, target)) if cql]
    wordings = list(dict.fromkeys(wordings))
    schemas = [target.schema] if target.schema else list(_USUAL)
    answer = Answer(target, "refused", problem="The query has no words that SRU can look for.")
    try:
        while wordings and schemas:
            arguments = {
                "query": wordings[0],
                "startRecord": str(start),
                "maximumRecords": str(limit),
            }
            if schemas[0]:
                arguments["recordSchema"] = schemas[0]
            root = _request(gateway, target, "searchRetrieve", arguments)
            answer = _read(gateway, target, root, limit)
            if _diagnostic(root)[0] in _NO_SUCH_SCHEMA or (answer.unreadable and not answer.found):
                del schemas[0]
            elif answer.status == "refused":
                del wordings[0]
            else:
                break
    except GatewayError as error:
        return Answer(target, "failed", problem=str(error))
    return answer


def explain(gateway: "Gateway", target: Target) -> Target:
    """`target` with the title, version and schema that the server's own description suggests."""
    root = _request(gateway, target, "explain", {})
    offered = [each.get("name") or each.get("identifier", "") for each in root.iter("{*}schema")]
    mappable = (name for known in _SCHEMAS for name in offered if known in name.lower())
    spoken = "2.0" if "search-ws" in str(root.tag) else _text(root, "{*}version")
    if _diagnostic(root)[0] == _NO_SUCH_VERSION:
        spoken = _text(root, "{*}diagnostics/*/{*}details") or spoken
    return replace(
        target,
        title=_text(root, ".//{*}databaseInfo/{*}title")[:200],
        version=spoken if spoken in VERSIONS else target.version,
        schema=next(mappable, ""),
    )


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


def _read(gateway: "Gateway", target: Target, root: etree._Element, limit: int) -> Answer:
    records = root.findall("{*}records/{*}record")[:limit]
    count = _text(root, "{*}numberOfRecords")
    total = int(count) if count.isdecimal() and len(count) < 16 else len(records)
    number, said = _diagnostic(root)
    # Some servers say that the first page of an empty result is past the end.
    if said and not records and number != _PAST_THE_END:
        return Answer(target, "refused", problem=said)
    if local_name(root.tag) != "searchRetrieveResponse":
        return Answer(target, "refused", problem="The server described itself instead.")
    crosswalk = Crosswalk(gateway.attributes, mapping_named(gateway, target.mapping))
    outcomes = [(crosswalk.apply(_item(each)), each) for each in records]
    found = (Found(o.record, _link(each)) for o, each in outcomes if o.status == "live")
    unreadable = [
        outcome.reason
        for outcome, each in outcomes
        if outcome.status == "quarantined" or each.find("{*}recordData/{*}diagnostic") is not None
    ]
    return Answer(target, "answered", total, tuple(found), len(unreadable), "".join(unreadable[:1]))


def _diagnostic(root: etree._Element) -> tuple[str, str]:
    """The number of the response's first diagnostic, and all that it says. Empty if it has none."""
    parts = [
        _text(root, f"{{*}}diagnostics/*/{{*}}{name}") for name in ("message", "details", "uri")
    ]
    return parts[-1].rpartition("/")[2], "; ".join(filter(None, parts))[:500]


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
