"""The streaming reader of MARC-in-JSON: one object, an array of them, or one a line."""

import json
import re
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.readers.base import MAX_RECORD_BYTES, Reader, Reading
from crosswalks.readers.decoding import open_text
from crosswalks.readers.streams import CHUNK_BYTES
from schemas import Item, Original

_SIGNATURE = re.compile(rb'"leader"\s*:\s*"|"fields"\s*:\s*\[\s*\{\s*"\d{3}"\s*:')
# What may lie between records, including the opening of a wrapper such as {"records": [
_BETWEEN = re.compile(r'(?:[\s,\[\]}\ufeff\x1e\x1a]++|\{\s*"(?!fields")\w+"\s*:\s*\[(?=\s*\{))*+')
_FIRST_KEY = re.compile(r'\{\s*"(\w+)"')
_DECODER = json.JSONDecoder(strict=False)


def _recognises(head: bytes) -> bool:
    return (
        head.lstrip()[:1] in (b"{", b"[") and b'"fields"' in head and bool(_SIGNATURE.search(head))
    )


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    for number, (text, problem) in enumerate(_objects(stream, reading), 1):
        original = Original("marc-json", text.encode())
        yield Item(original, f"{reading.name}, record {number}", problem=problem)


def _objects(stream: BinaryIO, reading: Reading) -> Iterator[tuple[str, str | None]]:
    """The text of each top-level object, with what is wrong with it."""
    source = open_text(stream, reading)
    text, start, exhausted = "", 0, False
    while True:
        start = between.end() if (between := _BETWEEN.match(text, start)) else start
        end, problem = _end_of_object(text, start)
        if end is None and not exhausted and len(text) - start <= MAX_RECORD_BYTES:
            more = source.read(max(CHUNK_BYTES, len(text) - start))
            text, start, exhausted = text[start:] + more, 0, not more
            continue
        if start == len(text):
            return
        if (end or len(text)) - start > MAX_RECORD_BYTES:
            problem = f"The record is larger than {MAX_RECORD_BYTES // 2**20} MiB, the limit."
        elif end is None:
            problem = f"{problem} The file may be cut off."
        yield text[start:end][:MAX_RECORD_BYTES], problem
        start = end or len(text)


def _end_of_object(text: str, start: int) -> tuple[int | None, str | None]:
    """A damaged object ends where the next record begins; None if that is not in sight."""
    try:
        if text.startswith("{", start):
            return _DECODER.raw_decode(text, start)[1], None
        problem = "This is not a JSON object."
    except (ValueError, RecursionError) as error:
        problem = f"The record is not valid JSON ({getattr(error, 'msg', 'nested too deeply')})."
    own_key = first[1] if (first := _FIRST_KEY.match(text, start)) else "leader"
    following = re.compile(rf'\{{\s*"(?:leader|fields|{own_key})"\s*:').search(text, start + 1)
    return following.start() if following else None, problem


READER = Reader("marcjson", _recognises, _split)
