"""Detection and readers of the four RDF syntaxes. Each gives its records as N-Triples."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.formats.rdf.ntriples import match_triple, parse_ntriples
from crosswalks.formats.rdf.rdfxml_stream import parse_rdfxml
from crosswalks.formats.rdf.record_splitting import cut
from crosswalks.readers.base import Reader, Reading
from crosswalks.readers.decoding import open_text, open_utf8
from crosswalks.readers.streams import look_ahead
from schemas import Item
from schemas.xml_repair import find_root

_DECLARED = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_JSONLD_KEYWORD = re.compile(rb'"@(?:context|graph|id)"\s*:')
_GAP = rb"(?:\s++|#[^\r\n]*+)*+"
_TURTLE = re.compile(
    rb"%(gap)b(?:@(?:prefix|base)[\s#:<]|(?i:prefix(?=[\s#:])%(gap)b[\w.\x80-\xff-]*:|base)%(gap)b<"
    rb"|(?:<[^<>\s]*:[^<>\s]*>|_:\S+|\[\s*\]?)%(gap)b"
    rb"(?:a%(gap)b<|<[^<>\s]+://[^<>\s]+>%(gap)b(?:[<\"'_\[(\d+-]|true|false)))" % {b"gap": _GAP}
)
# What a line of Turtle may have and one of N-Triples never has.
_ONLY_IN_TURTLE = re.compile(
    r"(?i:\s*@?(?:prefix|base)\b)|.*[;,\[]\s*$|\s*(?:<[^<>]*>|_:\S+)\s*"
    r"(?:a\s*<|<[^<>]*>\s*(?:[\[(]|(?:[+-]?[\d.]+|true|false)\s*\.\s*$))"
)


def _is_rdfxml(head: bytes) -> bool:
    root = find_root(head) if head.lstrip()[:1] == b"<" else None
    if root is None:
        return False
    name = root[1].rpartition(b":")[2]
    return name == b"RDF" or (name == b"Description" and b"22-rdf-syntax-ns#" in root[2])


def _is_ntriples(head: bytes) -> bool:
    lines = re.split("[\r\n]+", head.decode(errors="replace"))
    lines = [line for line in lines[: -1 if len(head) > 60_000 else None] if line.strip()]
    lines = [line for line in lines if not line.lstrip().startswith("#")][:200]
    sound = sum(match_triple(line) is not None for line in lines)
    in_turtle = any(_ONLY_IN_TURTLE.match(line) and not match_triple(line) for line in lines)
    return sound * 2 >= len(lines) > 0 and not in_turtle


def _is_turtle(head: bytes) -> bool:
    return _TURTLE.match(head) is not None


def _is_jsonld(head: bytes) -> bool:
    return head.lstrip()[:1] in (b"{", b"[") and _JSONLD_KEYWORD.search(head) is not None


def _split_rdfxml(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    head, stream = look_ahead(stream, 1024)
    declared = _DECLARED.search(head)
    utf8 = open_utf8(stream, reading, declared[1].decode() if declared else None)
    return cut(parse_rdfxml(utf8, reading), reading)


def _split_ntriples(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    return cut(parse_ntriples(open_text(stream, reading), reading), reading)


def _split_turtle(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    from crosswalks.formats.rdf.turtle import (
        parse_turtle,  # Recognising a file must not load pyoxigraph.
    )

    return cut(parse_turtle(open_text(stream, reading), reading), reading)


def _split_jsonld(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    from crosswalks.formats.rdf.jsonld import parse_jsonld

    return cut(parse_jsonld(open_text(stream, reading), reading), reading)


RDFXML = Reader("rdfxml", _is_rdfxml, _split_rdfxml)
NTRIPLES = Reader("ntriples", _is_ntriples, _split_ntriples)
TURTLE = Reader("turtle", _is_turtle, _split_turtle)
JSONLD = Reader("jsonld", _is_jsonld, _split_jsonld)
