"""Parsing an OAI-PMH response, with repair or salvage if it is not well-formed."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

from lxml import etree

from harvester.plain_records import MARK, Run, cut_plain_records, items_of
from schemas import Item, Original, clean_text
from schemas.envelope import (
    element_bytes,
    legal_datestamp,
    local_name,
    read_header,
    read_piece,
    read_record,
)
from schemas.xml_encoding import to_utf8
from schemas.xml_repair import XmlError, find_root, parse_repaired, parse_strict, strip_junk
from schemas.xml_salvage import Piece, salvage

_ROOT = "OAI-PMH"
_CLOSED = re.compile(rb"</(?:[\w.\-]+:)?OAI-PMH\s*>")
_STRAY_HEADER = re.compile(rb"<(?:[\w.\-]+:)?header[\s>]")
_TRACE_OF_TOKEN = re.compile(rb"[</:]resumptionToken\s*>|\scompleteListSize=")
_WITH_RECORDS = ("ListRecords", "GetRecord")

Dating = Callable[[str | None], str]
"""Gives a response's true date, from the ``responseDate`` that it states."""


@dataclass(slots=True)
class Response:
    """One response. Its records are in `items`, and no longer in `xml`."""

    xml: etree._Element
    date: str | None = None
    items: list[Item] = field(default_factory=list)
    token: str | None = None
    size: int | None = None
    """The announced ``completeListSize``."""
    error: tuple[str, str] | None = None
    """The code and text of a protocol error."""
    repairs: tuple[str, ...] = ()
    """Repairs to the envelope; those to a record are on its item."""


def read_response(
    body: bytes, verb: str, base_url: str, charset: str | None = None, dating: Dating | None = None
) -> Response:
    """Raises `XmlError`, saying what the body is instead, unless it is a closed envelope.

    The date that `dating` gives goes into each header, as provenance's ``harvestDate``.
    """
    data, repairs = to_utf8(body, charset)
    if verb == "ListRecords" and (page := cut_plain_records(data)):
        with suppress(XmlError):
            if (root := _envelope(page.rest)) is not None:
                response = _read(root, [], repairs, verb, base_url, page.runs, dating)
                # Any that are left were not in the list, but in a comment, say.
                if not page.runs:
                    return response
    root, pieces, mended = parse_envelope(data, verb)
    repairs += mended
    return _read(root, pieces, repairs, verb, base_url, {}, dating)


def parse_envelope(data: bytes, verb: str) -> tuple[etree._Element, list[Piece], tuple[str, ...]]:
    """The root of a UTF-8 response, the records cut out of it if it is broken, and its repairs."""
    root = _envelope(data)
    return _mend(data, verb) if root is None else (root, [], ())


def _envelope(data: bytes) -> etree._Element | None:
    try:
        root = parse_strict(data)
    except XmlError:
        return None
    return root if local_name(root.tag) == _ROOT else None


def _read(
    root: etree._Element,
    pieces: list[Piece],
    repairs: tuple[str, ...],
    verb: str,
    base_url: str,
    runs: dict[str, Run],
    dating: Dating | None,
) -> Response:
    """Each of `runs` is taken out as its stand-in is met."""
    response = Response(root, repairs=repairs)
    response.date = legal_datestamp(root.findtext("{*}responseDate") or "")
    date = None
    if dating:
        date = response.date = dating(response.date)
    # A page in the wrong encoding had every one of its records changed.
    on_records = ("encoding",) if "encoding" in repairs else ()
    response.items = [_dated(read_piece(piece, "", base_url, on_records), date) for piece in pieces]
    lists = root.findall("{*}" + verb)
    for parent in (root, *lists):
        _read_children(parent, response, verb, base_url, on_records, runs, date)
    if response.items and response.error and response.error[0] == "noRecordsMatch":
        response.error = None
    if not lists and not response.error:
        raise XmlError(f"an OAI-PMH envelope with neither {verb} nor an error in it")
    return response


def _read_children(
    parent: etree._Element,
    response: Response,
    verb: str,
    base_url: str,
    repairs: tuple[str, ...],
    runs: dict[str, Run],
    date: str | None,
) -> None:
    for child in list(parent):
        name = local_name(child.tag)
        if name == "record":
            item = read_record(child, "", base_url, repairs, date)
            run = runs.pop(child.get(MARK, ""), None) if runs else None
            response.items += items_of(run, item) if run else (item,)
            child.clear()
        elif name == "header":
            response.items.append(_bare_header(child, verb, base_url, date))
        elif name == "resumptionToken":
            response.token = (child.text or "").strip() or None
            size = child.get("completeListSize", "").strip()
            response.size = int(size) if size.isdecimal() and len(size) < 13 else None
        elif name == "error":
            # Beside another error, noRecordsMatch does not mean that the list is empty.
            if response.error is None or response.error[0] == "noRecordsMatch":
                response.error = (child.get("code", "").strip(), clean_text(child.text or ""))
            parent.remove(child)
        elif name and name != verb and child.find("{*}record") is not None:
            _read_children(child, response, verb, base_url, repairs, runs, date)


def _dated(item: Item, date: str | None) -> Item:
    return item._replace(header=item.header and item.header._replace(response_date=date))


def _bare_header(element: etree._Element, verb: str, base_url: str, date: str | None) -> Item:
    header = read_header(element, base_url, response_date=date)
    if header and (header.deleted or verb == "ListIdentifiers"):
        return Item(None, header=header)
    problem = "the header stands outside a record, with no metadata"
    return Item(Original("xml", element_bytes(element)), header=header, problem=problem)


def _mend(data: bytes, verb: str) -> tuple[etree._Element, list[Piece], tuple[str, ...]]:
    """The envelope and its records apart, so that each is repaired or lost by itself."""
    if not data.strip():
        raise XmlError("an empty body")
    if find_root(data, _ROOT) is None:
        is_page = re.search(rb"<(!doctype html|html|body)\b", data[:2048], re.IGNORECASE)
        raise XmlError("a web page, not OAI-PMH" if is_page else "something that is not OAI-PMH")
    data, repairs = strip_junk(data, _ROOT)
    pieces: list[Piece] = []
    if verb in _WITH_RECORDS:
        pieces, data = salvage(data, "record", "header")
    if not _CLOSED.search(data):
        raise XmlError("a response that breaks off")
    try:
        root, mended = parse_repaired(data)
    except XmlError as error:
        if verb not in _WITH_RECORDS:
            raise XmlError(f"a response that is {error}") from None
        root, mended = _rebuild(data, verb), ("broken-envelope",)
        if _STRAY_HEADER.search(data):
            pieces.append(Piece(data, 0, closed=True))
    if _TRACE_OF_TOKEN.search(data) and root.find(".//{*}resumptionToken") is None:
        raise XmlError("a response whose resumptionToken cannot be read")
    return root, pieces, repairs + mended


def _rebuild(envelope: bytes, verb: str) -> etree._Element:
    """The parts that matter of an envelope with debris between its records."""
    root = etree.Element(_ROOT)
    if re.search(rb"</(?:[\w.\-]+:)?%b\s*>" % verb.encode(), envelope):
        etree.SubElement(root, verb)
    for name in ("responseDate", "error", "resumptionToken"):
        for piece in salvage(envelope, name).pieces:
            try:
                root.append(parse_repaired(piece.data)[0])
            except XmlError:
                raise XmlError(f"a response whose {name} cannot be read") from None
    return root
