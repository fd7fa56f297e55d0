"""The reader of shelf slips: lines such as ``SLIP b1 Lalka``, with a barcode and a title."""

import json
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.readers import Reader, Reading
from crosswalks.readers.decoding import open_text
from schemas import Item, Original


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    for number, line in enumerate(open_text(stream, reading), 1):
        position = f"{reading.name}, line {number}"
        match line.strip().split(maxsplit=2):
            case ["SLIP", barcode, title]:
                data = json.dumps({"id": barcode, "title": title}).encode()
                yield Item(Original("jsonl", data), position)
            case [_, *_]:
                problem = "This is not SLIP, a barcode and a title."
                yield Item(Original("table-unread", line.encode()), position, problem=problem)


SLIPS = Reader("slips", lambda head: head.removeprefix(b"\xef\xbb\xbf")[:5] == b"SLIP ", _split)
