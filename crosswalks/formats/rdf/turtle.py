"""The Turtle parser, which reads a statement at a time so that a bad one loses no other."""

import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, groupby, pairwise
from typing import TextIO

import pyoxigraph

from crosswalks.formats.rdf.terms import Batch, Triple, iri
from crosswalks.readers.base import MAX_RECORD_BYTES, ReadError, Reading
from schemas import Item, Original

MAX_DEPTH = 64
_MOST_TRIPLE_TERMS = 2000

_TOKEN = re.compile(
    r"""(\"\"\"|''')|"(?:[^"\\]++|\\.)*+"?|'(?:[^'\\]++|\\.)*+'?|<[^<>]*+>|\\.|(\#)"""
)
_LONG_END = {
    quotes: re.compile(rf"(?:[^{quotes[0]}\\]++|\\.|(?!{quotes}){quotes[0]})*+{quotes}", re.DOTALL)
    for quotes in ('"""', "'''")
}
_GAP = r"(?:\s++|\#[^\n]*+)*+"
_DIRECTIVE = rf"(?i:PREFIX(?=[\s#:]){_GAP}[^\s:<#]*+:|BASE){_GAP}<[^<>\n]*+>"
_SPARQL_DIRECTIVES = re.compile(rf"(?:{_DIRECTIVE}\s*+)++")
# Strings, IRIs and comments are matched only to be passed over.
_TEXT = (
    r"\#[^\n]*+|<[^<>\n]*+>|\\."
    + "".join(f"|{quotes}{end.pattern}" for quotes, end in _LONG_END.items())
    + r"""|"(?:[^"\\\n]++|\\.)*+"?|'(?:[^'\\\n]++|\\.)*+'?"""
)
_DIRECTIVE_OR_TEXT = re.compile(rf"(@{_DIRECTIVE}{_GAP}\.|(?<![\w:@-]){_DIRECTIVE})|{_TEXT}")
_BRACKET_OR_TEXT = re.compile(rf"(<<|\{{\|)|(>>|\|\}})|{_TEXT}")
_UNINDENTED = re.compile(r"^(?=[<\[@\w:])", re.MULTILINE)
_PLACE = re.compile(r"^Parser error (?:at|between) [^:]*: | \(line \d+\)$")


def triples_of(quads: Iterable[pyoxigraph.Quad], scope: str = "") -> list[Triple]:
    """The triples of all graphs. `scope` keeps one document's blank nodes from another's."""

    def spelled(term: object) -> str:
        if isinstance(term, pyoxigraph.NamedNode):
            return iri(term.value)
        return str(term) + scope if isinstance(term, pyoxigraph.BlankNode) else str(term)

    return [
        (spelled(subject), spelled(predicate), spelled(term))
        for subject, predicate, term, _ in quads
        if not isinstance(term, pyoxigraph.Triple)
    ]


def syntax_problem(error: SyntaxError) -> str:
    """The parser's complaint, without a position that counts from elsewhere."""
    return _PLACE.sub("", error.msg).rstrip(".")[:300]


def parse_turtle(text: TextIO, reading: Reading) -> Iterator[Batch | Item]:
    parser = _Parser(reading)
    for line, statement in _statements(text, reading):
        result = parser.parse(statement, line)
        if isinstance(result, Batch):
            yield result
        else:
            yield from parser.salvage(statement, line)


class _Parser:
    """Carries prefixes and the base from one statement to the next."""

    def __init__(self, reading: Reading) -> None:
        self._name = reading.name
        self._prefixes: dict[str, str] = {}
        self._base: str | None = None

    def _with_directives(self, text: str) -> str:
        used = [f"@prefix {p}: {uri} . " for p, uri in self._prefixes.items() if p + ":" in text]
        return "".join(used) + (f"@base {iri(self._base)} . " if self._base else "") + text

    def parse(self, text: str, line: int) -> Batch | SyntaxError:
        if _too_deep(text):
            return SyntaxError(
                f"a statement may nest triple terms {MAX_DEPTH} deep and have "
                f"{_MOST_TRIPLE_TERMS:,} of them, and this one is past that limit"
            )
        syntax = pyoxigraph.RdfFormat.TURTLE
        quads = pyoxigraph.parse(self._with_directives(text), syntax, lenient=True)
        try:
            triples = triples_of(quads)
        except SyntaxError as error:
            return error
        if "prefix" in (lower := text.lower()) or "base" in lower:
            self._prefixes |= {prefix: iri(uri) for prefix, uri in quads.prefixes.items()}
            self._base = quads.base_iri
        return Batch(triples, line)

    def salvage(self, text: str, line: int) -> Iterator[Batch | Item]:
        """The sound parts of a text with an error. Later statements depend on its directives."""
        cuts = [at for each in _DIRECTIVE_OR_TEXT.finditer(text) if each[1] for at in each.span()]
        for start, end in pairwise([0, *cuts, len(text)]):
            part = text[start:end]
            if isinstance(result := self.parse(part, line), Batch):
                yield result
            else:
                yield from self._salvage_lines(part, line)
            line += part.count("\n")

    def _salvage_lines(self, text: str, line: int) -> Iterator[Batch | Item]:
        """A missing full stop or quote runs statements together. Part them where lines begin."""
        results = []
        for piece in _UNINDENTED.split(text):
            results.append((self.parse(piece, line), piece, line))
            line += piece.count("\n")
        for sound, group in groupby(results, lambda each: isinstance(each[0], Batch)):
            run = list(group)
            if sound:
                yield from (result for result, _, _ in run if isinstance(result, Batch))
                continue
            error, _, first = run[0]
            assert isinstance(error, SyntaxError)
            data = self._with_directives("".join(piece for _, piece, _ in run)).encode()
            yield Item(
                Original("rdf-unread", data),
                f"{self._name}, line {first}",
                problem=f"Line {first + (error.lineno or 1) - 1} is not valid Turtle: "
                f"{syntax_problem(error)}. Correct it and import the file again.",
            )


def _too_deep(text: str) -> bool:
    """pyoxigraph handles a triple term by recursion, and a deep one overflows the stack."""
    if (opened := text.count("<<") + text.count("{|")) <= MAX_DEPTH:
        return False
    # The parser may see strings and comments otherwise in a broken text, so their number counts.
    if opened > _MOST_TRIPLE_TERMS:
        return True
    steps = (bool(each[1]) - bool(each[2]) for each in _BRACKET_OR_TEXT.finditer(text))
    return any(depth > MAX_DEPTH for depth in accumulate(steps))


def _statements(text: TextIO, reading: Reading) -> Iterator[tuple[int, str]]:
    """Runs of lines that end with a full stop, each with the number of its first."""
    lines: list[str] = []
    number = size = 0
    quotes = ""
    while line := text.readline(MAX_RECORD_BYTES):
        number += 1
        code = line
        if quotes or "#" in line or '"""' in line or "'''" in line:
            code, quotes = _without_comment(line, quotes)
        code = code.strip()
        if not lines and not code:
            continue
        lines.append(line)
        size += len(line)
        if size >= MAX_RECORD_BYTES:
            raise ReadError(
                f"{reading.name}, line {number - len(lines) + 1}: a statement is longer than the "
                f"limit of {MAX_RECORD_BYTES >> 20} MB. Look there for a quote that is not closed."
            )
        stops = code[-1:] == "." and code[-2:] != "\\."  # A name may end with an escaped dot.
        if not quotes and (stops or (len(lines) == 1 and _SPARQL_DIRECTIVES.fullmatch(code))):
            yield number - len(lines) + 1, "".join(lines)
            lines, size = [], 0
    if lines:
        yield number - len(lines) + 1, "".join(lines)


def _without_comment(line: str, quotes: str) -> tuple[str, str]:
    """A line that begins within `quotes` up to its comment, and the quotes that it leaves open."""
    position = 0
    while True:
        if quotes:
            if not (end := _LONG_END[quotes].match(line, position)):
                return line, quotes
            position = end.end()
        if not (token := _TOKEN.search(line, position)):
            return line, ""
        if token[2]:
            return line[: token.start()], ""
        position, quotes = token.end(), token[1] or ""
