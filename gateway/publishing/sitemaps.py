"""Sitemaps of the records' permanent links.

Each part covers a fixed range of change numbers, so it is found by one seek in a store of any size.
"""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from gateway.model.audience import Audience
from gateway.model.times import iso_time
from gateway.store.listings import Listings
from schemas.text import escape_text

if TYPE_CHECKING:
    from gateway.application import Gateway


# The protocol allows 50,000 links in a part and 50,000 parts in an index.
PART_SIZE = 25_000


def sitemap_index(gateway: "Gateway", part_url: Callable[[int], str]) -> bytes:
    """The list of the parts that hold records, after part 0, which holds the home page."""
    lines = (
        f"<sitemap><loc>{escape_text(part_url(number))}</loc></sitemap>"
        for number in _parts(gateway.store.listings)
    )
    return _document("sitemapindex", "\n".join(lines))


def sitemap_part(gateway: "Gateway", audience: Audience, number: int, root: str) -> bytes | None:
    """One part, or None if it holds nothing. `root` is the home page's URL."""
    root = escape_text(root)
    if number == 0:
        return _document("urlset", f"<url><loc>{root}</loc></url>")
    rows = gateway.store.listings.shown((number - 1) * PART_SIZE, number * PART_SIZE)
    lines = [
        f"<url><loc>{root}record/{record_id}</loc><lastmod>{iso_time(datestamp)}</lastmod></url>"
        for record_id, datestamp, set_list in rows
        if audience.admits(tuple(set_list.split()))
    ]
    return _document("urlset", "\n".join(lines)) if lines else None


def _parts(listings: Listings) -> Iterator[int]:
    number = 0
    yield number
    while change := listings.next_shown(number * PART_SIZE):
        number = (change - 1) // PART_SIZE + 1
        yield number


def _document(name: str, content: str) -> bytes:
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<{name} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{content}\n</{name}>\n'
    ).encode()
