"""Salvaging records from a broken XML document, so that a bad record does not lose the rest."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from schemas.xml_repair import DOCTYPE, START_TAG, VERBATIM, attributes

_PREFIX = rb"(?:[\w.\-]++:)?+"
_TAG = re.compile(START_TAG.pattern + rb"|</([^\s<>]++)\s*>|" + VERBATIM)


class Piece(NamedTuple):
    """One record of a broken document."""

    data: bytes
    """Its bytes, with the declarations that it inherits: ready for `parse_repaired`."""
    offset: int
    closed: bool
    """False if it has no end tag, as when the document breaks off."""


class Salvage(NamedTuple):
    pieces: list[Piece]
    envelope: bytes
    """The document without the pieces."""


def salvage(data: bytes, name: str = "record", first_child: str | None = None) -> Salvage:
    """Cut the elements with the local name `name` out of a UTF-8 document.

    Where such elements nest, as a MARC ``record`` does in an OAI-PMH ``record``, `first_child`
    names the child that the outer ones begin with. Without it every start tag begins a piece.
    """
    pieces: list[Piece] = []
    between: list[bytes] = []
    scopes: list[tuple[bytes, dict[bytes, bytes]]] = []
    doctype = DOCTYPE.search(data, 0, 65536)
    prolog = doctype[0] if doctype and b"<!ENTITY" in doctype[0] else b""
    done = 0
    for start, end, closed in _spans(data, name, first_child):
        between.append(data[done:start])
        _follow_scopes(between[-1], scopes)
        if not closed and scopes:
            end = _before_envelope(data, start, end, scopes[-1][0])
        inherited = {key: uri for _, declared in scopes for key, uri in declared.items()}
        pieces.append(Piece(prolog + _with_declarations(data[start:end], inherited), start, closed))
        done = end
    return Salvage(pieces, b"".join(between) + data[done:])


def _spans(data: bytes, name: str, first_child: str | None) -> Iterator[tuple[int, int, bool]]:
    tags = re.compile(
        rb"<(/?)%b%b(?=[\s/>])[^<>]*+>?|%b" % (_PREFIX, re.escape(name.encode()), VERBATIM)
    )
    child = re.escape((first_child or "").encode())
    outer = re.compile(rb"\s*+<%b%b[\s/>]" % (_PREFIX, child) if first_child else b"")
    start = depth = 0
    for tag in tags.finditer(data):
        if tag[1] is None:
            continue
        if tag[1]:
            if depth == 1:
                yield start, tag.end(), True
            depth = max(depth - 1, 0)
        elif tag[0].endswith(b"/>"):
            if not depth:
                yield tag.start(), tag.end(), True
        elif not depth or outer.match(data, tag.end()):
            if depth:
                yield start, tag.start(), False
            start, depth = tag.start(), 1
        else:
            depth += 1
    if depth:
        yield start, len(data), False


def _before_envelope(data: bytes, start: int, end: int, parent: bytes) -> int:
    """Where a record with no end tag stops: before what can only belong to the envelope."""
    resumes = re.compile(rb"<%bresumptionToken[\s/>]|</%b\s*>" % (_PREFIX, re.escape(parent)))
    match = resumes.search(data, start, end)
    return match.start() if match else end


def _follow_scopes(markup: bytes, scopes: list[tuple[bytes, dict[bytes, bytes]]]) -> None:
    """Keep `scopes` as the open elements, each with the namespaces that it declares."""
    for tag in _TAG.finditer(markup):
        if tag[1] and not tag[3]:
            declared = {k: v for k, v in attributes(tag) if k.partition(b":")[0] == b"xmlns"}
            scopes.append((tag[1], declared))
            del scopes[:-256]
        elif tag[4] and any(name == tag[4] for name, _ in scopes):
            while scopes.pop()[0] != tag[4]:
                pass


def _with_declarations(record: bytes, inherited: dict[bytes, bytes]) -> bytes:
    tag = START_TAG.match(record)
    if tag is None:
        return record
    own = dict(attributes(tag))
    added = b"".join(b" %b=%b" % pair for pair in inherited.items() if pair[0] not in own)
    return record[: tag.end(1)] + added + record[tag.end(1) :]
