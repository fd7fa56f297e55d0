"""Constructors for tantivy's queries."""

from collections.abc import Iterable, Sequence

from tantivy import FieldType, Occur, Query

from gateway.search.index.schema import SCHEMA

Clause = Query

ALL = Clause.all_query()
NOTHING = Clause.empty_query()


def term(field: str, value: str | int) -> Clause:
    return Clause.term_query(SCHEMA, field, value, "basic")


def counted(field: str, word: str, weight: float) -> Clause:
    """A term that is scored by BM25, times `weight`."""
    return Clause.boost_query(Clause.term_query(SCHEMA, field, word, "freq"), weight)


def one_of(field: str, values: Iterable[str | int]) -> Clause:
    listed = list(values)
    # A set is matched by marking all its documents first, which a few terms do not repay.
    if len(listed) <= 8:
        return any_of([term(field, value) for value in listed])
    return Clause.term_set_query(SCHEMA, field, listed)


def between(field: str, low: int | None, high: int | None) -> Clause:
    """Both ends are included. With neither, any document that has the field."""
    low = max(low or 0, 0)
    if high is not None and high < low:
        return NOTHING
    return Clause.range_query(SCHEMA, field, FieldType.Unsigned, low, high)


def any_of(clauses: Sequence[Clause]) -> Clause:
    clauses = [each for each in clauses if each is not NOTHING]
    if len(clauses) < 2:
        return clauses[0] if clauses else NOTHING
    return Clause.boolean_query([(Occur.Should, each) for each in clauses])


def best_of(clauses: Sequence[Clause], others: float = 0.1) -> Clause:
    """Like `any_of`, but scored mostly by the best, so that repetition earns little."""
    clauses = [each for each in clauses if each is not NOTHING]
    return Clause.disjunction_max_query(clauses, others) if len(clauses) > 1 else any_of(clauses)


def all_of(
    required: Sequence[Clause], *, but: Sequence[Clause] = (), better: Sequence[Clause] = ()
) -> Clause:
    """All that is `required` and nothing of `but`. What is `better` only raises the score."""
    if any(each is NOTHING for each in required):
        return NOTHING
    parts = [(Occur.Must, each) for each in required if each is not ALL] or [(Occur.Must, ALL)]
    parts += [(Occur.MustNot, each) for each in but if each is not NOTHING]
    parts += [(Occur.Should, each) for each in better if each is not NOTHING]
    return Clause.boolean_query(parts) if len(parts) > 1 else parts[0][1]


def scoring(clause: Clause, score: float) -> Clause:
    """`clause` with one score for all that it matches."""
    return clause if clause is NOTHING else Clause.const_score_query(clause, score)
