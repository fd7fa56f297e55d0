"""The page of results."""

from functools import partial

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway.search import Results, SearchError
from gateway.search.query.limits import MAX_DEPTH, MAX_QUERY_LENGTH
from gateway.web.context import current_audience, current_gateway
from gateway.web.site import facets, partners
from gateway.web.site.code_labels import Names
from gateway.web.site.search_params import SearchParams
from gateway.web.site.summaries import summarise_hits
from gateway.web.site.trail import hit_url

_FACET_VALUES = 12
"""Each value is counted, named and linked on every page. A facet's own page has the others."""


def show() -> ResponseReturnValue:
    size = current_gateway().settings.results_per_page
    asked = SearchParams.from_request(size)
    # Partners know nothing of our facets, so their answers would belie a narrowed search.
    enquiry = partners.enquire(asked.query) if asked.page == 1 and not asked.filters else None
    results = _search(asked, size)
    pages = min(-(-results.total // size), MAX_DEPTH // size)
    if asked.page > max(pages, 1):
        return redirect(asked.on_page(max(pages, 1)).url)
    names, first = Names(), (asked.page - 1) * size + 1
    places = {hit.record.id: place for place, hit in enumerate(results.hits, first)}
    page = render_template(
        "results.html",
        asked=asked,
        results=results,
        names=names,
        entries=summarise_hits(results.hits, names),
        facets=facets.facets_of(asked, results, names),
        bars=facets.histogram_of(asked, results.histogram),
        last_year=facets.last_year(results.histogram),
        chart=(facets.WIDTH, facets.HEIGHT),
        first=first,
        places=places,
        hit_url=partial(hit_url, asked),
        pages=pages,
        depth=MAX_DEPTH if results.total > pages * size else None,
        cut_to=MAX_QUERY_LENGTH if len(request.args.get("q", "")) > MAX_QUERY_LENGTH else None,
        feed=_feed_url(asked, results.corrected or asked.query),
        partners_slot=partners.SLOT if enquiry else None,
    )
    return partners.with_answers(page, enquiry, asked.query) if enquiry else page


def _search(asked: SearchParams, size: int) -> Results:
    search = asked.search(limit=size, offset=(asked.page - 1) * size, facet_limit=_FACET_VALUES)
    try:
        return current_gateway().index.search(search, current_audience())
    except SearchError:
        # Only a filter can be at fault, such as years that end before they begin.
        return Results(0, 0)


def _feed_url(asked: SearchParams, query: str) -> str | None:
    """None where a feed cannot express the filters."""
    chosen = dict(asked.filters)
    if len(chosen) < len(asked.filters) or not chosen.keys() <= {"source", "collection"}:
        return None
    source, collection = chosen.get("source"), chosen.get("collection")
    match = "best" if query and asked.match == "best" else None
    return url_for("feeds.atom", q=query or None, source=source, collection=collection, match=match)
