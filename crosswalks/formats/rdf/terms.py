"""RDF terms, kept in N-Triples spelling so that splitting a graph need not decode them."""

import re
from typing import NamedTuple

Triple = tuple[str, str, str]

_RDF = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#"
TYPE, FIRST, REST, NIL = (f"{_RDF}{name}>" for name in ("type", "first", "rest", "nil"))
MAX_NODE_BYTES = 64 * 1024 * 1024
"""The most that one top-level node may take, with all that is nested in it."""

BROKEN = "!broken"
"""In a predicate's place: the object is a line number, and a line that could not be read."""

_UNSAFE_IN_IRI = re.compile(r"[\x00-\x1f<>\"\\]")
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U(00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4})|(.))")
_LETTERS = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}


class Batch(NamedTuple):
    """Triples that stood together in a file."""

    triples: list[Triple]
    line: int
    repairs: tuple[str, ...] = ()


def iri(text: str) -> str:
    """The term for an IRI, however invalid."""
    return "<" + _UNSAFE_IN_IRI.sub(lambda match: f"\\u{ord(match[0]):04X}", text) + ">"


def literal(text: str, lang: str | None = None, datatype: str | None = None) -> str:
    text = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n").replace("\r", "\\r")
    if datatype:
        return f'"{text}"^^{iri(datatype)}'
    return f'"{text}"@{lang}' if lang else f'"{text}"'


def decode(term: str) -> tuple[str, str | None, str | None]:
    """The text of an IRI or literal, and a literal's language and datatype term."""
    if term[0] != '"':
        return _unescape(term[1:-1]), None, None
    end = term.rindex('"')
    text, rest = _unescape(term[1:end]), term[end + 1 :]
    return (text, rest[1:], None) if rest[:1] == "@" else (text, None, rest[2:] or None)


def _unescape(text: str) -> str:
    if "\\" not in text:
        return text
    text = _ESCAPE.sub(_character, text)
    # Java programs write a character beyond U+FFFF as two escapes.
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _character(match: re.Match[str]) -> str:
    digits = match[1] or match[2]
    return chr(int(digits, 16)) if digits else _LETTERS.get(match[3], match[0])
