"""Real MARC records multiplied into a catalogue of any size, each with its own title and names.

The work is done on bytes, so a MARC-8 record stays MARC-8.
"""

import random
import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

Fields = list[tuple[bytes, bytes]]

_FIRST_SUBFIELD_A = re.compile(rb"(?<=\x1fa)[^\x1f]*")
_NAME = re.compile(rb"\x1fa([A-Z][a-z]+), ([A-Z][a-z]+)")
_WORD = re.compile(rb"(?<![^ \x1f])[a-z]{4,}(?= )")
_NUMBER = re.compile(rb"\d{5,}")
_NUMBERED = {b"010", b"020", b"024", b"035", b"856"}


class Catalogue:
    """Copies of `files` in which words, names and subjects are drawn from all of `pool`."""

    def __init__(self, files: list[Path], pool: list[Path]) -> None:
        self.models = [record for file in files for record in _records(file)]
        fields = [field for file in pool for _, each in _records(file) for field in each]
        names = [name for tag, data in fields if tag[1:] == b"00" for name in _NAME.findall(data)]
        self.surnames = sorted({surname for surname, _ in names})
        self.forenames = sorted({forename for _, forename in names})
        # Repeats are kept, so that common words and subjects stay common.
        prose = (data for tag, data in fields if tag in (b"245", b"500", b"505", b"520"))
        self.words = [word for data in prose for word in _WORD.findall(data)]
        headings = (_FIRST_SUBFIELD_A.search(data) for tag, data in fields if tag == b"650")
        self.subjects = [match[0] for match in headings if match and _is_plain(match[0])]

    def write(self, path: Path, size: int, first: int = 0) -> Path:
        """`size` records numbered from `first`. The same arguments give the same bytes."""
        dice = random.Random(first)
        with path.open("wb") as file:
            for number in range(first, first + size):
                leader, fields = self.models[number % len(self.models)]
                varied = [(tag, self._vary(tag, data, number, dice)) for tag, data in fields]
                file.write(_assemble(leader, varied))
        return path

    def _vary(self, tag: bytes, data: bytes, number: int, dice: random.Random) -> bytes:
        if tag == b"001":
            return b"b%09d" % number
        if tag == b"245":
            words = b" ".join(dice.choices(self.words, k=3)).capitalize()
            return _FIRST_SUBFIELD_A.sub(lambda old: words + b" " + old[0], data, 1)
        if tag in (b"100", b"700"):
            name = b"%s, %s," % (dice.choice(self.surnames), dice.choice(self.forenames))
            return _FIRST_SUBFIELD_A.sub(lambda _: name, data, 1)
        if tag == b"650":
            return _FIRST_SUBFIELD_A.sub(lambda _: dice.choice(self.subjects), data, 1)
        if tag in _NUMBERED:
            return _NUMBER.sub(lambda old: _shifted(old[0], number), data)
        return data


def _is_plain(text: bytes) -> bool:
    return text.isascii() and b"\x1b" not in text


def _shifted(digits: bytes, number: int) -> bytes:
    """Another number of the same length, so that no cache meets a link or identifier twice."""
    return b"%0*d" % (len(digits), (int(digits) + 7919 * number) % 10 ** len(digits))


def _records(file: Path) -> Iterator[tuple[bytes, Fields]]:
    for record in file.read_bytes().split(b"\x1d")[:-1]:
        directory, *data = record[24:].split(b"\x1e")[:-1]
        tags = (directory[start : start + 3] for start in range(0, len(directory), 12))
        yield record[:24], list(zip(tags, data, strict=True))


def _assemble(leader: bytes, fields: Fields) -> bytes:
    starts = accumulate((len(data) + 1 for _, data in fields), initial=0)
    directory = b"".join(
        b"%s%04d%05d" % (tag, len(data) + 1, start)
        for (tag, data), start in zip(fields, starts, strict=False)
    )
    body = b"\x1e".join([directory, *(data for _, data in fields), b"\x1d"])
    base = 25 + len(directory)
    return b"%05d%s%05d%s%s" % (24 + len(body), leader[5:12], base, leader[17:], body)
