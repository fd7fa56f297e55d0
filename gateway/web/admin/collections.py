"""The library's tree of collections, and what is in them."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from gateway.catalogue.collections import Collection, Collections
from gateway.model.sets import source_set
from gateway.operations.source_status import record_counts
from gateway.records.membership import add_collection, edit_collection
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.jobs import start_job
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.context import current_audience, current_gateway
from gateway.web.guard import may, needs, require
from gateway.web.permissions import record_named, require_collection, sources_for
from gateway.web.translations import N_, gettext
from schemas import GatewayError

blueprint = Blueprint("collections", __name__, url_prefix="/collections")
NAVIGATION = [
    Link(N_("Collections"), "admin.collections.index", CATALOGUE, order=30, about="collection")
]


@blueprint.get("/")
@needs("edit")
def index() -> str:
    return render_template(
        "admin/collections/index.html",
        collections=_those("edit"),
        parents=_those("manage"),
        sizes=record_counts(current_gateway(), "collection", current_audience()),
    )


@blueprint.post("/")
@needs("manage")
def add() -> Response | tuple[str, int]:
    gateway, form = current_gateway(), request.form
    parent, query = form.get("parent") or None, form.get("query", "").strip()
    with noticing():
        if parent:
            require_collection("manage", parent)
        if query or not parent:
            require("collections")
        name = form.get("name", "")
        # A colon would make the name pass for a path in the tree.
        key = form.get("spec", "").strip() or name.replace(":", " ").lower()
        added = add_collection(
            gateway,
            key,
            name=name,
            parent=parent,
            description=form.get("description", ""),
            query=query,
            match=form.get("match", "exact"),
        )
        return done(gettext("The collection is added."), ".show", spec=added.spec)
    return index(), 400


@blueprint.get("/<spec>")
@needs("edit", collection="spec")
def show(spec: str) -> str:
    gateway = current_gateway()
    sizes = record_counts(gateway, "collection", current_audience())
    return render_template(
        "admin/collections/collection.html",
        collection=Collections(gateway.store).get(spec),
        beneath=Collections(gateway.store).subtree(spec)[1:],
        size=None if sizes is None else sizes.get(spec, 0),
        sources=[(each.name, each.label) for each in sources_for("view", stored=True)],
    )


@blueprint.post("/<spec>")
@needs("manage", collection="spec")
def save(spec: str) -> Response | tuple[str, int]:
    form = request.form
    if "query" in form or "match" in form:
        require("collections")
    with noticing():
        given = {name: form.get(name) for name in ("name", "description", "query", "match")}
        edit_collection(current_gateway(), spec, **given)
        return done(gettext("Saved."), ".show", spec=spec)
    return show(spec), 400


@blueprint.post("/<spec>/records")
@needs("edit", collection="spec")
def fill(spec: str) -> Response | tuple[str, int]:
    """Puts records in, or with ``take`` takes them out."""
    form, taking = request.form, "take" in request.form
    with noticing():
        Collections(current_gateway().store).fillable(spec)
        ids = [record_named(name).id for name in form.get("records", "").split()]
        query, source = form.get("search", "").strip() or None, form.get("source") or None
        if not (ids or query or source):
            raise GatewayError(gettext("Give a search, a source or some records."))
        sources = [source_set(each.name) for each in sources_for("edit")]
        return start_job(
            "collection-take" if taking else "collection-put",
            spec=spec,
            ids=ids,
            query=query,
            held_by=source,
            editable=[spec] if taking else sources + [each.spec for each in _those("edit")],
            barred=sorted(current_audience().barred),
        )
    return show(spec), 400


@blueprint.post("/<spec>/remove")
@needs("manage", collection="spec")
def remove(spec: str) -> Response:
    return start_job("collection-removal", spec=spec)


def _those(right: str) -> list[Collection]:
    every = Collections(current_gateway().store).all()
    return [each for each in every if may(right, collection=each.spec)]
