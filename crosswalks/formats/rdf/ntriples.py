"""The N-Triples and N-Quads parser, which reads by lines so that a bad one loses no other."""

import re
from collections.abc import Iterator
from typing import TextIO

from crosswalks.formats.rdf.terms import BROKEN, Batch, Triple
from crosswalks.readers.base import MAX_RECORD_BYTES, ReadError, Reading
from schemas import Item, Original

_IRI = r"<[^>]*+>"
_NODE = rf"{_IRI}|_:(?:[^\s<\".]++|\.++(?=[^\s<\".#]))++"
_LITERAL = r'"(?:[^"\\]++|\\.)*+"(?:@[\w-]++|\^\^<[^>"]*+>)?'
match_triple = re.compile(
    rf"\s*+({_NODE})\s*+({_IRI})\s*+({_LITERAL}|{_NODE})\s*+(?:(?:{_NODE})\s*+)?\.\s*+(?:#.*+\s*+)?"
).fullmatch
_SUBJECT = re.compile(rf"\s*+({_NODE})\s")


def parse_ntriples(text: TextIO, reading: Reading) -> Iterator[Batch | Item]:
    triples: list[Triple] = []
    number = start = 0
    subject = ""
    while line := text.readline(MAX_RECORD_BYTES):
        number += 1
        if match := match_triple(line):
            triple: Triple = match.groups()  # type: ignore[assignment]
        elif len(line) == MAX_RECORD_BYTES:
            yield Batch(triples, start)
            raise ReadError(
                f"{reading.name}, line {number} is longer than the limit of "
                f"{MAX_RECORD_BYTES >> 20} MB. Check that the file is N-Triples."
            )
        elif line.lstrip()[:1] in ("", "#"):
            continue
        elif match := _SUBJECT.match(line):
            triple = match[1], BROKEN, f"{number} {line.strip()}"
        else:
            yield broken_line(f"{number} {line.strip()}", reading)
            continue
        if triple[0] != subject or len(triples) > 1000:
            yield Batch(triples, start)
            triples, subject, start = [], triple[0], number
        triples.append(triple)
    yield Batch(triples, start)


def broken_line(numbered: str, reading: Reading, record: bytes = b"") -> Item:
    """The item for a line that is no triple, with the rest of its `record` if it has one."""
    number, _, line = numbered.partition(" ")
    return Item(
        Original("ntriples", record + line.encode() + b"\n"),
        f"{reading.name}, line {number}",
        problem=f"Line {number} is not a triple. Correct it and import the file again: {line:.200}",
    )
