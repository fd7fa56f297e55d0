"""A parser of CQL 1.2 and 2.0."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from gateway.search.query.limits import MAX_CLAUSES
from gateway.web.sru.diagnostics import Diagnostic, Fault

MAX_LENGTH = 4000
MAX_NESTING = 32

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*+)"|(==|<>|<=|>=|[()=<>/])|([^\s()=<>/"]+)|"', re.DOTALL)
_COMPARISONS = ("=", "==", "<>", "<", ">", "<=", ">=")
_BOOLEANS = ("and", "or", "not", "prox")
_KEYWORDS = (*_BOOLEANS, "sortby")

Prefixes = Mapping[str, str]
"""The context sets that a query has named, by prefix. The empty prefix is the default set."""


class Clause(NamedTuple):
    index_name: str | None
    relation: str
    modifiers: tuple[str, ...]
    term: str
    """With its backslashes, which tell a masking character from a plain one."""
    prefixes: Prefixes


class Boolean(NamedTuple):
    operator: str
    modifiers: tuple[str, ...]
    left: "Clause | Boolean"
    right: "Clause | Boolean"


class SortKey(NamedTuple):
    index_name: str
    modifiers: tuple[str, ...]
    prefixes: Prefixes = MappingProxyType({})


class _Token(NamedTuple):
    kind: str
    """``quoted``, ``symbol``, ``word`` or ``end``."""
    text: str


def parse_cql(text: str) -> tuple[Clause | Boolean, list[SortKey]]:
    if len(text) > MAX_LENGTH:
        raise Diagnostic(Fault.TOO_MANY_CHARACTERS_IN_QUERY, MAX_LENGTH)
    return _Parser(_tokens(text)).whole()


def _tokens(text: str) -> list[_Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        if match.lastindex is None:
            raise Diagnostic(Fault.INVALID_OR_UNSUPPORTED_USE_OF_QUOTES, match.start())
        kind = ("quoted", "symbol", "word")[match.lastindex - 1]
        tokens.append(_Token(kind, match[match.lastindex]))
    return [*tokens, _Token("end", "the end")]


class _Parser:
    def __init__(self, tokens: list[_Token]) -> None:
        self._waiting = tokens[::-1]
        self._booleans = 0

    def whole(self) -> tuple[Clause | Boolean, list[SortKey]]:
        prefixes = self._assignments({})
        tree = self._query(prefixes, 0)
        keys: list[SortKey] = []
        if self._take("sortby"):
            while not keys or self._waiting[-1].kind != "end":
                keys.append(SortKey(self._term(), self._modifiers(), prefixes))
        if self._take(")"):
            raise Diagnostic(Fault.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, "an unopened )")
        if self._waiting[-1].kind != "end":
            raise self._unexpected("and, or, not or sortBy")
        return tree, keys

    def _query(self, prefixes: Prefixes, depth: int) -> Clause | Boolean:
        if depth > MAX_NESTING:
            details = f"more than {MAX_NESTING} deep"
            raise Diagnostic(Fault.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, details)
        prefixes = self._assignments(prefixes)
        tree = self._clause(prefixes, depth)
        while operator := self._take(*_BOOLEANS):
            self._booleans += 1
            if self._booleans >= MAX_CLAUSES:
                raise Diagnostic(Fault.TOO_MANY_BOOLEAN_OPERATORS_IN_QUERY, MAX_CLAUSES - 1)
            tree = Boolean(operator, self._modifiers(), tree, self._clause(prefixes, depth))
        return tree

    def _assignments(self, prefixes: Prefixes) -> Prefixes:
        while self._take(">"):
            first = self._term()
            assigned = {first.lower(): self._term()} if self._take("=") else {"": first}
            prefixes = {**prefixes, **assigned}
        return prefixes

    def _clause(self, prefixes: Prefixes, depth: int) -> Clause | Boolean:
        if self._take("("):
            tree = self._query(prefixes, depth + 1)
            if not self._take(")"):
                raise Diagnostic(Fault.INVALID_OR_UNSUPPORTED_USE_OF_PARENTHESES, "an unclosed (")
            return tree
        first = self._term()
        following = self._waiting[-1]
        if following.kind == "word" and following.text.lower() not in _KEYWORDS:
            relation = self._term().lower()
        elif not (relation := self._take(*_COMPARISONS)):
            return Clause(None, "=", (), first, prefixes)
        return Clause(first, relation, self._modifiers(), self._term(), prefixes)

    def _modifiers(self) -> tuple[str, ...]:
        """Their names, without any prefix. No modifier that we support has a value."""
        names = []
        while self._take("/"):
            names.append(self._term().lower().rpartition(".")[2])
            if self._take(*_COMPARISONS):
                self._term()
        return tuple(names)

    def _term(self) -> str:
        if self._waiting[-1].kind not in ("word", "quoted"):
            raise self._unexpected("a term")
        return self._waiting.pop().text

    def _take(self, *wanted: str) -> str:
        """Consume the next token if it is one of these symbols or keywords."""
        kind, text = self._waiting[-1]
        if kind in ("symbol", "word") and text.lower() in wanted:
            return self._waiting.pop().text.lower()
        return ""

    def _unexpected(self, wanted: str) -> Diagnostic:
        details = f"Expected {wanted}, but found {self._waiting[-1].text}."
        return Diagnostic(Fault.QUERY_SYNTAX_ERROR, details)
