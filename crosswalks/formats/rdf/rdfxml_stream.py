"""Streaming an RDF/XML file by top-level nodes, so that a bad one loses no other."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.formats.rdf.rdfxml import RdfXmlParser
from crosswalks.formats.rdf.terms import MAX_NODE_BYTES, Batch
from crosswalks.readers.base import ReadError, Reading
from crosswalks.readers.streams import CHUNK_BYTES
from schemas import Item, Original
from schemas.xml_repair import DOCTYPE, START_TAG, VERBATIM, XmlError, parse_repaired, parse_strict

MAX_ENTITY_LENGTH = 2000

_OPENING = re.compile(
    rb"<(/?)([A-Za-z_\x80-\xff][^\s<>/]*+)|<!--|<!DOCTYPE\s|<\?",
)
_ENTITY = re.compile(rb"""<!ENTITY\s+([\w.\-]+)\s+["']""")
_ENDS = {b"<!--": re.compile(rb"<!--.*?-->", re.DOTALL), b"<?": re.compile(rb"<\?[^>]*>")}
_ANY_TAG = re.compile(rb"<[^<>]*+>?")


def parse_rdfxml(stream: BinaryIO, reading: Reading) -> Iterator[Batch | Item]:
    """`stream` is UTF-8. It may hold several documents, one after another."""
    source = _Source(stream, reading)
    parser, documents = RdfXmlParser(), 0
    prolog = opening = closing = b""
    while found := source.next_markup():
        line, (is_end, name) = source.line, found.groups()
        if name is None:
            markup = source.take_through(_ENDS.get(found[0], DOCTYPE))
            if markup.startswith(b"<!DOCTYPE") and b"<!ENTITY" in markup:
                prolog = _checked_entities(markup, reading)
        elif is_end:
            if source.take_tag().rstrip(b"> \t\r\n") == closing[:-1]:
                opening = closing = b""
        elif name.rpartition(b":")[2] == b"RDF":
            parser = RdfXmlParser(documents := documents + 1)
            tag = source.take_tag()
            opening, closing = (b"", b"") if tag.endswith(b"/>") else (tag, b"</%b>" % name)
        else:
            data = prolog + opening + source.take_element(name, closing) + closing
            yield _parsed(parser, data, line, reading)
    if closing and not source.ended_in_element:
        raise ReadError(
            f"{reading.name} breaks off at line {source.line}, before {closing.decode()}. "
            "Get a whole copy and import it again."
        )


def _parsed(parser: RdfXmlParser, data: bytes, line: int, reading: Reading) -> Batch | Item:
    try:
        try:
            element, repairs = parse_strict(data), tuple[str, ...]()
        except XmlError:
            element, repairs = parse_repaired(data)
    except XmlError as error:
        cause = re.sub(r",? line \d+(?:, column \d+)?", "", str(error))
        return Item(
            Original("xml", data),
            f"{reading.name}, line {line}",
            problem=f"The description is {cause}. Correct it and import the file again.",
        )
    return Batch(parser.parse(element), line, repairs)


def _checked_entities(doctype: bytes, reading: Reading) -> bytes:
    """Entities abbreviate namespaces. Each node is parsed anew, so none may be large."""
    uses = b"".join(b"<e>&%b;</e>" % name for name in _ENTITY.findall(doctype))
    try:
        expanded = parse_strict(b"%b<all>%b</all>" % (doctype, uses))
        if len(doctype) < 65536 and all(
            sum(map(len, each.itertext())) + len(each) * 4 <= MAX_ENTITY_LENGTH for each in expanded
        ):
            return doctype
    except XmlError:
        pass
    raise ReadError(
        f"{reading.name} declares entities that are malformed or pass the limits of "
        f"{MAX_ENTITY_LENGTH:,} characters each and 64 KB in all. Save it without them."
    )


class _Source:
    """A window on the stream, from which markup is taken."""

    def __init__(self, stream: BinaryIO, reading: Reading) -> None:
        self._stream, self._name = stream, reading.name
        self._data, self._at = b"", 0
        self._indent = b""
        self.line = 1
        self.ended_in_element = False

    def _more(self) -> bool:
        held = len(self._data) - self._at
        if held > MAX_NODE_BYTES:
            raise ReadError(
                f"{self._name}, line {self.line}: an element is larger than the limit of "
                f"{MAX_NODE_BYTES >> 20} MB. Check that it is closed, or export as N-Triples."
            )
        if more := self._stream.read(max(CHUNK_BYTES, held // 2)):
            self._data, self._at = self._data[self._at :] + more, 0
        return bool(more)

    def _take(self, end: int) -> bytes:
        taken, self._at = self._data[self._at : end], end
        self.line += taken.count(b"\n") or taken.count(b"\r")
        return taken

    def next_markup(self) -> re.Match[bytes] | None:
        """Move to the start of the next tag, comment or declaration."""
        while True:
            found = _OPENING.search(self._data, self._at)
            if (found and len(self._data) - found.end() > 65536) or not self._more():
                break
        if found:
            _, newline, indent = self._take(found.start()).rpartition(b"\n")
            self._indent = newline and newline + indent
        return found

    def take_through(self, pattern: re.Pattern[bytes]) -> bytes:
        while not (match := pattern.match(self._data, self._at)):
            if not self._more():
                return self._take(self._at + 2)
        return self._take(match.end())

    def take_tag(self) -> bytes:
        tag = START_TAG.match(self._data, self._at)
        return self._take(tag.end()) if tag else self.take_through(_ANY_TAG)

    def take_element(self, name: bytes, root_end: bytes) -> bytes:
        """The element that starts here. If it is never closed, up to where the next one starts."""
        tags = re.compile(
            rb"""<(/?)%b(?=[\s/>])(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>|%b|<!\[CDATA\[|<!--"""
            % (re.escape(name), VERBATIM)
        )
        while True:
            end, certain = self._end_of_element(tags)
            if certain or not self._more():
                break
        if not end:
            end = self._data.find(root_end, self._at) if root_end else -1
            self.ended_in_element = end < 0
        return self._take(end if end > self._at else len(self._data))

    def _end_of_element(self, tags: re.Pattern[bytes]) -> tuple[int, bool]:
        depth = sibling = 0
        whole = True
        for tag in tags.finditer(self._data, self._at):
            if tag[1] is None:
                # Text that the window cuts short may hold what looks like an end tag.
                whole = whole and tag[0].endswith(b">")
                continue
            if depth and not tag[1] and not self._follows_start_tag(tag.start()):
                sibling = sibling or tag.start()
                if self._is_next_node(tag.start()):
                    return tag.start(), whole
            depth += -1 if tag[1] else not tag[0].endswith(b"/>")
            if depth <= 0:
                return tag.end(), whole
        return sibling, False

    def _follows_start_tag(self, position: int) -> bool:
        while True:
            start = self._data.rfind(b"<", self._at, position)
            before = self._data[start:position].rstrip()
            if before.endswith(b"-->"):  # A comment may hold what looks like a tag.
                start = self._data.rfind(b"<!--", self._at, position)
            if start < 0 or not before.endswith((b"-->", b"?>")):
                break
            position = start
        return before[:2] != b"</" and before[-1:] == b">" and before[-2:] != b"/>"

    def _is_next_node(self, position: int) -> bool:
        return (
            bool(self._indent)
            and self._data.endswith(self._indent, 0, position)
            and self._data.find(b"parseType", self._at, position) < 0
        )
