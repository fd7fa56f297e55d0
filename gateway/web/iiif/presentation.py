"""The Presentation API 3: manifests, canvases, their words, and collections."""

import re
from collections.abc import Sequence
from typing import Any

from flask import Blueprint, Response, abort, g, url_for

from gateway.catalogue.editions import current_edition, file_url, may_read
from gateway.catalogue.links import link_formats
from gateway.derivatives.documents import format_of
from gateway.derivatives.model import Word
from gateway.derivatives.pages import Page, page_words
from gateway.search import IndexUnavailableError
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience
from gateway.web.guard import public
from gateway.web.iiif.addresses import PLAIN, THUMBNAIL, Addresses, size_within
from gateway.web.iiif.responses import (
    PRESENTATION,
    Json,
    json_ld,
    open_shared,
    page_numbered,
    strangers,
)
from gateway.web.links import shown_record
from gateway.web.site.code_labels import Names
from gateway.web.site.value_display import entries_of
from gateway.web.translations import current_language, gettext
from gateway.web.viewing.named_views import offered_views
from gateway.web.viewing.opening import edition_argument, reading_files
from gateway.web.viewing.parts_tree import Branch, parts_tree

blueprint = Blueprint("iiif", __name__, url_prefix="/iiif/<record_id>")

_RIGHTS = re.compile(
    r"https?://(?:www\.)?"
    r"(creativecommons\.org/(?:licenses|publicdomain)|rightsstatements\.org/vocab)(/[\w./-]+)"
)
_RIGHT_TO_LEFT = ("ar", "fa", "he", "ur", "yi")


@blueprint.get("/manifest")
@public
@reading_files()
def manifest(record_id: str) -> Response:
    thing = open_shared(record_id)
    if not (pages := thing.pages):
        abort(404, gettext("This record has no pages to show."))
    addresses, edition = Addresses(thing), edition_argument(thing)
    link = url_for("links.record", record_id=record_id, _external=True)
    document = {
        "id": url_for(".manifest", record_id=record_id, edition=edition, _external=True),
        "type": "Manifest",
        **_description(thing.stored),
        "thumbnail": [_picture(addresses, pages[0], THUMBNAIL)],
        "rendering": [
            _link(view["url"], "Text", view["label"], view["media_type"])
            for view in offered_views(thing)
        ],
        "items": [_canvas(addresses, page) for page in pages],
    }
    for file in thing.recordings:
        kind = "Sound" if file.media_type.startswith("audio/") else "Video"
        url = file_url(link, thing.edition, file)
        document["rendering"].append(_link(url, kind, file.label or file.name, file.media_type))
    if thing.languages and thing.languages[0] in _RIGHT_TO_LEFT:
        document["viewingDirection"] = "right-to-left"
    if any(page.text for page in pages):
        document["service"] = _search_services(addresses.edition)
    return json_ld(PRESENTATION, document)


@blueprint.get("/<int:edition>/<int:number>/canvas")
@public
@reading_files()
def canvas(record_id: str, edition: int, number: int) -> Response:
    thing = open_shared(record_id, edition)
    return json_ld(PRESENTATION, _canvas(Addresses(thing), page_numbered(thing, number)))


@blueprint.get("/<int:edition>/<int:number>/words")
@public
@reading_files()
def words(record_id: str, edition: int, number: int) -> Response:
    thing = open_shared(record_id, edition)
    addresses, page = Addresses(thing), page_numbered(thing, number)
    url = f"{addresses.service(page)}/words"
    boxes = page_words(thing.catalogue, page) or [Word(page.text, 0, 0, page.width, page.height)]
    items = [
        text_annotation(f"{url}#{place}", addresses.canvas(page), word)
        for place, word in enumerate(boxes, 1)
        if word.text
    ]
    return json_ld(PRESENTATION, {"id": url, "type": "AnnotationPage", "items": items})


@blueprint.get("/collection")
@public
def collection(record_id: str) -> Response:
    stored = shown_record(record_id)
    g.is_for_everybody = current_audience() == strangers()
    try:
        items = _members(parts_tree(stored, Names()).branches)
    except IndexUnavailableError as error:
        abort(503, str(error), retry_after=60)
    url = url_for(".collection", record_id=record_id, _external=True)
    document = {"id": url, "type": "Collection", **_description(stored), "items": items}
    return json_ld(PRESENTATION, document)


def text_annotation(name: str, canvas: str, word: Word) -> Json:
    return {
        "id": name,
        "type": "Annotation",
        "motivation": "supplementing",
        "body": {"type": "TextualBody", "value": word.text, "format": "text/plain"},
        "target": box_on(canvas, word),
    }


def box_on(canvas: str, word: Word) -> str:
    return f"{canvas}#xywh={max(word.x, 0)},{max(word.y, 0)},{word.width},{word.height}"


def _members(branches: Sequence[Branch]) -> list[Json]:
    """A part with pages is a manifest, and one with parts a collection. One may be both."""
    items = []
    for branch in branches:
        if (part := branch.stored) is None:
            items += _members(branch.branches)
            continue
        kinds = ["Manifest"] * _has_pages(part)
        kinds += ["Collection"] * bool(branch.branches or branch.is_unopened)
        for kind in kinds:
            url = url_for(f".{kind.lower()}", record_id=part.id, _external=True)
            items.append({"id": url, "type": kind, "label": _words(branch.label)})
    return items


def _has_pages(stored: StoredRecord) -> bool:
    edition = current_edition(stored)
    if edition is None or edition.main is None:
        return False
    is_drawn = format_of(edition.main) in ("pdf", "djvu", "image")
    return is_drawn and may_read(stored, edition, edition.main, current_audience())


def _words(text: str, language: str | None = None) -> dict[str, list[str]]:
    """The official schema refuses a tag with digits. Viewers take <...> for HTML."""
    tag = language if language and re.fullmatch("[A-Za-z-]+", language) else "none"
    return {tag: [f" {text}" if text.startswith("<") else text]}


def _link(url: str, kind: str, label: str, media_type: str) -> Json:
    return {"id": url, "type": kind, "label": _words(label), "format": media_type}


def _description(stored: StoredRecord) -> dict[str, Any]:
    names, record, language = Names(), stored.record, current_language().tag
    attributes = names.attributes
    link = url_for("links.record", record_id=stored.id, _external=True)
    title = attributes.title(record) or gettext("[Untitled]")
    found: Json = {
        "label": _words(title),
        # One list for each entry, since a viewer shows only one language of several.
        "metadata": [
            {
                "label": _words(entry.label, language),
                "value": {"none": [_words(each.text)["none"][0] for each in entry.statements]},
            }
            for entry in entries_of(record, names)
        ],
        "requiredStatement": {
            "label": _words(gettext("Where this record is from"), language),
            "value": _words(names.source(stored.source)),
        },
        "homepage": [_link(link, "Text", title, "text/html")],
        "seeAlso": [
            _link(f"{link}.{each.suffix}", "Dataset", each.link_text, each.media_type)
            for each in link_formats().values()
            if each.link_text
        ],
    }
    if abstracts := attributes.values(record, "abstract"):
        found["summary"] = _words(abstracts[0].text, abstracts[0].lang)
    for value in attributes.values(record, "license", "rights"):
        if match := _RIGHTS.fullmatch(value.uri or value.text):
            # These are names, which both bodies spell with http.
            found.setdefault("rights", f"http://{match[1]}{match[2]}")
    return found


def _picture(addresses: Addresses, page: Page, box: tuple[int, int]) -> Json:
    width, height = size_within(page, box)
    return {
        "id": addresses.picture(page, box),
        "type": "Image",
        "format": "image/jpeg",
        "width": width,
        "height": height,
        "service": [{"id": addresses.service(page), "type": "ImageService3", "profile": "level2"}],
    }


def _canvas(addresses: Addresses, page: Page) -> Json:
    url = addresses.canvas(page)
    painting = {
        "id": f"{url}#picture",
        "type": "Annotation",
        "motivation": "painting",
        "body": _picture(addresses, page, PLAIN),
        "target": url,
    }
    found = {
        "id": url,
        "type": "Canvas",
        "label": _words(page.label or str(page.number)),
        "width": page.width,
        "height": page.height,
        "thumbnail": [_picture(addresses, page, THUMBNAIL)],
        "items": [{"id": f"{url}#painting", "type": "AnnotationPage", "items": [painting]}],
    }
    if page.text:
        text = {"id": f"{addresses.service(page)}/words", "type": "AnnotationPage"}
        found["annotations"] = [text]
    return found


def _search_services(base: str) -> list[Json]:
    """Version 1 is there because Mirador and the Universal Viewer ask by it."""

    def first(name: str, kind: str) -> Json:
        profile = f"http://iiif.io/api/search/1/{name}"
        return {"@id": f"{base}/{name}/1", "@type": kind, "profile": profile}

    completing = {"id": f"{base}/autocomplete/2", "type": "AutoCompleteService2"}
    return [
        first("search", "SearchService1")
        | {"service": [first("autocomplete", "AutoCompleteService1")]},
        {"id": f"{base}/search/2", "type": "SearchService2", "service": [completing]},
    ]
