"""Partners that are searched live over SRU, and never stored."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from gateway.federation.client import Answer
from gateway.federation.fan_out import PartnerPool
from gateway.federation.partners import (
    INDEXES,
    VERSIONS,
    Target,
    add_target,
    get_target,
    remove_target,
    save_target,
)
from gateway.web.admin.forms import done, noticing
from gateway.web.context import current_gateway
from gateway.web.guard import needs, require
from gateway.web.permissions import mapping_choices
from gateway.web.translations import gettext

blueprint = Blueprint("live", __name__)


@blueprint.get("/new/live-partner")
@needs("sources")
def start() -> str:
    return _page(Target("", ""))


@blueprint.post("/new/live-partner")
@needs("sources")
def add() -> Response | tuple[str, int]:
    with noticing():
        target = _from_form(request.form.get("name", "").strip(), "")
        add_target(current_gateway(), target)
        return done(gettext("The partner is added. Try a search."), ".show", name=target.name)
    return _page(Target("", "")), 400


@blueprint.get("/<name>/live")
@needs("edit", source="name")
def show(name: str) -> str:
    """With ``q``, it asks the partner as the results page would."""
    gateway = current_gateway()
    target, query = get_target(gateway, name), request.args.get("q", "").strip()
    return _page(target, next(iter(PartnerPool(gateway).ask([target], query))) if query else None)


@blueprint.post("/<name>/live")
@needs("manage", source="name")
def save(name: str) -> Response | tuple[str, int]:
    old = get_target(current_gateway(), name)
    with noticing():
        target = _from_form(name, old.url)
        if target.url != old.url:
            require("sources")
        save_target(current_gateway(), target)
        return done(gettext("Saved."), ".show", name=name)
    return _page(old), 400


@blueprint.post("/<name>/live/remove")
@needs("manage", source="name")
def remove(name: str) -> Response:
    remove_target(current_gateway(), name)
    return done(gettext("The partner is removed."), "admin.sources.index")


def _from_form(name: str, url: str) -> Target:
    form = {key: value.strip() for key, value in request.form.items()}
    return Target(
        name,
        form.get("url", url),
        form.get("title", ""),
        form.get("version", "1.2"),
        form.get("schema", ""),
        form.get("mapping", ""),
        {field: index for field in INDEXES if (index := form.get(f"index-{field}"))},
    )


def _page(target: Target, answer: Answer | None = None) -> str:
    gateway = current_gateway()
    return render_template(
        "admin/sources/live.html",
        target=target,
        source=gateway.store.sources.find(target.name),
        answer=answer,
        attributes=gateway.attributes,
        versions=[(each, each) for each in VERSIONS],
        indexes=INDEXES,
        mappings=mapping_choices(gettext("Built in, chosen by format")),
    )
