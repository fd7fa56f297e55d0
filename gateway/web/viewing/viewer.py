"""The page viewer. It is whole without JavaScript; `viewer.js` adds zoom and keys."""

from contextlib import suppress
from typing import Any

from flask import Blueprint, Response, abort, make_response, render_template, request, url_for

from gateway.derivatives.contents import contents_of
from gateway.derivatives.model import DerivativeError, Word
from gateway.derivatives.pages import Page, page_words, readable_documents
from gateway.search.retrieval.inside import InsideSearch
from gateway.views import DigitalObject
from gateway.web.guard import public
from gateway.web.headers import POLICY
from gateway.web.iiif.addresses import PLAIN, THUMBNAIL, Addresses, size_within
from gateway.web.translations import gettext
from gateway.web.viewing.named_views import offered_views
from gateway.web.viewing.offers import players_of
from gateway.web.viewing.opening import edition_argument, open_object, reading_files, search_inside

blueprint = Blueprint("viewer", __name__)

# OpenSeadragon adds one style of its own, which has this digest.
_STYLE = "sha256-9xTiqzfwFaL2SGb1rmr8gysEwVVjIvqWAgmZgqFqpEE="
_POLICY = POLICY.replace("style-src 'self'", f"style-src 'self' '{_STYLE}'")
_NEARBY = 6
"""Without JavaScript a browser loads every thumbnail at once, so only these are listed."""
_MOST_HITS = 100


@blueprint.get("/record/<record_id>/view")
@public
@reading_files()
def show(record_id: str) -> Response:
    thing = open_object(record_id)
    pages, search = thing.pages, search_inside(thing)
    if not (pages or thing.recordings):
        abort(404, " ".join([gettext("This record has no pages to show."), *_problems(thing)]))
    query, edition = request.args.get("q", "").strip(), edition_argument(thing)

    def page_url(number: int) -> str:
        return url_for(".show", record_id=record_id, edition=edition, page=number, q=query or None)

    is_turning = "sheet" in request.args
    hits = [] if is_turning else search.pages(pages)
    context: dict[str, Any] = {"thing": thing, "query": query, "page_url": page_url}
    if pages:
        page = _asked_page(pages) or (hits or pages)[0]
        context |= {"page": page, "text": search.marked(page.text)}
        context["boxes"] = _boxes(thing, page, search)
        if is_turning:
            return make_response(render_template("viewer/sheet.html", **context))
        context |= _around(thing, page, hits, search)
    html = render_template(
        "viewer/page.html",
        edition=edition,
        players=players_of(thing),
        views=offered_views(thing),
        problems=_problems(thing),
        **context,
    )
    return Response(html, headers={"Content-Security-Policy": _POLICY})


def _asked_page(pages: list[Page]) -> Page | None:
    """By its number, or else its label. A link to a longer edition leads to the last page."""
    if (number := request.args.get("page", type=int)) is not None:
        return pages[min(max(number, 1), len(pages)) - 1]
    label = request.args.get("page", "").strip().casefold()
    return next((page for page in pages if label and page.label.casefold() == label), None)


def _boxes(thing: DigitalObject, page: Page, search: InsideSearch) -> list[Word]:
    # The words are still marked in the page's text.
    with suppress(DerivativeError):
        if search.pages([page]):
            matches = search.matches(page_words(thing.catalogue, page))
            return [box for match in matches for box in match.boxes]
    return []


def _around(
    thing: DigitalObject, page: Page, hits: list[Page], search: InsideSearch
) -> dict[str, Any]:
    addresses, pages = Addresses(thing, external=False), thing.pages
    earlier = sum(hit.number < page.number for hit in hits)
    first = max(min(earlier - _MOST_HITS // 2, len(hits) - _MOST_HITS), 0)
    return {
        "picture": addresses.picture(page, PLAIN),
        "nearby": [
            (each, addresses.picture(each, THUMBNAIL))
            for each in pages[max(page.number - 1 - _NEARBY, 0) : page.number + _NEARBY]
        ],
        "hit_count": len(hits),
        "hits": [(hit, search.snippet(hit.text)) for hit in hits[first : first + _MOST_HITS]],
        "book": {
            "images": addresses.edition,
            "pages": [
                (each.width, each.height, each.label, *size_within(each, THUMBNAIL))
                for each in pages
            ],
            "hits": [hit.number for hit in hits],
        },
    }


def _problems(thing: DigitalObject) -> list[str]:
    catalogue, stored = thing.catalogue, thing.stored
    return [
        f"{document.file.name}: {problem}"
        for document in readable_documents(catalogue, stored, thing.edition, thing.audience)
        if document.is_drawn
        if (problem := contents_of(catalogue, stored, document, derive=False).problem)
    ][:5]
