"""The reader of Aleph sequential files, with lines such as ``000000002 24510 L $$aTitle``."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.formats.marc.encoding_detection import split_with_encodings
from crosswalks.formats.marc.lines import items_of_lines
from crosswalks.readers.base import Reader, Reading
from schemas import Item

_LINE = re.compile(rb"\d{9} \w{3}.. \w(?: |$)")


def _recognises(head: bytes) -> bool:
    lines = [line for line in head[:4096].splitlines() if line.strip()][:6]
    return sum(bool(_LINE.match(line)) for line in lines) > len(lines) / 2


def _starts_record(line: bytes, record: list[bytes], after_blank: bool) -> bool:
    if line[:9] != record[0][:9]:
        return bool(_LINE.match(line))
    # Records that are yet to be loaded may all have the same number.
    return line[10:13] == record[0][10:13] and line[10:13] in (b"FMT", b"LDR")


def _items(chunks: Iterator[bytes], name: str) -> Iterator[Item]:
    return items_of_lines(chunks, name, "aleph", _starts_record)


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    return split_with_encodings(stream, reading, _items)


READER = Reader("alephseq", _recognises, _split)
