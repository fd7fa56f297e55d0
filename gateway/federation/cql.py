"""Translating a reader's query into CQL that nearly every server accepts."""

import re

from gateway.federation.partners import INDEXES, Target
from gateway.search.query.tree import And, Exact, Not, Or, Phrase, Query, Words, Years, walk

_ALIASES = {"author": "creator", "contributor": "creator", "alternative": "title"}
_SPECIAL = re.compile(r'["\\?^]|\*(?!\s|$)|(?<!\w)\*')


def to_cql(query: Query, target: Target) -> str:
    """Empty if there is nothing to look for. CQL has no NOT by itself, so one is left out."""
    match query:
        case And(parts):
            wanted = _joined("and", [to_cql(part, target) for part in parts])
            unwanted = [to_cql(part.part, target) for part in parts if isinstance(part, Not)]
            return _joined("not", [wanted, *unwanted]) if wanted else ""
        case Or(parts):
            return _joined("or", [to_cql(part, target) for part in parts])
        case Years(first, last) if index := _index("year", target):
            if first is not None and first == last:
                return f"{index} = {first}"
            bounds = [(">=", first), ("<=", last)]
            return _joined("and", [f"{index} {sign} {n}" for sign, n in bounds if n is not None])
        case Words(text, field) | Phrase(text, field) | Exact(text, field):
            return _clause(text, _index(field, target), phrase=not isinstance(query, Words))
    return ""


def plain_cql(query: Query, target: Target) -> str:
    """The words alone, for a server that has refused an index or a relation."""
    nodes = walk(query, negated=False)
    text = " ".join(node.text for node in nodes if isinstance(node, Words | Phrase | Exact))
    return _clause(text.replace("*", " "), _index(None, target), phrase=False)


def _index(field: str | None, target: Target) -> str:
    indexes = {**INDEXES, **target.indexes}
    name = (field or "any").lower()
    return indexes.get(_ALIASES.get(name, name), indexes["any"])


def _clause(text: str, index: str, *, phrase: bool) -> str:
    words = [word for word in _SPECIAL.sub(" ", text).split() if any(map(str.isalnum, word))]
    if not words:
        return ""
    term = f'"{" ".join(words)}"'
    if index:
        return f"{index} {'adj' if phrase and len(words) > 1 else 'all'} {term}"
    return term if phrase else _joined("and", [f'"{word}"' for word in words])


def _joined(operator: str, clauses: list[str]) -> str:
    clauses = [clause for clause in clauses if clause]
    return f"({f' {operator} '.join(clauses)})" if len(clauses) > 1 else "".join(clauses)
