"""Reading an OAI-PMH ``record`` element, from a server or a saved response, into an `Item`."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import lru_cache
from html import unescape

from lxml import etree

from schemas.item import Header, Item
from schemas.namespaces import OAI
from schemas.record import Original
from schemas.text import legal_xml
from schemas.xml_repair import XmlError, parse_repaired
from schemas.xml_salvage import Piece, salvage

_DATESTAMP = re.compile(r"\d{4}-\d\d-\d\d(?:T\d\d:\d\d:\d\dZ)?", re.ASCII)
_NOT_IN_SET_SPEC = re.compile(r"[^A-Za-z0-9\-_.!~*'()]")
_ROOT_DECLARATIONS = re.compile(rb'<[^\s/>]+((?: xmlns[^=\s]*="[^"]*")*)')
_DECLARATION = re.compile(rb' xmlns:?([^=]*)="[^"]*"')
_ENVELOPE_DEFAULT = f' xmlns="{OAI}"'.encode()
_IDENTIFIER = re.compile(rb"<(?:[\w.\-]+:)?header[\s>][^<]*<(?:[\w.\-]+:)?identifier\s*>([^<]+)</")


def read_record(
    record: etree._Element,
    position: str = "",
    base_url: str | None = None,
    repairs: tuple[str, ...] = (),
    response_date: str | None = None,
) -> Item:
    """The item in a ``record`` element, whose own parts may be in any namespace or none."""
    heading = metadata = provenance = None
    for part in record:
        name = local_name(part.tag)
        if name == "header":
            heading = part
        elif name == "metadata":
            metadata = part
        elif name == "about" and provenance is None:
            origin = next(part.iter("{*}originDescription"), None)
            provenance = None if origin is None else element_bytes(origin).decode()
    payload = None
    if metadata is not None:
        payload, mended = _payload(metadata)
        repairs += mended
    header = None
    if heading is not None:
        namespace = None if payload is None else _namespace(str(payload.tag))
        header = read_header(heading, base_url, namespace, provenance, response_date)
    if header is not None and header.deleted:
        return Item(None, position, header, repairs)
    if payload is None:
        problem = "the record is not marked as deleted, but has no metadata"
        return Item(Original("xml", element_bytes(record)), position, header, repairs, problem)
    original = Original("xml", element_bytes(payload))
    if header is None:
        return Item(original, position, None, repairs, "the record's header has no identifier")
    return Item(original, position, header, repairs)


def read_piece(
    piece: Piece, position: str = "", base_url: str | None = None, repairs: tuple[str, ...] = ()
) -> Item:
    """The item in a record cut out of a broken response: repaired, or with its problem."""
    try:
        record, mended = parse_repaired(piece.data)
    except XmlError as error:
        header = _rescue_header(piece.data, base_url)
        if header is not None and header.deleted:
            return Item(None, position, header, repairs)
        problem = str(error) if piece.closed else "the record breaks off before its end tag"
        return Item(Original("xml", piece.data), position, header, repairs, problem)
    return read_record(record, position, base_url, tuple(dict.fromkeys(repairs + mended)))


def read_header(
    header: etree._Element,
    base_url: str | None = None,
    namespace: str | None = None,
    provenance: str | None = None,
    response_date: str | None = None,
) -> Header | None:
    """A ``header`` element with its parts made legal, or None if it has no identifier."""
    identifier = ""
    datestamp = None
    sets: dict[str, None] = {}
    for part in header:
        name = local_name(part.tag)
        if name == "setSpec":
            if spec := legal_set_spec(part.text or ""):
                sets[spec] = None
        elif name == "identifier":
            identifier = legal_xml(part.text or "").strip()
        elif name == "datestamp":
            datestamp = legal_datestamp(part.text or "")
    if not identifier:
        return None
    status = header.get("status")
    deleted = status is not None and status.strip().lower() == "deleted"
    return Header(
        identifier, datestamp, tuple(sets), deleted, base_url, namespace, provenance, response_date
    )


def legal_datestamp(text: str) -> str | None:
    """A date or time in any ISO 8601 form as an OAI-PMH datestamp; None if it is neither."""
    text = text.strip()
    try:
        if _DATESTAMP.fullmatch(text):
            datetime.fromisoformat(text)
            return text
        if len(text) == 14 and text.isdigit():
            text = f"{text[:8]}T{text[8:]}"
        text = text.upper().replace("/", "-").removesuffix("UTC").rstrip("Z ")
        moment = datetime.fromisoformat(text)
        if len(text) <= 10:
            return moment.date().isoformat()
        if moment.tzinfo:
            moment = moment.astimezone(UTC).replace(tzinfo=None)
    except (ValueError, OverflowError):
        return None
    return moment.isoformat(timespec="seconds") + "Z"


@lru_cache(maxsize=4096)
def legal_set_spec(text: str) -> str:
    """A setSpec with each illegal byte as ``~XX``, which keeps different sets apart."""
    parts = (_NOT_IN_SET_SPEC.sub(_escape_bytes, part.strip()) for part in text.split(":"))
    return ":".join(filter(None, parts))


def element_bytes(element: etree._Element) -> bytes:
    """An element as a document of its own, the same whatever page it stood in.

    Its root declares, in order, the prefixes that it uses, in names or in values such as
    ``xsi:type``. The envelope's default namespace is left behind: a payload is only ever in it
    by accident.
    """
    data = etree.tostring(element, encoding="utf-8", with_tail=False)
    match = _ROOT_DECLARATIONS.match(data)
    if match is None:
        return data
    start, end = match.span(1)
    kept = [data[:start]]
    for declaration, in_tag, in_attribute, in_value in _declarations(match[1]):
        if in_tag in data or in_attribute in data or in_value in data:
            kept.append(declaration)
    kept.append(data[end:])
    return b"".join(kept)


def _local_name(tag: object) -> str:
    """An element's tag without its namespace; empty for a comment's."""
    return tag.rpartition("}")[2] if isinstance(tag, str) else ""


local_name: Callable[[object], str] = lru_cache(maxsize=1024)(_local_name)


@lru_cache(maxsize=256)
def _namespace(tag: str) -> str | None:
    namespace = tag.rpartition("}")[0][1:]
    return namespace if namespace and namespace != OAI else None


@lru_cache(maxsize=256)
def _declarations(markup: bytes) -> list[tuple[bytes, bytes, bytes, bytes]]:
    """Each declaration, with three strings of which one shows that it is in use."""
    found = []
    for match in _DECLARATION.finditer(markup):
        if prefix := match[1]:
            found.append((match[0], b"<%b:" % prefix, b" %b:" % prefix, b'"%b:' % prefix))
        elif match[0] != _ENVELOPE_DEFAULT:
            found.append((match[0], b"", b"", b""))
    return sorted(found)


def _payload(metadata: etree._Element) -> tuple[etree._Element | None, tuple[str, ...]]:
    if len(metadata) == 1 and isinstance((only := metadata[0]).tag, str) and len(only):
        return only, ()
    children = [child for child in metadata if isinstance(child.tag, str)]
    if children:
        # Some servers put the fields straight into ``metadata``, with no container.
        fields = len(children) > 1 and not len(children[0])
        return (metadata if fields else children[0]), ()
    text = (metadata.text or "").strip()
    if text.startswith("<"):
        try:
            payload, repairs = parse_repaired(text.encode())
        except XmlError:
            return None, ()
        return payload, ("escaped-metadata", *repairs)
    return None, ()


def _rescue_header(data: bytes, base_url: str | None) -> Header | None:
    """The header of a record that cannot be parsed, so that it is known not to have vanished."""
    for piece in salvage(data, "header").pieces[:1]:
        with suppress(XmlError):
            return read_header(parse_repaired(piece.data)[0], base_url)
    match = _IDENTIFIER.search(data)
    identifier = legal_xml(unescape(match[1].decode(errors="replace"))).strip() if match else ""
    return Header(identifier, base_url=base_url) if identifier else None


def _escape_bytes(match: re.Match[str]) -> str:
    return "".join(f"~{byte:02X}" for byte in match[0].encode())
