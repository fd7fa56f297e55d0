"""The facets and the year histogram of the results page."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from gateway.search import FACETS, Results, YearBar
from gateway.web.site.code_labels import Names
from gateway.web.site.facet_list import list_url
from gateway.web.site.search_params import SearchParams

WIDTH, HEIGHT = 240, 64
"""The histogram's own coordinates."""
_WIDEST_BAR = 30


class Choice(NamedTuple):
    label: str
    records: int | None
    chosen: bool
    url: str
    """Turns the filter on, or off if it is on."""


class Facet(NamedTuple):
    name: str
    label: str
    choices: list[Choice]
    url: str
    """The list of all its values."""


class Bar(NamedTuple):
    x: float
    width: float
    height: float
    years: YearBar
    url: str


def facets_of(asked: SearchParams, results: Results, names: Names) -> list[Facet]:
    """Each facet that has something to offer, with its chosen values first."""
    facets = []
    for facet in sorted(
        FACETS, key=lambda name: (name != "online", name != "genre", name != "year")
    ):
        found = {each.value: each for each in results.facets.get(facet, ())}
        if facet == "type":
            # The standard terms come before the partners' own words.
            found = dict(sorted(found.items(), key=lambda pair: names.type(pair[0]) is None))
        chosen = [value for name, value in asked.filters if name == facet]
        if facet == "online":
            # Nobody narrows a search to what cannot be read at once.
            found = {value: each for value, each in found.items() if value in ("yes", *chosen)}
        # The histogram stands for the years, so only those that are chosen need links.
        offered = () if facet == "year" else found
        choices = [
            Choice(
                # Only what the index reports is named, so a closed collection's name stays closed.
                names.value(facet, found[value])
                if value in found
                else names.code(facet, value) or value,
                found[value].count if value in found else None,
                value in chosen,
                asked.toggled(facet, value).url,
            )
            for value in dict.fromkeys([*chosen, *offered])
        ]
        if choices or found:
            facets.append(
                Facet(facet, names.facet(facet), choices, list_url(asked.on_page(1), facet))
            )
    return facets


def histogram_of(asked: SearchParams, bars: Sequence[YearBar]) -> list[Bar]:
    if len(bars) < 2:
        return []
    step = WIDTH / len(bars)
    width = min(step * 0.82, _WIDEST_BAR)
    tallest = max(bar.records for bar in bars) or 1
    return [
        Bar(
            x=round(number * step + (step - width) / 2, 1),
            width=round(width, 1),
            height=round(max(HEIGHT * bar.records / tallest, 2.5), 1),
            years=bar,
            url=asked.unfiltered("year").toggled("year", _span(bar)).url,
        )
        for number, bar in enumerate(bars)
        if bar.records
    ]


def last_year(bars: Sequence[YearBar]) -> int | None:
    """Where the axis ends. A bar may be wider than the years that have passed."""
    return min(bars[-1].last, max(bars[-1].first, date.today().year)) if bars else None


def _span(bar: YearBar) -> str:
    return str(bar.first) if bar.first == bar.last else f"{bar.first}..{bar.last}"
