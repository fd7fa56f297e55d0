"""Facets: narrowing a search by them, and counting their values exactly."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from crosswalks.normalisers import DCMI_TYPES, language_name, normal_language, trim_isbd
from gateway.publishing.collections import Collections
from gateway.search.clauses import Clause, all_of, between, one_of, scoring
from gateway.search.compiling import Compiler
from gateway.search.folding import key_of
from gateway.search.labels import Entry, labels
from gateway.search.limits import MAX_FILTERS
from gateway.search.parsing import parse_years
from gateway.search.query import SearchError
from gateway.search.results import FACETS, FacetValue, YearBar
from gateway.search.view import View
from schemas import clean_text
from schemas.errors import nearest

__all__ = ["check_facet", "count_facets", "filter_clauses"]

_OF_VALUES = ("type", "language", "creator", "subject")
_EVERY_VALUE = 10_000
_MOST_BARS = 40
_BAR_WIDTHS = (1, 2, 5, 10, 20, 25, 50, 100, 250)


def check_facet(name: str) -> None:
    if name not in FACETS:
        raise SearchError(f"There is no facet {name!r}. {nearest(name, FACETS)}")


def filter_clauses(view: View, filters: Sequence[tuple[str, str]]) -> list[Clause]:
    if len(filters) > MAX_FILTERS:
        raise SearchError(f"There are {len(filters)} filters, and {MAX_FILTERS} is the most.")
    cleaned = [(name, clean_text(value)) for name, value in filters]
    clauses = [_filter(view, name, value) for name, value in cleaned if name != "source"]
    if sources := [value for name, value in cleaned if name == "source"]:
        clauses.append(one_of("source", sources))
    return [scoring(clause, 0) for clause in clauses]


def _filter(view: View, name: str, value: str) -> Clause:
    check_facet(name)
    if name == "year":
        if (years := parse_years(value)) is None:
            raise SearchError(f"{value!r} is no year. Give one such as 1850, or 1850..1900.")
        return between("year", years.first, years.last)
    if name == "collection":
        return Compiler(view).collection(value)
    keys = view.thesaurus.keys_like(key_of(value))
    if name == "language" and (code := normal_language(value)):
        keys = [*keys, code]
    return one_of(name, set(keys))


def count_facets(
    view: View, clause: Clause, names: Sequence[str], limit: int
) -> tuple[dict[str, tuple[FacetValue, ...]], tuple[YearBar, ...]]:
    """The commonest values of each facet among the records that match, and the histogram."""
    if not names:
        return {}, ()
    answer = view.aggregate(clause, {name: _request(name, limit) for name in names})
    counts = {
        name: Counter({b["key"]: b["doc_count"] for b in answer[name]["buckets"]}) for name in names
    }
    for name in set(names).intersection(_OF_VALUES):
        is_exact = not answer[name].get("doc_count_error_upper_bound")
        counts[name] = _recounted(view, clause, name, counts[name], limit, is_exact)
    tops = {name: _top(counts[name], limit) for name in names}
    shown = _value_labels(view, {name: tops[name] for name in names if name in _OF_VALUES})
    facets = {
        name: shown[name] if name in shown else _own_labels(view, name, tops[name])
        for name in names
    }
    return facets, _histogram(counts.get("year", Counter()))


def _request(name: str, limit: int) -> dict[str, Any]:
    if name in ("creator", "subject"):
        return {"terms": {"field": name, "size": 2 * limit + 10, "segment_size": 5 * limit + 50}}
    return {"terms": {"field": name, "size": _EVERY_VALUE, "segment_size": _EVERY_VALUE}}


def _top(counts: Counter[Any], limit: int) -> list[tuple[Any, int]]:
    return sorted(counts.items(), key=lambda pair: (-pair[1], pair[0]))[:limit]


def _recounted(
    view: View, clause: Clause, name: str, counts: Counter[str], limit: int, is_exact: bool
) -> Counter[str]:
    """`counts` with synonyms as one value, and with true figures for those that will be shown.

    Each segment of the index reports only its commonest values, so their sums may fall short.
    """
    joined: Counter[str] = Counter()
    for key, count in counts.items():
        group = view.thesaurus.group_of(key)
        # The key that stands for a group is one that is present, so that it has a sample.
        present = next(each for each in group.keys if each in counts) if group else key
        joined[present] += count
    exact: Counter[str] = Counter()
    for key, count in _top(joined, limit + 3):
        keys = view.thesaurus.keys_like(key)
        # A value that every record having it was counted for cannot have been missed anywhere.
        is_sure = len(keys) == 1 and (is_exact or count == view.searcher.doc_freq(name, key))
        exact[key] = count if is_sure else view.count(all_of([clause, one_of(name, keys)]))
    return exact


def _value_labels(
    view: View, tops: dict[str, list[tuple[str, int]]]
) -> dict[str, tuple[FacetValue, ...]]:
    spelt = labels(view, (Entry(key, name, "", name) for name in tops for key, _ in tops[name]))
    return {
        name: tuple(
            _facet_value(name, group.preferred if group else text, count)
            for key, count in top
            if (text := spelt.get(Entry(key, name, "", name)))
            for group in [view.thesaurus.group_of(key)]
        )
        for name, top in tops.items()
    }


def _facet_value(name: str, text: str, count: int) -> FacetValue:
    if name == "language":
        return FacetValue(text, language_name(text), count)
    if name == "type" and text in DCMI_TYPES:
        return FacetValue(text, re.sub("(?<=[a-z])(?=[A-Z])", " ", text).capitalize(), count)
    text = trim_isbd(text) or text
    return FacetValue(text, text, count)


def _own_labels(view: View, name: str, top: list[tuple[Any, int]]) -> tuple[FacetValue, ...]:
    """The values of a facet that the gateway itself names."""
    if name == "year" or not top:
        return tuple(FacetValue(str(year), str(year), count) for year, count in top)
    if name == "source":
        names = {source.name: source.label for source in view.store.sources.all()}
    else:
        names = {each.spec: each.name for each in Collections(view.store).all()}
    return tuple(FacetValue(key, names.get(key, key), count) for key, count in top)


def _histogram(years: Counter[int]) -> tuple[YearBar, ...]:
    if not years:
        return ()
    first, last = min(years), max(years)
    width = next(w for w in _BAR_WIDTHS if last // w - first // w < _MOST_BARS or w == 250)
    bars: Counter[int] = Counter()
    for year, count in years.items():
        bars[year // width] += count
    return tuple(
        YearBar(bar * width, (bar + 1) * width - 1, bars[bar])
        for bar in range(first // width, last // width + 1)
    )
