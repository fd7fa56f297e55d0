"""The way from a record's page back to the results, and to the hits on either side.

The search travels in the address. So nothing is stored, each tab has its own way back, and the
permanent link gives the same page whatever was searched before.
"""

from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urlencode

from flask import url_for

from gateway.search import IndexUnavailableError, SearchError
from gateway.search.query.limits import MAX_DEPTH
from gateway.web.context import current_audience, current_gateway
from gateway.web.site.search_params import SearchParams, whole_number

_DRIFT = 5
"""How far a hit may have moved since the results were shown, and still be found."""


class Trail(NamedTuple):
    asked: SearchParams
    back: str
    place: int | None = None
    """From 1. None if the search no longer has the record there."""
    total: int = 0
    total_is_exact: bool = True
    previous: str | None = None
    next: str | None = None


def hit_url(asked: SearchParams, record_id: str, place: int) -> str:
    arguments = urlencode([*asked.on_page(1).arguments, ("hit", place)])
    return f"{url_for('links.record', record_id=record_id)}?{arguments}"


def trail_to(record_id: str) -> Trail | None:
    """None unless the reader came by a `hit_url`."""
    if not (place := whole_number("hit", 5)) or place > MAX_DEPTH:
        return None
    gateway = current_gateway()
    size = gateway.settings.results_per_page
    asked = SearchParams.from_request(size).on_page(1)

    def back(place: int) -> str:
        return f"{asked.on_page((place - 1) // size + 1).url}#hit-{place}"

    offset = max(place - _DRIFT - 2, 0)
    limit = min(place + _DRIFT + 1, MAX_DEPTH) - offset
    search = asked.search(offset=offset, limit=limit, facets=(), highlight=False)
    with suppress(IndexUnavailableError, SearchError):
        results = gateway.index.search(search, current_audience())
        hits = dict(enumerate(results.hits, offset + 1))
        urls = {at: hit_url(asked, hit.record.id, at) for at, hit in hits.items()}
        for at, hit in hits.items():
            work = (hit.record.id, *(each.record.id for each in hit.others))
            if record_id in work and abs(at - place) <= _DRIFT:
                count = results.total, results.total_is_exact
                return Trail(asked, back(at), at, *count, urls.get(at - 1), urls.get(at + 1))
    return Trail(asked, back(place))
