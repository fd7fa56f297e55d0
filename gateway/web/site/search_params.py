"""The parameters of a search, from and to its URL."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self
from urllib.parse import urlencode

from flask import request, url_for

from gateway.search import FACETS, SORTS, Exact, Search, query_text
from gateway.search.query.limits import MAX_DEPTH, MAX_QUERY_LENGTH
from schemas import clean_text

_MOST_FILTERS = 20
_YEARS = re.compile(r"[0-9]{1,4}(\.\.([0-9]{1,4})?)?|\.\.[0-9]{1,4}")


@dataclass(frozen=True, slots=True)
class SearchParams:
    query: str = ""
    filters: tuple[tuple[str, str], ...] = ()
    sort: str = "relevance"
    group: bool = True
    page: int = 1
    match: str = "best"
    correct: bool = True
    view: str = "list"

    @classmethod
    def from_request(cls, page_size: int) -> Self:
        """What makes no sense is left out, and what is past a limit is brought within it."""
        arguments = request.args
        filters = [
            (facet, text)
            for facet in FACETS
            for text in map(clean_text, arguments.getlist(facet))
            if text and (facet != "year" or _YEARS.fullmatch(text))
        ]
        if years := year_span():
            filters.append(("year", years))
        sort = arguments.get("sort", "")
        return cls(
            query=typed("q"),
            filters=tuple(dict.fromkeys(filters))[:_MOST_FILTERS],
            sort=sort if sort in SORTS else "relevance",
            group=arguments.get("group") != "false",
            page=min(max(whole_number("page", 9) or 1, 1), MAX_DEPTH // page_size),
            match="exact" if arguments.get("match") == "exact" else "best",
            correct=arguments.get("correct") != "false",
            view="gallery" if arguments.get("view") == "gallery" else "list",
        )

    @property
    def arguments(self) -> list[tuple[str, str]]:
        """Without those that have their default."""
        pairs = [("q", self.query), *self.filters, ("sort", self.sort)]
        pairs += [("group", str(self.group).lower()), ("page", str(self.page))]
        pairs += [
            ("match", self.match),
            ("correct", str(self.correct).lower()),
            ("view", self.view),
        ]
        defaults = {("q", ""), ("sort", "relevance"), ("group", "true"), ("page", "1")}
        defaults |= {("match", "best"), ("correct", "true"), ("view", "list")}
        return [pair for pair in pairs if pair not in defaults]

    @property
    def url(self) -> str:
        return f"{url_for('site.results')}?{urlencode(self.arguments)}".removesuffix("?")

    def search(self, **options: Any) -> Search:
        """What to ask the index. Any one of a facet's ticked values will do."""
        search = Search(self.query, self.filters, self.sort, group=self.group, any_value=True)
        return replace(search, match=self.match, correct=self.correct, **options)

    def on_page(self, page: int) -> Self:
        return replace(self, page=page)

    def sorted_by(self, sort: str) -> Self:
        return replace(self, sort=sort, page=1)

    def shown_as(self, view: str) -> Self:
        return replace(self, view=view)

    def regrouped(self) -> Self:
        return replace(self, group=not self.group, page=1)

    def asking(self, query: str) -> Self:
        return replace(self, query=query, page=1, correct=True)

    def as_typed(self) -> Self:
        return replace(self, correct=False, page=1)

    def unfiltered(self, facet: str | None = None) -> Self:
        """Without the filters on `facet`, or without any."""
        kept = tuple(each for each in self.filters if facet not in (None, each[0]))
        return replace(self, filters=kept, page=1)

    def toggled(self, facet: str, value: str) -> Self:
        """With the filter if it is off, and without it if it is on."""
        others = tuple(each for each in self.filters if each != (facet, value))
        filters = (*others, (facet, value)) if others == self.filters else others
        return replace(self, filters=filters, page=1)


def typed(name: str) -> str:
    """A parameter that holds a reader's own text."""
    return clean_text(request.args.get(name, ""))[:MAX_QUERY_LENGTH]


def whole_number(name: str, digits: int) -> int | None:
    text = request.args.get(name, "").strip()
    return int(text) if text.isdecimal() and len(text) <= digits else None


def year_span() -> str:
    """A form's ``from`` and ``to`` as a year filter; empty if it has neither."""
    first, last = whole_number("from", 4), whole_number("to", 4)
    if first and last:
        return f"{min(first, last)}..{max(first, last)}"
    return f"{first or ''}..{last or ''}" if first or last else ""


def value_url(field: str, text: str) -> str:
    """The search for the records that have this very value."""
    return SearchParams(query_text(Exact(text, field))).url
