"""The Content Search API, versions 1 and 2, with its completion of words."""

from typing import NamedTuple
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, request

from gateway.derivatives.model import Word
from gateway.derivatives.pages import Page, page_words
from gateway.search.retrieval.inside import InsideSearch, Match, completions
from gateway.views import DigitalObject
from gateway.web.guard import public
from gateway.web.iiif.addresses import Addresses
from gateway.web.iiif.presentation import box_on, text_annotation
from gateway.web.iiif.responses import Json, json_ld, open_shared
from gateway.web.viewing.opening import reading_files, search_inside

blueprint = Blueprint("iiif_search", __name__, url_prefix="/iiif/<record_id>/<int:edition>")

_CONTEXT = "http://iiif.io/api/search/{}/context.json"
_PAGES_AT_ONCE = 20
_MOST_TERMS = 20


class _Hit(NamedTuple):
    match: Match
    canvas: str
    boxes: dict[str, Word]
    """By the names of their annotations."""


@blueprint.get("/search/<int(min=1, max=2):version>")
@public
@reading_files()
def search(record_id: str, edition: int, version: int) -> Response:
    thing = open_shared(record_id, edition)
    sought, part = search_inside(thing), request.args.get("page", 1, type=int)
    motivations = request.args.get("motivation", "").split() or ["painting"]
    is_text = not {"painting", "supplementing"}.isdisjoint(motivations)
    pages = sought.pages(thing.pages) if is_text else []
    last = max(-(-len(pages) // _PAGES_AT_ONCE), 1)
    if not 1 <= part <= last:
        abort(404)
    shown = pages[(part - 1) * _PAGES_AT_ONCE : part * _PAGES_AT_ONCE]
    hits = [hit for page in shown for hit in _hits(thing, page, sought)]
    places = {"first": 1, "last": last, "prev": part - 1, "next": part + 1} if last > 1 else {}
    links = {name: _url(page=place) for name, place in places.items() if 1 <= place <= last}
    if version == 1:
        contexts = ["http://iiif.io/api/presentation/2/context.json", _CONTEXT.format(1)]
        return json_ld(contexts, _annotation_list(hits, links))
    return json_ld(_CONTEXT.format(2), _annotation_page(hits, links))


@blueprint.get("/autocomplete/<int(min=1, max=2):version>")
@public
@reading_files()
def autocomplete(record_id: str, edition: int, version: int) -> Response:
    thing, least = open_shared(record_id, edition), request.args.get("min", 1, type=int)
    found = completions(thing.pages, request.args.get("q", ""), _MOST_TERMS)
    found = [(word, count) for word, count in found if count >= least]
    document: Json
    if version == 1:
        base = f"{Addresses(thing).edition}/search/1"
        terms = [{"match": w, "url": f"{base}?{urlencode({'q': w})}", "count": n} for w, n in found]
        document = {"@id": _url(), "@type": "search:TermList", "terms": terms}
    else:
        items = [{"value": word, "total": count} for word, count in found]
        document = {"id": _url(), "type": "TermPage", "items": items}
    return json_ld(_CONTEXT.format(version), document | _ignored("motivation"))


def _hits(thing: DigitalObject, page: Page, sought: InsideSearch) -> list[_Hit]:
    canvas = Addresses(thing).canvas(page)
    matches = sought.matches(page_words(thing.catalogue, page))
    if not matches:  # Its text has no boxes, so the whole page stands for them.
        text = "".join(span.text for span in sought.snippet(page.text))
        matches = [Match(text, "", "", [Word(text, 0, 0, page.width, page.height)])]
    return [
        _Hit(match, canvas, {f"{canvas}#at-{'-'.join(map(str, b[1:]))}": b for b in match.boxes})
        for match in matches
    ]


def _url(**changed: int | None) -> str:
    arguments = {name: value for name, value in (request.args.to_dict() | changed).items() if value}
    return f"{request.base_url}?{urlencode(arguments)}".removesuffix("?")


def _ignored(*others: str) -> Json:
    names = [name for name in ("date", "user", *others) if request.args.get(name)]
    return {"ignored": names} if names else {}


def _annotation_page(hits: list[_Hit], links: dict[str, str]) -> Json:
    items = [text_annotation(n, hit.canvas, box) for hit in hits for n, box in hit.boxes.items()]
    document = {"id": _url(), "type": "AnnotationPage", **_ignored(), "items": items}
    document["annotations"] = [{"type": "AnnotationPage", "items": [*map(_in_context, hits)]}]
    pages = {name: {"id": url, "type": "AnnotationPage"} for name, url in links.items()}
    if pages:
        ends = {name: pages.pop(name) for name in ("first", "last")}
        document["partOf"] = {"id": _url(page=None), "type": "AnnotationCollection", **ends}
    return document | pages


def _in_context(hit: _Hit) -> Json:
    quotes = [{"type": "TextQuoteSelector", "exact": box.text} for box in hit.boxes.values()]
    quotes[0]["prefix"], quotes[-1]["suffix"] = f"{hit.match.before} ", f" {hit.match.after}"
    targets = [
        {"type": "SpecificResource", "source": name, "selector": [quote]}
        for name, quote in zip(hit.boxes, quotes, strict=True)
    ]
    return {
        "id": f"{next(iter(hit.boxes))}-context",
        "type": "Annotation",
        "motivation": "contextualizing",
        "target": targets if targets[1:] else targets[0],
    }


def _annotation_list(hits: list[_Hit], links: dict[str, str]) -> Json:
    ends = {name: links.pop(name) for name in ("first", "last") if name in links}
    return {
        "@id": _url(),
        "@type": "sc:AnnotationList",
        "within": {"@type": "sc:Layer", **ends, **_ignored()},
        **links,
        "resources": [
            {
                "@id": name,
                "@type": "oa:Annotation",
                "motivation": "sc:painting",
                "resource": {"@type": "cnt:ContentAsText", "chars": box.text},
                "on": box_on(hit.canvas, box),
            }
            for hit in hits
            for name, box in hit.boxes.items()
        ],
        "hits": [
            {
                "@type": "search:Hit",
                "annotations": [*hit.boxes],
                "match": hit.match.text,
                "before": f"{hit.match.before} ",
                "after": f" {hit.match.after}",
            }
            for hit in hits
        ],
    }
