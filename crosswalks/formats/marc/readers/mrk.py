"""The reader of MarcEdit and MARCMaker text files, with lines such as ``=245  10$aTitle``."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.formats.marc.encoding_detection import split_with_encodings
from crosswalks.formats.marc.lines import items_of_lines
from crosswalks.readers.base import Reader, Reading
from schemas import Item

_LEADERS = (b"=LDR", b"=000")
_FIELD = re.compile(rb"(?:\A|[\r\n])\s{0,8}=(?:LDR|00\d)[ \t]")
_DATA_FIELD = re.compile(rb"[\r\n][ \t]{0,8}=\d{3}[ \t].{0,4}\$")


def _recognises(head: bytes) -> bool:
    if head.lstrip().startswith((b"<", b"{", b"[")):
        return False
    return bool(_FIELD.search(head[:1024]) and (_DATA_FIELD.search(head) or b"=LDR  " in head[:8]))


def _starts_record(line: bytes, record: list[bytes], after_blank: bool) -> bool:
    line = line.lstrip()
    if line.startswith(_LEADERS):
        return after_blank or not record[0].startswith(b"=") or _has(record, _LEADERS)
    # A blank line also turns up within a record, or after every line.
    if not after_blank or not line.startswith(b"=00"):
        return False
    if _has(record, _LEADERS):
        return line.startswith(b"=001") and _has(record, (b"=001",))
    return not record[-1].lstrip().startswith(b"=00")


def _has(record: list[bytes], tags: tuple[bytes, ...]) -> bool:
    return any(line.lstrip().startswith(tags) for line in record[:50])


def _items(chunks: Iterator[bytes], name: str) -> Iterator[Item]:
    return items_of_lines(chunks, name, "mrk", _starts_record)


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    return split_with_encodings(stream, reading, _items)


READER = Reader("mrk", _recognises, _split)
