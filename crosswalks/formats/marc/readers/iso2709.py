"""The ISO 2709 reader. It splits at terminators and leaders, so a wrong length loses nothing."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.formats.marc.encoding_detection import split_with_encodings
from crosswalks.readers.base import MAX_RECORD_BYTES, Reader, Reading
from schemas import Item, Original

_END = b"\x1d"
_PADDING = b" \t\r\n\x00\x1a\x1e\xef\xbb\xbf"
_LEADER = re.compile(rb"[\d ]{5}[ -~]{7}[\d ]{5}[ -~\x00]{7}(?:[ -~]{3}\d{9}|\x1e)")
_DAMAGED_LEADER = re.compile(rb".{19,29}?(?:[ -~]{3}\d{9})++\x1e", re.DOTALL)
# Within other bytes, only a leader whose base address proves right is believed.
_INNER_LEADER = re.compile(rb"(?=\d{5}[a-z ][a-zA-Z ][ -~]{5}(\d{5})[ -~]{7}\w{3}\d{9})")

_Frame = tuple[int, bytes, tuple[str, ...], str | None]
"""A record's offset, bytes, repairs and problem."""


def _recognises(head: bytes) -> bool:
    if b"\x1e" not in head:
        return bool(_LEADER.match(head)) and head[24:60].isdigit()
    return _begins_record(head.lstrip(_PADDING[1:])) or any(_inner_leaders(head))


def _begins_record(data: bytes) -> bool:
    return bool(_LEADER.match(data) or _DAMAGED_LEADER.match(data))


def _inner_leaders(data: bytes) -> Iterator[int]:
    for match in _INNER_LEADER.finditer(data, 1):
        start, base = match.start(), int(match[1])
        if base % 12 == 1 and data.find(b"\x1e", start, start + base) == start + base - 1:
            yield start


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    return split_with_encodings(stream, reading, _items)


def _items(chunks: Iterator[bytes], name: str) -> Iterator[Item]:
    for number, (offset, data, repairs, problem) in enumerate(_frames(chunks), 1):
        position = f"{name}, record {number} (byte {offset})"
        yield Item(Original("iso2709", data, None), position, None, repairs, problem)


def _frames(chunks: Iterator[bytes]) -> Iterator[_Frame]:
    held_offset, held = 0, b""
    for offset, piece in _pieces(chunks):
        if held:
            # A record that is shorter than it says may go on after a terminator in its text.
            if held[:5] == b"%05d" % (len(held) + len(piece)) and not _begins_record(piece):
                yield held_offset, held[:-1] + b" " + piece, ("record-terminator",), None
                held = b""
                continue
            yield from _untangle(held_offset, held)
            held = b""
        record = piece.lstrip(b"\r\n")
        offset += len(piece) - len(record)
        if record[:5] == b"%05d" % len(record) and record.endswith(b"\x1e\x1d"):
            yield offset, record, (), None
        else:
            held_offset, held = offset, record
    yield from _untangle(held_offset, held)


def _pieces(chunks: Iterator[bytes]) -> Iterator[tuple[int, bytes]]:
    """The file cut after each record terminator, or at leaders where terminators fail to come."""
    offset, rest = 0, b""
    for chunk in chunks:
        data, start = rest + chunk, 0
        # Searching is many times faster than splitting, which looks at one byte at a time.
        while end := data.find(_END, start) + 1:
            yield offset + start, data[start:end]
            start = end
        offset, rest = offset + start, data[start:]
        if len(rest) > MAX_RECORD_BYTES:
            cut = max(_inner_leaders(rest), default=len(rest))
            yield offset, rest[:cut]
            offset, rest = offset + cut, rest[cut:]
    yield offset, rest


def _untangle(offset: int, piece: bytes) -> Iterator[_Frame]:
    """The records in a piece of the wrong length: there may be none, or several run together."""
    starts = [0, *_inner_leaders(piece)]
    for start, end in zip(starts, [*starts[1:], len(piece)], strict=True):
        part = piece[start:end]
        if not part.strip(_PADDING + _END):
            continue
        data = part.lstrip(_PADDING)
        if not _begins_record(data) and _begins_record(blank_length := part.lstrip(_PADDING[1:])):
            data = blank_length
        yield offset + start + len(part) - len(data), *_examine(data)


def _examine(data: bytes) -> tuple[bytes, tuple[str, ...], str | None]:
    if len(data) > MAX_RECORD_BYTES:
        limit = f"No record ends within {MAX_RECORD_BYTES // 2**20} MiB, the limit for one record."
        return data[:MAX_RECORD_BYTES], (), limit
    if not _begins_record(data[:4096].replace(b"\r", b"").replace(b"\n", b"")):
        if data[:5].isdigit() and not data.endswith(_END):
            return data, (), _cut_off(data)
        return data, (), f"These {len(data)} bytes do not begin with a leader and a directory."
    if data.endswith(_END):
        return data, (), None
    whole = data.rstrip(b" \r\n\x00\x1a")
    entries = (whole.find(b"\x1e") - 24) // 12
    if whole.endswith(b"\x1e") and whole.count(b"\x1e") > entries:
        return whole + _END, ("record-terminator",), None
    return data, (), _cut_off(data)


def _cut_off(data: bytes) -> str:
    of = f" of {int(data[:5])}" if data[:5].isdigit() else ""
    return f"The record is cut off after {len(data)}{of} bytes. Export or copy the file again."


READER = Reader("iso2709", _recognises, _split)
