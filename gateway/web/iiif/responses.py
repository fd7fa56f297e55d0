"""What all IIIF answers share: JSON-LD, and who may read them from another site."""

from typing import Any

import msgspec
from flask import Response, abort, g, request

from gateway.access.identity import Identity
from gateway.access.policy import current_policy
from gateway.catalogue.editions import may_read
from gateway.derivatives.pages import Page
from gateway.model.audience import Audience
from gateway.views import DigitalObject
from gateway.web.context import current_gateway
from gateway.web.viewing.opening import open_object

Json = dict[str, Any]

PRESENTATION = "http://iiif.io/api/presentation/3/context.json"


def strangers() -> Audience:
    """The audience of somebody with no account, token or address range."""
    return Identity.of(current_policy(current_gateway()), None, "").audience


def open_shared(record_id: str, number: int | None = None) -> DigitalObject:
    """`open_object`, noting whether everybody would get the same."""
    thing, everybody = open_object(record_id, number), strangers()
    g.is_for_everybody = all(
        may_read(thing.stored, thing.edition, file, everybody) for file in thing.files
    )
    return thing


def page_numbered(thing: DigitalObject, number: int) -> Page:
    return thing.pages[number - 1] if 1 <= number <= len(thing.pages) else abort(404)


def json_ld(context: str | list[str], document: Json) -> Response:
    is_asked = "application/ld+json" in request.headers.get("Accept", "")
    profile = context if isinstance(context, str) else context[-1]
    response = Response(
        msgspec.json.encode({"@context": context, **document}),
        content_type=f'application/ld+json;profile="{profile}"' if is_asked else "application/json",
        headers={"Vary": "Accept", "Cache-Control": "private, no-cache"},
    )
    response.add_etag()
    response.make_conditional(request)
    return response


def share_with_other_sites(response: Response) -> Response:
    """Closed files are not shared: any site could read them through a reading room's browser."""
    if request.path.startswith("/iiif/") and g.get("is_for_everybody", True):
        response.headers["Access-Control-Allow-Origin"] = "*"
        if request.method == "OPTIONS":
            response.headers["Access-Control-Allow-Headers"] = "Accept"
    return response
