"""The home page."""

from flask import render_template

from gateway.catalogue.collections import Collections
from gateway.federation.partners import targets_for
from gateway.search import Search
from gateway.web.context import current_audience, current_gateway
from gateway.web.site.code_labels import Names
from gateway.web.site.summaries import summarise_hits

_NEWEST = 6
_MOST_LISTED = 200


def show() -> str:
    gateway, audience, names = current_gateway(), current_audience(), Names()
    search = Search(
        sort="newest",
        limit=_NEWEST,
        facets=("source", "collection", "type"),
        facet_limit=_MOST_LISTED,
        highlight=False,
    )
    results = gateway.index.search(search, audience)
    counts = {each.value: each.count for each in results.facets.get("collection", ())}
    collections = [
        (collection, counts[collection.spec])
        for collection in Collections(gateway.store).all()
        if collection.parent is None and collection.spec in counts
    ]
    return render_template(
        "home.html",
        names=names,
        total=results.records,
        sources=results.facets.get("source", ()),
        types=[each for each in results.facets.get("type", ()) if names.type(each.value)][:6],
        targets=targets_for(gateway, audience),
        collections=collections,
        entries=summarise_hits(results.hits, names),
    )
