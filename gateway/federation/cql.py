"""Translating a reader's query into the CQL that one server accepts.

The translation always keeps the query's AND, OR and NOT. Where a server cannot be asked for a part
as it was meant, the result names the difference.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from gateway.federation.partners import INDEXES, Target
from gateway.search.query.tree import And, Exact, Not, Or, Phrase, Query, Words, Years

_NEAREST_FIELDS = {"contributor": "creator", "alternative": "title"}
_SPECIAL = re.compile(r'["\\?^]|\*(?!\s|$)|(?<!\w)\*')

# Numbers of the standard diagnostics that say what the server lacks.
_INDEX = ("15", "16", "18")
_MASKING = ("28", "29", "30", "49")
_PHRASE = ("24", "39")
_DATE = ("19", "22", "36")


class Difference(NamedTuple):
    """One way in which the question that was sent is not the one that was asked."""

    kind: Literal["any_field", "other_field", "part_of_value", "any_order", "whole_word", "no_year"]
    subject: str = ""
    """The field or the words that it concerns."""

    def __str__(self) -> str:
        return {
            "any_field": "The words for {} were looked for in any field.",
            "other_field": "The words for {} were looked for in the nearest field.",
            "part_of_value": "{} may be only a part of the value.",
            "any_order": "The words {} may stand apart.",
            "whole_word": "{} was looked for without its asterisk.",
            "no_year": "The years were left out.",
        }[self.kind].format(f"“{self.subject}”")


@dataclass(frozen=True, slots=True)
class Dialect:
    """What a server is taken to understand, until it refuses it."""

    word_relations: bool = True
    """``all`` and ``adj``. Without them, ``=`` and ``and`` say the same."""
    phrases: bool = True
    truncation: bool = True
    years: bool = True
    refused_indexes: frozenset[str] = frozenset()


class Translation(NamedTuple):
    cql: str
    """Empty if CQL cannot ask it: it has no words, or only says what is not wanted."""
    differences: tuple[Difference, ...]
    dialect: Dialect


def translate(query: Query, target: Target, dialect: Dialect | None = None) -> Translation:
    translator = _Translator(target, dialect or Dialect())
    clause = translator.clause(query)
    cql = clause.cql if clause and not clause.negated else ""
    return Translation(cql, tuple(dict.fromkeys(translator.differences)), translator.dialect)


def after_refusal(
    query: Query, target: Target, refused: Translation, diagnostic: str, details: str
) -> Translation | None:
    """The next wording to try, which gives up the least. None if there is no other."""
    for dialect in _concessions(refused, target, diagnostic, details):
        if (other := translate(query, target, dialect)).cql not in ("", refused.cql):
            return other
    return None


def _concessions(
    refused: Translation, target: Target, diagnostic: str, details: str
) -> Iterator[Dialect]:
    dialect = refused.dialect
    indexes = frozenset({**INDEXES, **target.indexes}.values()) - {""}
    of_fields = dialect.refused_indexes | (indexes - {target.indexes.get("any", "")})
    if diagnostic in _INDEX:
        # Servers name the index with or without its context set, or name the set alone.
        said = details.lower()
        named = {each for each in indexes if said in (each.lower(), *each.lower().split("."))}
        yield replace(dialect, refused_indexes=dialect.refused_indexes | named)
        yield replace(dialect, refused_indexes=of_fields)
    if diagnostic in _MASKING:
        yield replace(dialect, truncation=False)
    # Many servers give one diagnostic for every query that they dislike, so all is tried in turn.
    yield (dialect := replace(dialect, word_relations=False))
    if diagnostic in _DATE:
        yield replace(dialect, years=False)
    if diagnostic in _PHRASE:
        yield replace(dialect, phrases=False)
    yield replace(dialect, refused_indexes=of_fields)
    yield (dialect := replace(dialect, refused_indexes=indexes))
    yield replace(dialect, truncation=False, phrases=False)


class _Clause(NamedTuple):
    cql: str
    negated: bool = False
    """CQL's ``not`` needs a left side, so a negation is carried upwards until it has one."""

    def __invert__(self) -> "_Clause":
        return _Clause(self.cql, not self.negated)


class _Translator:
    def __init__(self, target: Target, dialect: Dialect) -> None:
        self.dialect = dialect
        self.differences: list[Difference] = []
        self._has_adj = dialect.word_relations and target.version != "1.1"
        indexes = {**INDEXES, **target.indexes}
        self._indexes = {k: v for k, v in indexes.items() if v not in dialect.refused_indexes}

    def clause(self, query: Query) -> _Clause | None:
        match query:
            case And(parts):
                return _all_of(filter(None, map(self.clause, parts)))
            case Or(parts):
                neither = _all_of(~each for each in filter(None, map(self.clause, parts)))
                return neither and ~neither
            case Not(part):
                clause = self.clause(part)
                return clause and ~clause
            case Years():
                return self._years(query)
        return self._words(query)

    def _years(self, years: Years) -> _Clause | None:
        if not (self.dialect.years and (index := self._indexes.get("year"))):
            self.differences.append(Difference("no_year"))
            return None
        same = years.first == years.last
        bounds = [("=", years.first)] if same else [(">=", years.first), ("<=", years.last)]
        return _all_of(_Clause(f"{index} {sign} {n}") for sign, n in bounds if n is not None)

    def _words(self, query: Words | Phrase | Exact) -> _Clause | None:
        words = [w for w in _SPECIAL.sub(" ", query.text).split() if any(map(str.isalnum, w))]
        if not words:
            return None
        if not self.dialect.truncation:
            self.differences += (Difference("whole_word", w) for w in words if w.endswith("*"))
            words = [word.rstrip("*") for word in words]
        index, text = self._index(query.field), " ".join(words)
        if isinstance(query, Exact):
            self.differences.append(Difference("part_of_value", text))
        if not isinstance(query, Words) and len(words) > 1:
            if self.dialect.phrases:
                return _term(index, "adj" if self._has_adj else "=", text)
            self.differences.append(Difference("any_order", text))
        if index and self.dialect.word_relations:
            return _term(index, "all", text)
        return _all_of(_term(index, "=", word) for word in words)

    def _index(self, field: str | None) -> str:
        name = (field or "any").lower()
        if index := self._indexes.get("creator" if name == "author" else name):
            return index
        if index := self._indexes.get(_NEAREST_FIELDS.get(name, "")):
            self.differences.append(Difference("other_field", name))
            return index
        if name != "any":
            self.differences.append(Difference("any_field", name))
        return self._indexes.get("any", "")


def _term(index: str, relation: str, text: str) -> _Clause:
    return _Clause(f'{index} {relation} "{text}"' if index else f'"{text}"')


def _all_of(clauses: Iterable[_Clause]) -> _Clause | None:
    wanted: list[str] = []
    unwanted: list[str] = []
    for clause in clauses:
        (unwanted if clause.negated else wanted).append(clause.cql)
    if wanted:
        return _Clause(_joined("not", [_joined("and", wanted), *unwanted]))
    return ~_Clause(_joined("or", unwanted)) if unwanted else None


def _joined(operator: str, clauses: list[str]) -> str:
    return f"({f' {operator} '.join(clauses)})" if len(clauses) > 1 else clauses[0]
