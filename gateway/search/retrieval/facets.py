"""Facets: narrowing a search by them, and showing their values."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from crosswalks.normalisers import DCMI_TYPES, language_name, normal_language, trim_isbd
from gateway.catalogue.collections import Collections
from gateway.model.facets import FACETS, OF_VALUES
from gateway.search.index.clauses import Clause, all_of, any_of, between, one_of, scoring, term
from gateway.search.index.view import View
from gateway.search.query.limits import MAX_FILTERS
from gateway.search.query.parsing import parse_years
from gateway.search.query.results import FacetValue, Search, YearBar
from gateway.search.query.tree import SearchError
from gateway.search.retrieval import full_text
from gateway.search.retrieval.compiling import Compiler
from gateway.search.retrieval.counting import commonest, count_values
from gateway.search.retrieval.labels import Entry, labels
from gateway.search.text.folding import key_of
from schemas import GENRES, clean_text
from schemas.errors import nearest

_GENRE_KEYS = {key_of(text): genre for genre, label in GENRES.items() for text in (genre, label)}
_ANSWERS = {"yes": "yes", "true": "yes", "no": "no", "false": "no"}
_LABELS = {"genre": GENRES, "online": {"yes": "Online", "no": "Not online"}}
_MOST_BARS = 40
_BAR_WIDTHS = (1, 2, 5, 10, 20, 25, 50, 100, 250)


def check_facet(name: str) -> None:
    if name not in FACETS:
        raise SearchError(f"There is no facet {name!r}. {nearest(name, FACETS)}")


def filter_clauses(view: View, search: Search) -> list[Clause]:
    filters = search.filters
    if len(filters) > MAX_FILTERS:
        raise SearchError(f"There are {len(filters)} filters, and {MAX_FILTERS} is the most.")
    by_facet: dict[str, list[Clause]] = {}
    for name, value in filters:
        by_facet.setdefault(name, []).append(_filter(view, name, clean_text(value)))
    clauses = [
        any_of(each) if search.any_value or name == "source" else all_of(each)
        for name, each in by_facet.items()
    ]
    return [scoring(clause, 0) for clause in clauses]


def _filter(view: View, name: str, value: str) -> Clause:
    check_facet(name)
    if name == "source":
        return term(name, value)
    if name == "genre":
        return term(name, _GENRE_KEYS.get(key_of(value), value))
    if name == "online":
        if (answer := _ANSWERS.get(value.lower())) is None:
            raise SearchError(f"The filter online takes yes or no, not {value!r}.")
        return term(name, answer)
    if name == "year":
        if (years := parse_years(value)) is None:
            raise SearchError(f"{value!r} is no year. Give one such as 1850, or 1850..1900.")
        return between("year", years.first, years.last)
    if name == "fulltext":
        return full_text.facet_filter(view, _ANSWERS.get(value.lower(), value))
    if name == "collection":
        return Compiler(view).collection(value)
    keys = view.thesaurus.keys_like(key_of(value))
    if name == "language" and (code := normal_language(value)):
        keys = [*keys, code]
    return one_of(name, set(keys))


def count_facets(
    view: View, clause: Clause, records: int, names: Sequence[str], limit: int
) -> tuple[dict[str, tuple[FacetValue, ...]], tuple[YearBar, ...]]:
    """The commonest values of each facet among the `records` that match, and the histogram."""
    columns = [name for name in names if name != "fulltext"]
    counts = count_values(view, clause, records, columns, limit)
    tops = {name: commonest(counts[name], limit) for name in columns}
    shown = value_labels(view, {name: tops[name] for name in names if name in OF_VALUES})
    if "fulltext" in names:
        shown["fulltext"] = full_text.facet_values(view, clause, records)[:limit]
    facets = {
        name: shown[name] if name in shown else _own_labels(view, name, tops[name])
        for name in names
    }
    return facets, _histogram(counts.get("year", Counter()))


def value_labels(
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
    if name in _LABELS:
        names = _LABELS[name]
    elif name == "source":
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
