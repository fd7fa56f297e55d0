"""A streaming scanner that finds tags and the ends of elements in a large XML file.

It works on bytes and judges nothing. A streaming parser would stop for good at the first fault;
this way each record is parsed strictly by itself, and a broken one costs only itself.
"""

import re
from functools import lru_cache
from typing import BinaryIO, NamedTuple

from crosswalks.readers.base import MAX_RECORD_BYTES
from crosswalks.readers.streams import CHUNK_BYTES

_LOOKAHEAD = 64 * 1024
_LOOKBACK = 256 * 1024
_NAME = rb"[A-Za-z_\x80-\xff][^\s/<>]*+"
_TAG = re.compile(
    rb"<(?:(/?)(%b)((?:[^<>\"']++|\"[^<\"]*+\"|'[^<']*+')*+|[^<>]*+)>" % _NAME
    + rb"|(!--|!\[CDATA\[|\?xml\s|!DOCTYPE\s[^\[<>]*+(?:\[(?:(?!<!DOCTYPE).){0,65000}?\]\s*)?>))",
    re.DOTALL,
)
_FIRST_CHILD = re.compile(rb"(?:\s++|<!--.*?-->)*+<(%b)" % _NAME, re.DOTALL)
_CLOSERS = {b"!--": b"-->", b"![CDATA[": b"]]>"}
_EMBEDDED_FILE = re.compile(rb"((?:binaryContent|binData)\s*>)[^<]{65536,}")


class Tag(NamedTuple):
    name: bytes
    """With its prefix. A declaration is named ``?xml`` or ``!DOCTYPE``."""
    attributes: bytes
    closing: bool
    empty: bool
    offset: int


class Cut(NamedTuple):
    """An element's bytes."""

    data: bytes
    offset: int
    closed: bool = True
    too_large: bool = False
    """If so, `data` is only the beginning."""
    lightened: bool = False
    """Whether embedded files were left out to bring it within the limit."""


class Scanner:
    """Reads a buffered stream of UTF-8 once, holding little more than one record at a time."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._window = b""
        self._base = 0
        self._at = 0
        self._ended = False
        self._limit = MAX_RECORD_BYTES
        self._flat: set[bytes] = set()
        self.held: int | None = None
        """An offset that `since` may yet be asked for."""

    @property
    def offset(self) -> int:
        return self._base + self._at

    def next_tag(self) -> Tag | None:
        """The next tag outside comments and CDATA sections, or None at the end."""
        while True:
            if self._at > 4 * _LOOKBACK or len(self._window) - self._at < _LOOKAHEAD:
                self._slide()
            match = _TAG.search(self._window, self._at)
            if not self._ended and (not match or match.start() > len(self._window) - _LOOKAHEAD):
                self._at = match.start() if match else len(self._window) - _LOOKAHEAD
                self._slide()
                continue
            if not match:
                return None
            self._at = match.end()
            slash, name, attributes, special = match.groups()
            offset = self._base + match.start()
            if name:
                return Tag(name, attributes, bool(slash), attributes.endswith(b"/"), offset)
            if special not in _CLOSERS:
                return Tag(special.split()[0], match[0], False, True, offset)
            while (after := self._past_verbatim(special, self._at, self._at)) is None:
                self._extend()
            self._at = after

    def first_child(self) -> bytes:
        """The name of the element that follows at once, if one does."""
        match = _FIRST_CHILD.match(self._window, self._at, self._at + 4096)
        return match[1] if match else b""

    def since(self, offset: int) -> bytes | None:
        """The bytes from `offset` to here, if the window still holds them."""
        return self._window[offset - self._base : self._at] if offset >= self._base else None

    def cut(
        self,
        tag: Tag,
        parent: bytes,
        sibling: re.Pattern[bytes] | None = None,
        limit: int = MAX_RECORD_BYTES,
    ) -> Cut:
        """The element that `tag`, the last one read, begins.

        `sibling` matches what follows a start tag of the same name that cannot be a descendant,
        and so shows that this element lacks its end tag.
        """
        self._limit = limit
        start = tag.offset - self._base
        lightened = False
        found = (self._at, True) if tag.empty else self._find_end(tag.name, start, sibling)
        while found is None:
            if len(self._window) - start > self._limit:
                if not self._drop_embedded_files():
                    return self._skip(tag, start)
                lightened = True
            self._extend()
            found = self._find_end(tag.name, start, sibling)
        end, closed = found
        if not closed and parent and parent != tag.name:
            resumes = self._window.find(b"</%b>" % parent, self._at, end)
            end = end if resumes < 0 else resumes
        self._at = end
        data = self._window[start:end]
        if lightened or len(data) > self._limit:
            data, lightened = _EMBEDDED_FILE.sub(rb"\1", data), True
        if len(data) > self._limit:
            return Cut(data[:_LOOKAHEAD], tag.offset, closed, too_large=True)
        return Cut(data, tag.offset, closed, lightened=lightened)

    def _find_end(
        self, name: bytes, start: int, sibling: re.Pattern[bytes] | None
    ) -> tuple[int, bool] | None:
        """Where the element ends and whether with its end tag; None if more must be read."""
        window, search = self._window, _boundaries(name).search
        at, depth, first_inner = self._at, 1, None
        while match := search(window, at):
            at = match.end()
            if match[2]:
                if (after := self._past_verbatim(match[2], at, start)) is None:
                    return None
                at = after
            elif match[1]:
                depth -= 1
                if not depth:
                    return at, True
            elif not match[0].endswith(b"/>"):
                if sibling.match(window, at) if sibling else name in self._flat:
                    return match.start(), False
                depth += 1
                first_inner = first_inner or match.start()
        if not self._ended and len(window) - start <= self._limit:
            return None
        if first_inner and not sibling:
            # What looked like descendants were the following records. Do not look so far again.
            self._flat.add(name)
            return first_inner, False
        return (len(window), False) if self._ended else None

    def _past_verbatim(self, opener: bytes, at: int, start: int) -> int | None:
        """The end of a comment or CDATA section; `at` if it was left open; None to read more."""
        window, closer = self._window, _CLOSERS[opener]
        again = window.find(b"<" + opener, at)
        end = window.find(closer, at, len(window) if again < 0 else again)
        if end >= 0:
            return end + len(closer)
        return at if again >= 0 or self._ended or len(window) - start > self._limit else None

    def _drop_embedded_files(self) -> bool:
        window = self._window[: self._at] + _EMBEDDED_FILE.sub(rb"\1", self._window[self._at :])
        dropped = len(self._window) - len(window)
        self._window = window
        self._base += dropped
        return dropped > MAX_RECORD_BYTES // 16

    def _skip(self, tag: Tag, start: int) -> Cut:
        beginning = self._window[start : start + _LOOKAHEAD]
        closing = re.compile(rb"</%b\s*>" % re.escape(tag.name))
        self._at = start + self._limit - 1024
        while not (match := closing.search(self._window, self._at)) and not self._ended:
            self._at = len(self._window) - 1024
            self._slide()
        self._at = match.end() if match else len(self._window)
        return Cut(beginning, tag.offset, match is not None, too_large=True)

    def _slide(self) -> None:
        if not self._ended:
            done = max(self._at - _LOOKBACK, 0)
            if self.held is not None and self.offset - self.held <= MAX_RECORD_BYTES:
                done = max(min(done, self.held - self._base), 0)
            self._window = self._window[done:]
            self._base += done
            self._at -= done
            if len(self._window) - self._at < 2 * _LOOKAHEAD:
                self._extend()

    def _extend(self) -> None:
        """Read on. Doubling keeps the rescanning of one large record linear."""
        if self._ended:
            return
        ahead = len(self._window) - self._at
        wanted = max(min(ahead, self._limit - ahead), CHUNK_BYTES)
        more = self._stream.read(wanted)
        self._window += more
        self._ended = len(more) < wanted


@lru_cache(maxsize=64)
def _boundaries(name: bytes) -> re.Pattern[bytes]:
    return re.compile(rb"<(?:(/?)%b(?=[\s/>])[^<>]*+>|(!--|!\[CDATA\[))" % re.escape(name))
