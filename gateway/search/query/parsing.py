"""Parsing a reader's text into a query tree, and back. Any text is accepted."""

import re
from collections.abc import Callable
from typing import NamedTuple

from gateway.search.query.limits import MAX_CLAUSES, MAX_NESTING, MAX_QUERY_LENGTH
from gateway.search.query.tree import (
    EVERYTHING,
    And,
    Exact,
    Not,
    Or,
    Phrase,
    Query,
    Words,
    Years,
    walk,
)
from gateway.search.text.standard_numbers import standard_numbers
from schemas import clean_text

_OPERATORS = ("AND", "OR", "NOT")
_YEAR_FIELDS = ("year", "date", "issued")
_QUOTES = '"“”„«»＂'
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<bracket>[()])
      | [{_QUOTES}](?P<quoted>[^{_QUOTES}]*)[{_QUOTES}]
      # Brackets inside a word belong to it, as in many a DOI.
      | (?P<word>[^\s(){_QUOTES}]+(?:\([^\s(){_QUOTES}]*\)[^\s(){_QUOTES}]+)*)
    )""",
    re.VERBOSE,
)
_FIELD = re.compile(r"\s*(?:([^\W\d][\w.-]*)|\[([^\[\]]+)\])([:=])")
_BRACKETED_YEARS = re.compile(r"\[[^\[\]]{1,20}\]")
_YEARS = re.compile(
    r"(?P<only>\d{1,4})"
    r"|\[?\s*(?P<first>\d{1,4}|\*)?\s*(?:\.\.|[-–/]|TO)\s*(?P<last>\d{1,4}|\*)?\s*\]?"
    r"|(?P<sign>[<>]=?)(?P<bound>\d{1,4})",
    re.ASCII | re.IGNORECASE,
)
_BARE_YEARS = re.compile(r"[0-9]{4}\.\.[0-9]{4}")
_SYNTAX = re.compile(rf"[(){_QUOTES}]|[:=]|\b(?:AND|OR|NOT)\b|\.\.")
_NAME = re.compile(r"[^\W\d][\w.-]*")


class _InvalidError(Exception):
    """The text is no query."""


class _Token(NamedTuple):
    kind: str
    text: str


def parse_years(text: str) -> Years | None:
    """A year or a range: ``1850``, ``1850..1900``, ``1850-``, ``<1900``, ``[1850 TO *]``."""
    match = _YEARS.fullmatch(text.strip())
    if match is None:
        return None
    if match["only"]:
        return Years(int(match["only"]), int(match["only"]))
    if sign := match["sign"]:
        bound, strict = int(match["bound"]), "=" not in sign
        return Years(bound + strict, None) if ">" in sign else Years(None, bound - strict)
    first, last = (int(end) if end and end != "*" else None for end in match.group("first", "last"))
    if first is not None and last is not None and last < first:
        # "1914-18" is short for 1918; anything else is a range given backwards.
        short = first - first % 100 + last
        first, last = (first, short) if last < 100 and short >= first else (last, first)
    return Years(first, last)


def parse_query(text: str, knows_field: Callable[[str], bool]) -> Query:
    """The tree of `text`, cut to the limits. NOT binds tightest, then AND, then OR."""
    text = within_length(text)
    if text in ("", "*", "*:*"):
        return EVERYTHING
    words = text.split()
    # The colon of "ISBN: 978 0 14 243717 9" and the brackets of "(pbk.)" are no syntax.
    if 1 < len(words) <= MAX_CLAUSES and set(words).isdisjoint(_OPERATORS) and _is_number(text):
        return Words(text)
    try:
        query = _Parser(_tokens(text, knows_field)).query()
        if count_clauses(query) <= MAX_CLAUSES:
            return query
    except _InvalidError:
        pass
    # An operator that was left dangling is not something to find.
    return Words(" ".join(([w for w in words if w not in _OPERATORS] or words)[:MAX_CLAUSES]))


def _is_number(text: str) -> bool:
    return bool(_SYNTAX.search(text) and standard_numbers(text))


def within_length(text: str) -> str:
    """As much of `text` as is read, without the stump of a word that the limit cuts."""
    kept = text[:MAX_QUERY_LENGTH]
    if text[MAX_QUERY_LENGTH : MAX_QUERY_LENGTH + 1].strip():
        kept = kept.rpartition(" ")[0] or kept
    return clean_text(kept)


def count_clauses(query: Query) -> int:
    return sum(
        max(1, len(node.text.split())) if isinstance(node, Words) else 1
        for node in walk(query)
        if not isinstance(node, And | Or | Not)
    )


def _tokens(text: str, knows_field: Callable[[str], bool]) -> list[_Token]:
    found: list[_Token] = []
    place = 0
    while place < len(text):
        after_field = bool(found) and found[-1].kind in (":", "=")
        field = None if after_field else _FIELD.match(text, place)
        if field and field.end() < len(text) and knows_field(name := field[1] or field[2]):
            place = field.end()
            found.append(_Token("label" if text[place] == " " else field[3], name))
        elif after_field and (years := _BRACKETED_YEARS.match(text, place)):
            found.append(_Token("word", years[0]))
            place = years.end()
        elif (match := _TOKEN.match(text, place)) and match.lastgroup:
            kind, content = match.lastgroup, match[match.lastgroup]
            is_operator = kind == "word" and content in _OPERATORS and not after_field
            found.append(_Token(content if is_operator or kind == "bracket" else kind, content))
            place = match.end()
        else:
            raise _InvalidError
    return found


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._waiting = tokens[::-1]

    def query(self) -> Query:
        query = self._any(None, 0)
        if self._waiting:
            raise _InvalidError
        return query

    def _next(self) -> str:
        return self._waiting[-1].kind if self._waiting else "end"

    def _take(self, kind: str) -> bool:
        return self._next() == kind and bool(self._waiting.pop())

    def _any(self, field: str | None, depth: int) -> Query:
        parts = [self._all(field, depth)]
        while self._take("OR"):
            parts.append(self._all(field, depth))
        return Or(tuple(parts)) if len(parts) > 1 else parts[0]

    def _all(self, field: str | None, depth: int) -> Query:
        parts = [self._one(field, depth)]
        while self._next() not in ("OR", ")", "end"):
            adjoins = not self._take("AND")
            last, part = parts[-1], self._one(field, depth)
            # Words that stand together stay together: they may be a title, a name or a number.
            if (
                adjoins
                and isinstance(last, Words)
                and isinstance(part, Words)
                and last.field == part.field
            ):
                parts[-1] = Words(f"{last.text} {part.text}", last.field)
            else:
                parts.append(part)
        return And(tuple(parts)) if len(parts) > 1 else parts[0]

    def _one(self, field: str | None, depth: int) -> Query:
        if depth > MAX_NESTING or not self._waiting:
            raise _InvalidError
        kind, text = self._waiting.pop()
        if kind == "NOT":
            return Not(self._one(field, depth + 1))
        if kind == "(":
            inner = self._any(field, depth + 1)
            if not self._take(")"):
                raise _InvalidError
            return inner
        if kind == "=" and self._next() in ("word", "quoted"):
            return Exact(self._waiting.pop().text, text)
        if kind == ":":
            return self._one(text, depth + 1)
        if kind == "label":
            return self._labelled(text, field, depth + 1)
        if kind not in ("word", "quoted"):
            raise _InvalidError
        return _years(text, field) or (Words if kind == "word" else Phrase)(text, field)

    def _labelled(self, name: str, field: str | None, depth: int) -> Query:
        """``title: x``, with a space, may be a field or the start of a pasted title."""
        start = list(self._waiting)
        as_field = self._one(name, depth)
        taken = start[len(self._waiting) :]
        words = (token.text for token in reversed(taken) if token.kind in ("word", "quoted"))
        return Or((as_field, Words(" ".join((name, *words)), field)))


def _years(text: str, field: str | None) -> Years | None:
    if field is None:
        return parse_years(text) if _BARE_YEARS.fullmatch(text) else None
    if field.lower() == "year":
        return parse_years(text)
    # Under a date's own name, "1850" and "2020-03" are text to find.
    is_range = field.lower() in _YEAR_FIELDS and not re.fullmatch(r"\d*(-\d\d)*", text)
    return parse_years(text) if is_range else None


def query_text(query: Query) -> str:
    """Text that `parse_query` reads as a query of the same meaning."""
    match query:
        case Words(text, field):
            # A word that would read as syntax is quoted.
            words = [_quoted(word) if _SYNTAX.search(word) else word for word in text.split()]
            joined = " ".join(words)
            return _fielded(field, ":", f"({joined})" if field and len(words) > 1 else joined)
        case Phrase(text, field):
            return _fielded(field, ":", _quoted(text))
        case Exact(text, field):
            return _fielded(field, "=", _quoted(text))
        case Years(first, last):
            ends = ["" if year is None else str(year) for year in (first, last)]
            return f"year:{ends[0] if first == last and ends[0] else '..'.join(ends)}"
        case Not(part):
            return f"NOT {_operand(part)}"
        case And(parts) | Or(parts):
            if len(parts) == 1:
                return query_text(parts[0])
            if not parts:
                return "" if isinstance(query, And) else "NOT *"
            return (" AND " if isinstance(query, And) else " OR ").join(map(_operand, parts))


def _operand(query: Query) -> str:
    text = query_text(query) or "*"
    is_bare = isinstance(query, Words) and not query.field
    return f"({text})" if " " in text and (is_bare or isinstance(query, And | Or)) else text


def _quoted(text: str) -> str:
    return '"' + re.sub(f"[{_QUOTES}]", " ", text) + '"'


def _fielded(field: str | None, sign: str, text: str) -> str:
    if not field or not text:
        return text
    return f"{field if _NAME.fullmatch(field) else f'[{field}]'}{sign}{text}"
