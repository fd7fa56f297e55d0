"""Translating a CQL query into our query tree."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date

from gateway.search import EVERYTHING, And, Exact, Not, Or, Phrase, Query, Words, Years
from gateway.web.sru.cql import Boolean, Clause, Prefixes, SortKey
from gateway.web.sru.diagnostics import Diagnostic, Fault
from schemas import ELEMENTS

CONTEXT_SETS = {
    "cql": "info:srw/cql-context-set/1/cql-v1.2",
    "dc": "info:srw/cql-context-set/1/dc-v1.1",
    "bath": "http://zing.z3950.org/cql/bath/2.0/",
    "rec": "info:srw/cql-context-set/2/rec-1.1",
    "local": "urn:oai-gateway:cql:1",
}
_ALL_RECORDS = "*"
INDEXES: dict[str, str | None] = {
    **dict.fromkeys(("cql.serverChoice", "cql.anywhere", "cql.allIndexes", "cql.keywords")),
    "cql.allRecords": _ALL_RECORDS,
    **{f"dc.{element}": element for element in ELEMENTS},
    "dc.date": "year",
    "dc.author": "author",
    "bath.name": "author",
    "bath.isbn": "isbn",
    "bath.issn": "issn",
    "rec.identifier": "id",
    "rec.id": "id",
    "rec.collectionIdentifier": "set",
}
"""The field of each standard index. ``local.NAME`` is any field of ours."""
SORTS = {
    ("title", False): "title",
    ("year", False): "year_asc",
    ("year", True): "year",
}
"""By field, and whether descending."""

_INDEXES = {name.lower(): field for name, field in INDEXES.items()}
_SETS_BY_URI = {
    **{uri: prefix for prefix, uri in CONTEXT_SETS.items()},
    "info:srw/cql-context-set/1/cql-v1.1": "cql",
    "info:srw/cql-context-set/1/cql-v2.0": "cql",
}
_HARMLESS = {"relevant", "word", "masked", "ignorecase", "ignoreaccents", "number", "isodate"}
_TEXT_RELATIONS = ("=", "scr", "adj", "all", "any", "==", "exact", "<>")
_RANGE_RELATIONS = ("<", "<=", ">", ">=", "within")
_DATE = re.compile(r"([0-9]{1,4})(?:-([0-9]{2})(?:-([0-9]{2}))?)?")
_SPECIAL = re.compile(r"\\(.)|[*?^]", re.DOTALL)

Knows = Callable[[str], bool]
_Day = tuple[int, int]
"""A year, and a month and day as the number MMDD."""


def query_of(tree: Clause | Boolean, knows_field: Knows) -> Query:
    if isinstance(tree, Clause):
        return _clause(tree, knows_field)
    if tree.operator == "prox":
        raise Diagnostic(Fault.PROXIMITY_NOT_SUPPORTED)
    if tree.modifiers:
        raise Diagnostic(Fault.UNSUPPORTED_BOOLEAN_MODIFIER, tree.modifiers[0])
    left, right = query_of(tree.left, knows_field), query_of(tree.right, knows_field)
    if tree.operator == "or":
        return Or((*(left.parts if isinstance(left, Or) else [left]), right))
    right = Not(right) if tree.operator == "not" else right
    return And((*(left.parts if isinstance(left, And) else [left]), right))


def sort_of(keys: Sequence[SortKey], knows_field: Knows) -> str:
    if len(keys) > 1:
        raise Diagnostic(Fault.TOO_MANY_SORT_KEYS_TO_SORT, 1)
    if not keys or keys[0].index_name.lower().endswith("relevance"):
        return "relevance"
    index, modifiers, prefixes = keys[0]
    try:
        field = _field(index, prefixes, knows_field)
    except Diagnostic:
        field = None
    if (field, False) not in SORTS:
        raise Diagnostic(Fault.UNSUPPORTED_PATH_FOR_SORT, index)
    if sort := SORTS.get((field or "", "descending" in modifiers)):
        return sort
    raise Diagnostic(Fault.UNSUPPORTED_DIRECTION, "descending")


def _field(index: str, prefixes: Prefixes, knows_field: Knows) -> str | None:
    prefix, _, name = index.lower().partition(".") if "." in index else ("", "", index.lower())
    context = _SETS_BY_URI.get(prefixes[prefix], "?") if prefix in prefixes else prefix
    context = {"srw": "cql", "dcterms": "local"}.get(context, context)
    if context and context not in CONTEXT_SETS:
        raise Diagnostic(Fault.UNSUPPORTED_CONTEXT_SET, prefixes.get(prefix, prefix))
    for each in [context] if context else ["dc", "cql"]:
        if f"{each}.{name}" in _INDEXES:
            return _INDEXES[f"{each}.{name}"]
    if context in ("", "dc", "local") and knows_field(name):
        return name
    raise Diagnostic(Fault.UNSUPPORTED_INDEX, index)


def _clause(clause: Clause, knows_field: Knows) -> Query:
    index = clause.index_name
    field = None if index is None else _field(index, clause.prefixes, knows_field)
    if field == _ALL_RECORDS:
        return EVERYTHING
    relation = clause.relation.removeprefix("cql.")
    if relation not in _TEXT_RELATIONS + _RANGE_RELATIONS:
        raise Diagnostic(Fault.UNSUPPORTED_RELATION, clause.relation)
    for modifier in clause.modifiers:
        if modifier not in _HARMLESS and modifier != "unmasked":
            raise Diagnostic(Fault.UNSUPPORTED_RELATION_MODIFIER, modifier)
    if not clause.term.strip():
        raise Diagnostic(Fault.EMPTY_TERM_UNSUPPORTED)
    if field == "year":
        return _years(relation, clause.term)
    if relation in _RANGE_RELATIONS:
        details = f"{clause.index_name} {relation}"
        raise Diagnostic(Fault.UNSUPPORTED_COMBINATION_OF_RELATION_AND_INDEX, details)
    if clause.term == "*" and field is None:
        return EVERYTHING
    return _text(relation, _unescaped(clause), field)


def _text(relation: str, text: str, field: str | None) -> Query:
    if relation == "any":
        return Or(tuple(Words(word, field) for word in text.split() or [text]))
    if relation == "all" or (relation in ("=", "scr") and " " not in text):
        return Words(text, field)
    if "*" in text[:-1]:
        raise Diagnostic(Fault.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, text)
    whole = field and relation in ("==", "exact", "<>") and not text.endswith("*")
    query = Exact(text, field) if field and whole else Phrase(text, field)
    return Not(query) if relation == "<>" else query


def _unescaped(clause: Clause) -> str:
    """The term as the index takes it, where ``*`` ends a prefix and nothing else is special."""
    term = clause.term

    def plain(match: re.Match[str]) -> str:
        character = match[1] or match[0]
        if match[1] or "unmasked" in clause.modifiers:
            return " " if character == "*" else character
        if character == "^":
            raise Diagnostic(Fault.ANCHORING_CHARACTER_NOT_SUPPORTED, term)
        if character == "?":
            raise Diagnostic(Fault.MASKING_CHARACTER_NOT_SUPPORTED, "?")
        if not term[: match.start()][-1:].strip() or term[match.end() :][:1].strip():
            raise Diagnostic(Fault.MASKING_CHARACTER_IN_UNSUPPORTED_POSITION, term)
        return character

    return _SPECIAL.sub(plain, term).strip()


def _years(relation: str, term: str) -> Query:
    spans = [_span(word) for word in term.split()]
    if len(spans) != {"within": 2, "any": len(spans), "all": len(spans)}.get(relation, 1):
        raise Diagnostic(Fault.TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION, term)
    (first, last), each = spans[0], tuple(_between(*span) for span in spans)
    by_relation: dict[str, Query] = {
        "<": _between(None, _next_to(first, -1)),
        "<=": _between(None, last),
        ">": _between(_next_to(last, 1), None),
        ">=": _between(first, None),
        "<>": Not(each[0]),
        "within": _between(min(spans)[0], max(end for _, end in spans)),
        "any": Or(each),
        "all": And(each),
    }
    return by_relation.get(relation, each[0])


def _span(word: str) -> tuple[_Day, _Day]:
    """The first and last day of a year, a month or a day."""
    if match := _DATE.fullmatch(word):
        year, month, day = (int(part) if part else None for part in match.groups())
        with suppress(ValueError):
            date(2000, 1 if month is None else month, 1 if day is None else day)
            first = year or 0, (month or 1) * 100 + (day or 1)
            return first, (year or 0, (month or 12) * 100 + (day or 31))
    raise Diagnostic(Fault.TERM_IN_INVALID_FORMAT_FOR_INDEX_OR_RELATION, word)


def _next_to(day: _Day, step: int) -> _Day:
    """The day before or after, in a calendar whose months all have 31 days, as in the index."""
    month, number = divmod(day[1], 100)
    years, rest = divmod((month - 1) * 31 + number - 1 + step, 12 * 31)
    return day[0] + years, (rest // 31 + 1) * 100 + rest % 31 + 1


def _between(first: _Day | None, last: _Day | None) -> Years:
    (first_year, first_day), (last_year, last_day) = first or (None, 101), last or (None, 1231)
    return Years(first_year, last_year, first_day, last_day)
