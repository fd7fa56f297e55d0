"""Clauses that look in the text of files, as far as the audience may read them."""

from collections.abc import Callable, Sequence

from gateway.search.index.clauses import (
    NOTHING,
    Clause,
    all_of,
    best_of,
    counted,
    one_of,
    scoring,
    term,
)
from gateway.search.index.full_text import PRESENT
from gateway.search.index.schema import FULL_TEXT, SCHEMA
from gateway.search.index.view import View
from gateway.search.query.limits import MAX_EXPANSIONS
from gateway.search.query.results import FacetValue
from gateway.search.query.tree import SearchError

_WEIGHT = 0.1
"""What a word in a file earns, against one in the description."""
_OTHER_FORM = 0.8
# Above all that words can score, and below the bonuses for a title.
_DESCRIBED, _SIDE_BY_SIDE = 4000.0, 1000.0
_LONGEST_RUN = 30
_LABELS = {"yes": "With full text", "no": "Without full text"}


def _readable(view: View, make: Callable[[str], Clause]) -> Clause:
    """What `make` gives for each mark, among the records whose text of that mark may be read."""
    clauses = [
        clause if within is None else all_of([clause, scoring(within, 0)])
        for mark, within in view.readable_text.items()
        if (clause := make(mark)) is not NOTHING
    ]
    return best_of(clauses)


def _holds(view: View, mark: str, word: str) -> bool:
    return view.searcher.doc_freq(FULL_TEXT, mark + word) > 0


def has_form(view: View, forms: Sequence[str]) -> Clause:
    """The records whose files have the typed word, which comes first, or another form of it."""

    def make(mark: str) -> Clause:
        weights = dict.fromkeys(forms, _WEIGHT * _OTHER_FORM) | {forms[0]: _WEIGHT}
        held = (form for form in weights if _holds(view, mark, form))
        return best_of([counted(FULL_TEXT, mark + form, weights[form]) for form in held])

    return _readable(view, make)


def has_run(view: View, words: Sequence[str], *, is_prefix: bool = False) -> Clause:
    """Those that have the words side by side on a page. With `is_prefix` the last may go on."""

    def make(mark: str) -> Clause:
        marked = [mark + word for word in words]
        if not all(_holds(view, mark, word) for word in words[: -1 if is_prefix else None]):
            return NOTHING
        if len(words) > 1:
            phrase = Clause.phrase_prefix_query if is_prefix else Clause.phrase_query
            return Clause.boost_query(phrase(SCHEMA, FULL_TEXT, [*marked]), _WEIGHT)
        if not is_prefix:
            return counted(FULL_TEXT, marked[0], _WEIGHT)
        found = view.searcher.terms_with_prefix(FULL_TEXT, marked[0], limit=MAX_EXPANSIONS)
        return scoring(one_of(FULL_TEXT, (word for word, _ in found)), _WEIGHT)

    return _readable(view, make)


def below_descriptions(view: View, ranking: Clause, described: Clause, typed: str) -> Clause:
    """`ranking` with the `described` records first, then those that have the folded `typed`."""
    words = typed.split()
    as_typed = has_run(view, words) if 1 < len(words) <= _LONGEST_RUN else NOTHING
    tiers = [scoring(described, _DESCRIBED), scoring(as_typed, _SIDE_BY_SIDE)]
    return all_of([ranking], better=[best_of(tiers, 0.0)])


def _has_text(view: View) -> Clause:
    return _readable(view, lambda mark: term(FULL_TEXT, mark + PRESENT))


def facet_filter(view: View, value: str) -> Clause:
    if value not in _LABELS:
        raise SearchError(f"The facet fulltext is yes or no, not {value!r}.")
    return _has_text(view) if value == "yes" else all_of([], but=[_has_text(view)])


def facet_values(view: View, clause: Clause, records: int) -> tuple[FacetValue, ...]:
    """Nothing where no record has full text, since that would separate nothing."""
    if not (records and (count := view.count(all_of([clause, _has_text(view)])))):
        return ()
    counts = {"yes": count, "no": records - count}
    return tuple(FacetValue(value, _LABELS[value], n) for value, n in counts.items() if n > 0)
