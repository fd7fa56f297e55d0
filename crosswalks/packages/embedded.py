"""Taking Base64 files out of FOXML and METS as they stream past, whatever their size."""

import base64
import binascii
import io
import os
import re
from collections.abc import Iterator
from hashlib import sha256
from tempfile import TemporaryFile
from typing import IO, BinaryIO

from crosswalks.formats.xml.element_values import Element
from crosswalks.packages.trees import Opener, PackageError
from crosswalks.readers.streams import CHUNK_BYTES, chunks_of, stream_of

_PREFIX = rb"(?:[\w.-]{1,40}:)?"
_START = re.compile(
    rb"<%b(?:binaryContent|FContent[^<>]{0,200}>\s{0,200}<%bbinData)\s{0,20}>" % (_PREFIX, _PREFIX)
)
_LONGEST_START = 600
_SPACE = re.compile(rb"&#(?:1[03]|x[ADad]);")
_MARK = "SHA256"
_DAMAGED = "damaged"
# A description may be encoded too, and has to stay where a mapping finds it.
_MOST_KEPT = 1024 * 1024
_DESCRIPTION = re.compile(rb"loc\.gov/(mods|MARC)|purl\.org/dc|info:fedora/|xacml|datacite|<mods")


class Embedded:
    """The files of one XML stream. Each leaves an empty element that bears its SHA-256."""

    def __init__(self) -> None:
        self._spool: IO[bytes] | None = None
        self._places: dict[str, tuple[int, int]] = {}

    def close(self) -> None:
        if self._spool:
            self._spool.close()

    def without_files(self, stream: BinaryIO) -> BinaryIO:
        return stream_of(self._filtered(chunks_of(stream)))

    def opener(self, element: Element, name: str) -> Opener:
        def open_file() -> BinaryIO:
            if place := self._places.get(element.get(_MARK, "")):
                return stream_of(self._chunks(*place))
            try:
                if not element.get(_MARK):
                    encoded = "".join((element.text or "").split())
                    return io.BytesIO(base64.b64decode(encoded, validate=True))
            except ValueError:
                pass
            raise PackageError(f"The Base64 content of {name} is damaged or missing.")

        return open_file

    def _chunks(self, start: int, end: int) -> Iterator[bytes]:
        for at in range(start, end, CHUNK_BYTES):
            if self._spool:
                self._spool.seek(at)
                yield self._spool.read(min(CHUNK_BYTES, end - at))

    def _filtered(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        window = b""
        while True:
            if start := _START.search(window):
                yield window[: start.end() - 1]
                replacement, window = self._take(window[start.end() :], chunks)
                yield replacement
            elif chunk := next(chunks, b""):
                yield window[:-_LONGEST_START]
                window = window[-_LONGEST_START:] + chunk
            else:
                yield window
                return

    def _take(self, window: bytes, chunks: Iterator[bytes]) -> tuple[bytes, bytes]:
        """Spool one file. Gives the rest of its start tag, and what was read beyond its text."""
        while len(window) < _LONGEST_START and (more := next(chunks, b"")):
            window += more
        if window.lstrip().startswith(b"<!"):
            return b">", window
        spool = self._spool = self._spool or TemporaryFile()  # noqa: SIM115
        start, digest, held, sound = spool.seek(0, os.SEEK_END), sha256(), b"", True
        while True:
            text, bracket, rest = window.partition(b"<")
            window = b"" if bracket else next(chunks, b"")
            held = _SPACE.sub(b"", held + text).translate(None, b" \t\r\n")
            # The last few may be half a quantum, or half a character reference.
            whole = max(len(held) - 8, 0) // 4 * 4 if window else len(held)
            try:
                # Fedora encodes in blocks, so there may be padding in the middle.
                for block in re.findall(rb"[^=]+=*", held[:whole]):
                    data = binascii.a2b_base64(block, strict_mode=True)
                    digest.update(data)
                    spool.write(data)
            except binascii.Error:
                sound = False
            held = held[whole:]
            if not window:
                break
        end, mark = spool.tell(), digest.hexdigest() if sound else _DAMAGED
        if sound and end - start <= _MOST_KEPT:
            data = b"".join(self._chunks(start, end))
            if data.lstrip(b"\xef\xbb\xbf \t\r\n")[:1] == b"<" and _DESCRIPTION.search(data[:2000]):
                return b">" + base64.b64encode(data), bracket + rest
        if sound:
            self._places[mark] = (start, end)
        return f' {_MARK}="{mark}">'.encode(), bracket + rest
