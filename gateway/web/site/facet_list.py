"""The whole list of one facet's values in a search, which can itself be searched."""

from dataclasses import replace
from urllib.parse import urlencode

from flask import abort, render_template, request, url_for

from gateway.model.facets import FACETS, UNBOUNDED
from gateway.search import FacetPage, Search
from gateway.search.query.limits import MAX_FACET_VALUES
from gateway.search.text.folding import fold
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import public
from gateway.web.site.code_labels import Names
from gateway.web.site.search_params import SearchParams, typed

_PAGE_SIZE = 60


@public
def show(facet: str) -> str:
    if facet not in FACETS:
        abort(404)
    names, paged = Names(), SearchParams.from_request(_PAGE_SIZE)
    asked, text, by_name = paged.on_page(1), typed("find"), request.args.get("order") == "name"
    search = paged.unfiltered(facet).search(limit=_PAGE_SIZE, offset=(paged.page - 1) * _PAGE_SIZE)
    if facet in UNBOUNDED:
        index = current_gateway().index
        found = index.facet_values(search, facet, current_audience(), text, by_name=by_name)
    else:
        found = _by_label(search, facet, names, text, by_name=by_name)

    def url(page: int = 1, *, by_name: bool = by_name) -> str:
        own = [("find", text), ("order", "name" if by_name else "")]
        return list_url(asked.on_page(page), facet, *(each for each in own if each[1]))

    return render_template(
        "facet_list.html",
        asked=asked,
        facet=facet,
        names=names,
        text=text,
        by_name=by_name,
        found=found,
        page=paged.page,
        pages=-(-found.total // _PAGE_SIZE),
        url=url,
    )


def list_url(asked: SearchParams, facet: str, *more: tuple[str, str]) -> str:
    arguments = urlencode([*asked.arguments, *more])
    return f"{url_for('site.facet_list', facet=facet)}?{arguments}".removesuffix("?")


def _by_label(search: Search, facet: str, names: Names, text: str, *, by_name: bool) -> FacetPage:
    """A facet with few values is searched and sorted by their names in the reader's language."""
    counting = replace(search, limit=0, offset=0, facets=(facet,), facet_limit=MAX_FACET_VALUES)
    values = current_gateway().index.search(counting, current_audience()).facets[facet]
    labels = {each: f" {fold(names.value(facet, each))}" for each in values}
    words = fold(text).split()
    kept = [each for each in values if all(f" {word}" in labels[each] for word in words)]
    if by_name:
        kept.sort(key=lambda each: labels[each].rjust(5) if facet == "year" else labels[each])
    page = tuple(kept[search.offset :][: search.limit])
    return FacetPage(page, len(kept), len(values) < MAX_FACET_VALUES)
