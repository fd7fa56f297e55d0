"""The Image API 3, at level 2."""

from contextlib import suppress
from hashlib import sha256
from urllib.parse import quote

from flask import Blueprint, Response, abort, redirect, request
from flask.typing import ResponseReturnValue

from gateway.assets.errors import AssetError
from gateway.derivatives.contents import keep
from gateway.derivatives.model import MOST_DRAWN
from gateway.derivatives.pages import Page, render_page
from gateway.views import DigitalObject
from gateway.web.guard import public
from gateway.web.iiif.addresses import PLAIN, THUMBNAIL, Addresses, size_within
from gateway.web.iiif.image_requests import (
    ENCODINGS,
    LONGEST_SIDE,
    ImageRequest,
    ImageRequestError,
    parse_image_request,
)
from gateway.web.iiif.responses import json_ld, open_shared, page_numbered
from gateway.web.viewing.opening import reading_files

blueprint = Blueprint("iiif_images", __name__, url_prefix="/iiif/<record_id>/<int:edition>")

_API = "http://iiif.io/api/image"
_TILE = 1024
_FEATURES = [
    "canonicalLinkHeader",
    "mirroring",
    "profileLinkHeader",
    "rotationArbitrary",
    "sizeUpscaling",
]


@blueprint.get("/<int:number>")
@public
@reading_files()
def service(record_id: str, edition: int, number: int) -> ResponseReturnValue:
    thing = open_shared(record_id, edition)
    return redirect(f"{Addresses(thing).service(page_numbered(thing, number))}/info.json", 303)


@blueprint.get("/<int:number>/info.json")
@public
@reading_files()
def info(record_id: str, edition: int, number: int) -> Response:
    thing = open_shared(record_id, edition)
    page = page_numbered(thing, number)
    levels = ((max(page.width, page.height) - 1) // _TILE).bit_length() + 1
    sizes = sorted({size_within(page, box) for box in (THUMBNAIL, PLAIN)})
    description = {
        "id": Addresses(thing).service(page),
        "type": "ImageService3",
        "protocol": _API,
        "profile": "level2",
        "width": page.width,
        "height": page.height,
        "maxWidth": LONGEST_SIDE,
        "maxHeight": LONGEST_SIDE,
        "maxArea": MOST_DRAWN,
        "sizes": [{"width": width, "height": height} for width, height in sizes],
        "tiles": [{"width": _TILE, "scaleFactors": [2**level for level in range(levels)]}],
        "extraQualities": ["color", "gray", "bitonal"],
        "extraFormats": ["gif", "tif", "webp"],
        "extraFeatures": _FEATURES,
    }
    return json_ld(f"{_API}/3/context.json", description)


@blueprint.get("/<int:number>/<region>/<size>/<rotation>/<picture>")
@public
@reading_files()
def image(
    record_id: str, edition: int, number: int, region: str, size: str, rotation: str, picture: str
) -> Response:
    thing = open_shared(record_id, edition)
    page = page_numbered(thing, number)
    try:
        asked = parse_image_request((page.width, page.height), region, size, rotation, picture)
    except ImageRequestError as error:
        abort(400, str(error))
    path = asked.canonical((page.width, page.height))
    canonical = f"{Addresses(thing).service(page)}/{quote(path, safe='/,!')}"
    response = Response(mimetype=f"image/{ENCODINGS[asked.suffix]}")
    response.headers["Link"] = (
        f'<{canonical}>;rel="canonical", <{_API}/3/level2.json>;rel="profile"'
    )
    # Asked again each time, so that a page that was closed is not served from a cache.
    response.headers["Cache-Control"] = "private, no-cache"
    tag = sha256(page.picture.document.key(f"{page.picture.position}/{path}").encode()).hexdigest()
    response.set_etag(tag)
    if request.if_none_match.contains_weak(tag):
        response.status_code = 304
    else:
        response.set_data(_picture(thing, page, asked))
    return response


def _picture(thing: DigitalObject, page: Page, asked: ImageRequest) -> bytes:
    """Only thumbnails are kept: they are small, and each needs its whole page decoded."""
    whole, small = (0, 0, page.width, page.height), size_within(page, THUMBNAIL)
    is_kept = asked == ImageRequest(whole, small, False, 0, "default", "jpg")
    document, name = page.picture.document, f"page-{page.picture.position + 1}-small.jpg"
    if is_kept and (data := thing.catalogue.assets.read(document.key(name))):
        return data
    data = render_page(
        thing.catalogue,
        page,
        region=asked.region,
        size=asked.size,
        mirror=asked.mirror,
        rotation=asked.rotation,
        quality=asked.quality,
        encoding=ENCODINGS[asked.suffix],
    )
    if is_kept:
        with suppress(AssetError, OSError):  # A full disk need not stop a reader.
            keep(thing.catalogue, document, name, data)
    return data
