"""Detecting a text file's encoding, and streaming it as UTF-8.

The user's choice comes first, then a byte order mark, then the bytes themselves, and only then
what the file declares, because editors change the encoding and leave the declaration.
"""

import codecs
import io
import re
from collections.abc import Iterator
from itertools import chain
from typing import BinaryIO, TextIO

from crosswalks.readers.base import ReadError, Reading
from crosswalks.readers.streams import chunks_of, look_ahead, stream_of
from schemas.code_pages import CODE_PAGES, guess_code_page
from schemas.errors import nearest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# What is saved under these labels is nearly always the Windows code page that extends them.
_SUPERSETS = {
    "iso8859-1": "cp1252",
    "iso8859-9": "cp1254",
    "koi8-r": "koi8-u",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "shift_jis": "cp932",
    "euc_kr": "cp949",
}
_SAMPLE_BYTES = 512 * 1024
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


def open_text(
    stream: BinaryIO, reading: Reading, declared: str | None = None, newline: str | None = None
) -> TextIO:
    """`stream` as text. Every kind of line end reads as ``\\n`` unless `newline` is ``""``."""
    return io.TextIOWrapper(open_utf8(stream, reading, declared), "utf-8", newline=newline)


def open_utf8(stream: BinaryIO, reading: Reading, declared: str | None = None) -> BinaryIO:
    """`stream` as valid UTF-8 with no mark. A guess is told to `reading.notify`.

    `declared` is the encoding that the file claims, if its format has a way to claim one.
    """
    head, stream = look_ahead(stream, 4096)
    encoding = wide_encoding(head)
    if reading.encoding:
        chosen = codec_name(reading.encoding)
        # "utf-16" leaves the byte order to the file.
        encoding = (encoding or f"{chosen}-le") if chosen in ("utf-16", "utf-32") else chosen
    if head.startswith(codecs.BOM_UTF8):
        stream.read(len(codecs.BOM_UTF8))
    if encoding:
        return stream_of(_transcode(chunks_of(stream), encoding, reading))
    return stream_of(_detect(chunks_of(stream), _believable(declared), reading))


def readable_head(head: bytes) -> bytes:
    """The start of a file with no mark, and as UTF-8 if it was UTF-16 or UTF-32."""
    if encoding := wide_encoding(head):
        head = head.decode(encoding, "ignore").encode()
    return head.removeprefix(codecs.BOM_UTF8)


def wide_encoding(head: bytes) -> str | None:
    """The form of UTF-16 or UTF-32 that `head` begins in, with or without a mark."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    units = min(len(head), 4096) // 4
    a, b, c, d = (head[start : units * 4 : 4].count(0) for start in range(4))
    if units and c == d == units and a < units / 2:
        return "utf-32-le"
    if units and a == b == units and d < units / 2:
        return "utf-32-be"
    # Even Cyrillic or Chinese text has spaces, digits and separators, whose high byte is zero.
    if b + d > max(units / 8, 1) and b + d > 8 * (a + c):
        return "utf-16-le"
    if a + c > max(units / 8, 1) and a + c > 8 * (b + d):
        return "utf-16-be"
    return None


def codec_name(encoding: str) -> str:
    """Python's name for the text encoding that a user asked for."""
    try:
        b"text".decode(encoding, "replace")
    except (LookupError, ValueError):
        hint = nearest(encoding, ["utf-8", "utf-16", "latin-1", *CODE_PAGES])
        raise ReadError(f"There is no text encoding {encoding!r}. {hint}") from None
    return codecs.lookup(encoding).name


def _believable(declared: str | None) -> str | None:
    """The declared code page; None for Unicode, which the bytes prove or disprove alone."""
    try:
        name = codec_name(declared or "ascii")
    except ReadError:
        return None
    if name.startswith("utf") or name == "ascii" or b"<a>".decode(name, "replace") != "<a>":
        return None
    return _SUPERSETS.get(name, name)


def _detect(chunks: Iterator[bytes], declared: str | None, reading: Reading) -> Iterator[bytes]:
    """Passes ASCII on, and decides only at the first byte that tells something."""
    if declared and declared.startswith(("iso2022", "hz")):
        yield from _transcode(chunks, declared, reading)
    for sample in chunks:
        if sample.isascii():
            yield sample
            continue
        while len(sample) < _SAMPLE_BYTES and (more := next(chunks, b"")):
            sample += more
        rest = chain([sample], chunks)
        if _is_mostly_utf8(sample):
            if declared:
                reading.notify(f"{reading.name} declares {declared} but is UTF-8; read as UTF-8.")
            yield from _mend_utf8(rest, declared, reading)
            return
        trusted = declared and declared != "cp1252" and declared not in CODE_PAGES
        encoding = declared if declared and trusted else guess_code_page(sample, declared=declared)
        if encoding != declared:
            reading.notify(
                f"{reading.name} is not {declared or 'UTF-8'}; read as {encoding}, which is a "
                "guess. If letters look wrong, name the encoding with --encoding."
            )
        yield from _transcode(rest, encoding, reading)


def _is_mostly_utf8(sample: bytes) -> bool:
    text, used = codecs.utf_8_decode(sample, "ignore", len(sample) < _SAMPLE_BYTES)
    stray = used - len(text.encode())
    return len(text) - len(text.encode("ascii", "ignore")) > stray or not stray


def _mend_utf8(chunks: Iterator[bytes], fallback: str | None, reading: Reading) -> Iterator[bytes]:
    """UTF-8 as it is, but for stray bytes, as when a row was pasted in from an older file."""
    rest = b""
    told = False
    for chunk in chain(chunks, [b""]):
        data = rest + chunk
        try:
            used = codecs.utf_8_decode(data, "strict", not chunk)[1]
            yield data[:used]
        except UnicodeDecodeError:
            text, used = codecs.utf_8_decode(data, "surrogateescape", not chunk)
            if not told:
                told = True
                strays = re.sub("[^\0-\x7f\udc80-\udcff]", " ", text)
                sample = strays.encode("ascii", "surrogateescape")
                fallback = guess_code_page(sample, declared=fallback)
                reading.notify(
                    f"{reading.name} is UTF-8 with some bytes that are not; "
                    f"those were read as {fallback}, which is a guess."
                )
            yield _decode_strays(text, fallback or "cp1252").encode()
        rest = data[used:]


def _decode_strays(text: str, encoding: str) -> str:
    return _STRAY_BYTES.sub(
        lambda run: run[0].encode("ascii", "surrogateescape").decode(encoding, "replace"), text
    )


def _transcode(chunks: Iterator[bytes], encoding: str, reading: Reading) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("strict")
    for number, chunk in enumerate(chain(chunks, [b""])):
        state = decoder.getstate()
        try:
            text = decoder.decode(chunk, not chunk)
        except UnicodeError:
            reading.notify(
                f"{reading.name} has bytes that mean nothing in {encoding}; each became U+FFFD. "
                "If there are many, name another encoding with --encoding."
            )
            decoder.setstate(state)
            decoder.errors = "replace"
            text = decoder.decode(chunk, not chunk)
        yield (text if number else text.removeprefix("\ufeff")).encode("utf-8", "replace")
