"""The streaming XML reader: saved OAI-PMH and SRU responses, collections and single records."""

import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from itertools import chain
from typing import BinaryIO

from crosswalks.formats.xml.dividing import divided, size_limit
from crosswalks.formats.xml.entities import Entities
from crosswalks.formats.xml.kinds import DC_NAMESPACES, RecordPath, is_dublin_core, kind_of
from crosswalks.formats.xml.scanner import Cut, Scanner, Tag
from crosswalks.readers import reader_for
from crosswalks.readers.base import MAX_RECORD_BYTES, Reader, ReadError, Reading
from crosswalks.readers.decoding import open_utf8, readable_head
from crosswalks.readers.streams import look_ahead
from schemas import Item, Original, clean_text
from schemas.envelope import read_piece
from schemas.namespaces import OAI
from schemas.text import is_web_link
from schemas.xml_repair import XmlError, parse_repaired
from schemas.xml_salvage import Piece

MAX_DEPTH = 256
_MOST_NAMES = 1000

_START = re.compile(rb"\s*<(?:[?!]|[^\W\d][\w.-]*(?::[^\W\d][\w.-]*)?(?:\s|/?>)|[\x80-\xff])")
_START_AFTER_JUNK = re.compile(rb"^\s*<(?:\?xml\s|OAI-PMH[\s>])", re.MULTILINE)
_RDF_ROOT = re.compile(rb"(?:\s|<[?!][^>]*>|\]>)*+<(?:[\w.-]+:)?RDF[\s>]")
_ENCODING = re.compile(rb"""<\?xml\s[^<>]*?encoding\s*=\s*["']([\w.:-]+)""")
_DECLARATION = re.compile(rb"""\sxmlns(?::([^\s=]+))?\s*=\s*("[^"]*"|'[^']*')""")
_ERROR_CODE = re.compile(rb"""code\s*=\s*["'](\w+)""")
_BEFORE_HEADER = re.compile(rb"\s*+<(?:[\w.-]+:)?header[\s/>]")
_ANYTHING = re.compile(rb"")

_LISTS = ("ListRecords", "GetRecord")
_OTHER_VERBS = ("Identify", "ListIdentifiers", "ListMetadataFormats", "ListSets")
_SRU_EXTRAS = ("echoedSearchRetrieveRequest", "extraRecordData", "extraResponseData")
_ENVELOPES = ("OAI-PMH", "searchRetrieveResponse")
_COLLECTIONS = ("records", "collection", "modsCollection", "dcCollection", *_LISTS)


class UnknownXmlError(ReadError):
    """No records were found. `record_path` is where they seem to lie."""

    def __init__(self, message: str, record_path: str = "") -> None:
        super().__init__(message)
        self.record_path = record_path


def _recognises(head: bytes) -> bool:
    if not _START.match(head):
        return _START_AFTER_JUNK.search(head, 0, 2048) is not None
    # Turtle can begin with what looks like a tag, but never closes it.
    return any(sign in head for sign in (b"</", b"<?xml", b"xmlns")) or not re.search(
        rb"\s\.", head
    )


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    head, stream = look_ahead(stream, 4096)
    head = readable_head(head)
    if _RDF_ROOT.match(head) and not reading.record_path:
        return reader_for("rdfxml").split(stream, reading)
    declared = _ENCODING.search(head)
    text = open_utf8(stream, reading, declared[1].decode() if declared else None)
    items = _Splitter(text, reading).items()
    return items if reading.record_path else chain.from_iterable(map(divided, items))


READER = Reader("xml", _recognises, _split)


def _packed_items(record_data: bytes, reading: Reading) -> list[Item]:
    try:
        data = (parse_repaired(record_data)[0].text or "").strip().encode()
    except XmlError:
        return []
    if not data.startswith(b"<") or b"recordData" in data:
        return []
    try:
        return list(_Splitter(io.BytesIO(data), reading).items())
    except ReadError:
        return [Item(Original("xml", data))]  # mapping it will say what is wrong


@dataclass(slots=True)
class _Open:
    """An element around the records, or one that has not yet shown what it is."""

    tag: Tag
    name: str
    namespaces: dict[bytes, bytes]
    """Those in force, by prefix, with their quotes."""
    ignored: bool = False
    holds_records: bool = False
    has_children: bool = False
    dublin_core: list[str] = field(default_factory=list)
    strays: Counter[str] = field(default_factory=Counter)
    """Its children that have structure and are not records."""


class _Splitter:
    """Follows the tags between records one by one, and cuts out each record whole."""

    def __init__(self, stream: BinaryIO, reading: Reading) -> None:
        self._scanner = Scanner(stream)
        self._reading = reading
        self._path = RecordPath(reading.record_path) if reading.record_path else None
        self._open = [_Open(Tag(b"", b"", False, False, 0), "", {})]
        self._count = 0
        self._last: Cut | None = None
        self._last_end = 0
        self._record_tags: set[tuple[int, bytes]] = set()
        self._candidates: Counter[str] = Counter()
        self._strays: Counter[str] = Counter()
        self._entities = Entities(reading.name)
        self._base_url: str | None = None
        self._root = ""
        self._understood = False

    def items(self) -> Iterator[Item]:
        while tag := self._scanner.next_tag():
            if tag.closing:
                yield from self._close(tag)
            elif tag.name == b"!DOCTYPE":
                self._entities.declare(tag.attributes)
            elif tag.name != b"?xml":
                yield from self._start(tag)
            elif not self._understood:
                del self._open[1:]  # what stood before the declaration was a script's warning
                self._root = ""
            if not self._understood and not self._path and tag.offset > MAX_RECORD_BYTES:
                break
        self._finish()

    def _start(self, tag: Tag) -> Iterator[Item]:
        parent = self._open[-1]
        parent.has_children = True
        prefix, _, local = tag.name.rpartition(b":")
        name = local.decode()
        namespaces = parent.namespaces
        if b"xmlns" in tag.attributes:
            namespaces = namespaces | dict(_DECLARATION.findall(tag.attributes))
        namespace = namespaces.get(prefix, b"")[1:-1].decode()
        self._root = self._root or name
        if not parent.ignored:
            child = "" if tag.empty else self._scanner.first_child().rpartition(b":")[2].decode()
            if kind := self._kind(tag, name, namespace, child):
                sibling = {"oai": _BEFORE_HEADER, "marc21": _ANYTHING}.get(kind)
                limit = MAX_RECORD_BYTES if self._path else size_limit(name)
                cut = self._scanner.cut(tag, parent.tag.name, sibling, limit)
                yield self._item(cut, tag, kind, limit)
                return
            if name == "recordData" and not child:
                yield from self._unpack(self._scanner.cut(tag, parent.tag.name), tag)
                return
            if self._envelope_part(tag, name):
                return
        if namespace in DC_NAMESPACES or (not namespace and prefix in (b"dc", b"dcterms")):
            parent.dublin_core.append(name.lower())
            del parent.dublin_core[2:]
            self._scanner.held = None if parent.holds_records else parent.tag.offset
        if not tag.empty and name not in ("br", "hr"):
            self._enter(_Open(tag, name, namespaces, parent.ignored))
        elif name in _COLLECTIONS and len(self._open) == 1:
            self._understood = True

    def _kind(self, tag: Tag, name: str, namespace: str, child: str) -> str | None:
        parent = self._open[-1].name
        kind = kind_of(name, namespace, child)
        is_listed = child == "header" or namespace == OAI or parent in _LISTS
        if name == "record" and is_listed and not kind and (not self._path or self._is_oai(child)):
            return "oai"
        if self._path:
            names = [each.name for each in self._open[1:]]
            return "other" if self._path.matches([*names, name]) else None
        if kind or (len(self._open), tag.name) in self._record_tags:
            return kind or "other"
        return "other" if parent == "recordData" and name not in _COLLECTIONS else None

    def _is_oai(self, child: str) -> bool:
        """A user's own ``record`` may have a ``header`` too, so that alone is not enough."""
        return self._open[-1].name in _LISTS or (
            child == "header" and self._path is not None and self._path.last != "record"
        )

    def _enter(self, element: _Open) -> None:
        if len(self._open) > MAX_DEPTH:
            raise ReadError(
                f"{self._reading.name} nests elements more than {MAX_DEPTH} deep at byte "
                f"{element.tag.offset}, which is the limit. Look there for missing end tags."
            )
        parent = self._open[-1]
        if element.name in _ENVELOPES:
            self._understood = True
        elif element.name in _SRU_EXTRAS:
            element.ignored = True
        elif element.name in _OTHER_VERBS and parent.name == "OAI-PMH":
            element.ignored = True
            self._say(f"is an answer to {element.name}, which holds no records.")
        self._open.append(element)

    def _envelope_part(self, tag: Tag, name: str) -> bool:
        """Take in what an envelope says of itself, if `tag` begins such a part."""
        where = (self._open[-1].name, name)
        if where not in (
            ("OAI-PMH", "request"),
            ("OAI-PMH", "error"),
            ("diagnostics", "diagnostic"),
        ):
            return False
        data = self._scanner.cut(tag, self._open[-1].tag.name).data[:4096].decode(errors="ignore")
        text = clean_text(unescape(re.sub(r"<!\[CDATA\[|\]\]>|<[^<>]*>", " ", data)))
        if name == "request":
            url = re.split(r"[?&]verb=", text)[0]
            self._base_url = url if is_web_link(url) else None
        elif code := _ERROR_CODE.search(tag.attributes):
            self._say(f"holds the OAI-PMH error {code[1].decode()} and no records. {text}".strip())
        else:
            self._say(f"holds an error from the server: {text}")
        return True

    def _close(self, tag: Tag) -> Iterator[Item]:
        if not any(each.tag.name == tag.name for each in reversed(self._open)):
            yield from self._orphan(tag)
            return
        while (element := self._open.pop()).tag.name != tag.name:
            self._open[-1].holds_records |= element.holds_records
        if element.ignored:
            return
        if element.holds_records:
            self._open[-1].holds_records = True
            if len(self._strays) < _MOST_NAMES:
                self._strays += element.strays
        elif is_dublin_core(element.dublin_core) and not self._path:
            data = self._scanner.since(element.tag.offset)
            cut = Cut(data or b"", element.tag.offset, too_large=data is None)
            yield self._item(cut, element.tag, "other")
        elif element.has_children:
            self._note_stray(element)
        elif element.name in _COLLECTIONS and len(self._open) == 1:
            self._understood = True

    def _orphan(self, end_tag: Tag) -> Iterator[Item]:
        """What stands before an end tag that closes nothing, if it is that of a record."""
        name = end_tag.name.rpartition(b":")[2].decode()
        if kind_of(name, "", "leader") or (len(self._open), end_tag.name) in self._record_tags:
            lost = self._scanner.since(self._last_end) or b""
            if lost.count(b"<") > 1:
                item = self._item(Cut(lost.strip(), self._last_end), end_tag, "other")
                yield item._replace(problem="the record's start tag is missing or damaged")
            self._last_end = self._scanner.offset

    def _note_stray(self, element: _Open) -> None:
        path = "/".join([*(each.name for each in self._open[1:]), element.name])
        if len(self._candidates) < _MOST_NAMES and element.name != "diagnostics":
            self._open[-1].strays[element.name] += 1
            self._candidates[path] += 1

    def _unpack(self, cut: Cut, tag: Tag) -> Iterator[Item]:
        """The records in an SRU ``recordData`` that is packed as a string."""
        item = self._item(cut, tag, "packed")
        unpacked = [] if item.problem else _packed_items(cut.data, self._reading)
        problem = item.problem or "the SRU record holds no XML that can be read"
        for each in unpacked or [item._replace(problem=problem)]:
            yield each._replace(position=item.position)

    def _item(self, cut: Cut, tag: Tag, kind: str, limit: int = MAX_RECORD_BYTES) -> Item:
        self._count += 1
        self._scanner.held = None
        self._last, self._last_end = cut, self._scanner.offset
        self._understood = self._open[-1].holds_records = True
        if kind != "packed" and not tag.closing and len(self._record_tags) < 100:
            self._record_tags.add((len(self._open), tag.name))
        position = f"{self._reading.name}, record {self._count} (byte {cut.offset})"
        data = cut.data if tag.closing else self._standalone(cut.data, tag, kind)
        repairs = ("embedded-files-dropped",) if cut.lightened else ()
        if kind == "oai":
            item = read_piece(
                Piece(data, cut.offset, cut.closed), position, self._base_url, repairs
            )
        else:
            problem = None if cut.closed else "the record breaks off before its end tag"
            item = Item(Original("xml", data), position, None, repairs, problem)
        if cut.too_large and item.original:
            return item._replace(problem=f"the record is over the limit of {limit >> 20} MiB")
        return item

    def _standalone(self, data: bytes, tag: Tag, kind: str) -> bytes:
        """A record with the namespaces and entities that it inherits."""
        inherited = b""
        for prefix, uri in self._open[-1].namespaces.items():
            name = b"xmlns:" + prefix if prefix else b"xmlns"
            needed = prefix + b":" in data if prefix else kind == "oai" or uri[1:-1] != OAI.encode()
            if needed and not (
                name in tag.attributes and prefix in dict(_DECLARATION.findall(tag.attributes))
            ):
                inherited += b" %b=%b" % (name, uri)
        if inherited and data:
            data = b"<" + tag.name + inherited + data[len(tag.name) + 1 :]
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        return self._entities.with_declarations(data, self._scanner.offset)

    def _say(self, message: str) -> None:
        self._reading.notify(f"{self._reading.name} {message}")

    def _finish(self) -> None:
        name = self._reading.name
        if self._strays:
            kinds = ", ".join(f"{count:,} <{tag}>" for tag, count in self._strays.most_common(5))
            self._say(f"has other elements beside its records, which were not read: {kinds}.")
        if not self._understood and self._root not in _COLLECTIONS + _ENVELOPES:
            raise self._unknown()
        unclosed = [
            e for e in self._open[1:] if e.holds_records or e.name in _ENVELOPES + _COLLECTIONS
        ]
        accounted = self._last and not self._last.closed and self._last_end == self._scanner.offset
        if unclosed and not accounted and (self._understood or not self._candidates):
            raise ReadError(
                f"{name} is cut off: <{unclosed[0].name}> is never closed. Records read before "
                f"the cut: {self._count:,}. Get the whole file and run the command again."
            )
        if not self._understood:
            raise self._unknown()

    def _unknown(self) -> ReadError:
        name = self._reading.name
        if not self._root:
            return ReadError(f"{name} has no XML elements. Check that it is whole, and is XML.")
        if self._root.lower() == "html":
            return ReadError(
                f"{name} is a web page, not records. A server may have sent it in place of the "
                "file: open it in a browser to see what it says."
            )
        repeated = [path for path, count in self._candidates.items() if count > 1]
        paths = repeated or [path for path in self._candidates if path.count("/") == 1]
        if not repeated and len(paths) != 1:
            paths = [self._root]
        guess = min(paths, key=lambda path: (path.count("/"), -self._candidates[path]))
        if self._path:
            return UnknownXmlError(
                f"{name} has no element at the mapping's record path "
                f'{self._reading.record_path!r}. Try record = "{guess}".',
                guess,
            )
        return UnknownXmlError(
            f"{name} is XML (<{self._root}>) of a kind that no built-in mapping reads; its records "
            f"seem to be {guess}. Run `gateway mapping start FILE > mine.toml`, edit that draft, "
            "and add `--mapping mine.toml`.",
            guess,
        )
