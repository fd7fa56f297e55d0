"""The library's attributes, and the roles that they play."""

from flask import Blueprint, abort, render_template, request
from werkzeug import Response

from gateway.records.attributes import (
    AttributeInUseError,
    add_attribute,
    attribute_tree,
    remove_attribute,
    rename_attribute,
)
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.jobs import start_job
from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.context import current_gateway
from gateway.web.guard import needs
from gateway.web.site.code_labels import Names
from gateway.web.translations import N_, gettext, offered_languages
from schemas import ROLES, Attribute, GatewayError

blueprint = Blueprint("attributes", __name__, url_prefix="/attributes")
NAVIGATION = [Link(N_("Attributes"), "admin.attributes.index", CATALOGUE, order=55)]


@blueprint.get("/")
@needs("mappings")
def index() -> str:
    return _page("index")


@blueprint.post("/")
@needs("mappings")
def add() -> Response | tuple[str, int]:
    form = request.form
    with noticing():
        added = add_attribute(
            current_gateway(),
            form.get("name", ""),
            parent=form.get("parent") or None,
            role=form.get("role") or None,
            labels=_labels(),
        )
        return done(gettext("The attribute is added."), ".show", attribute_id=added.id)
    return _page("index"), 400


@blueprint.get("/<attribute_id>")
@needs("mappings")
def show(attribute_id: str) -> str:
    return _page("attribute", _attribute(attribute_id))


@blueprint.post("/<attribute_id>")
@needs("mappings")
def rename(attribute_id: str) -> Response | tuple[str, int]:
    attribute = _attribute(attribute_id)
    with noticing():
        rename_attribute(current_gateway(), attribute.name, request.form.get("name", ""), _labels())
        return done(gettext("Saved."), ".show", attribute_id=attribute_id)
    return _page("attribute", attribute), 400


@blueprint.post("/<attribute_id>/move")
@needs("mappings")
def move(attribute_id: str) -> Response:
    parent = request.form.get("parent") or None
    return start_job("attribute-move", name=_attribute(attribute_id).name, parent=parent)


@blueprint.post("/<attribute_id>/role")
@needs("mappings")
def assign_role(attribute_id: str) -> Response:
    """The form says beside each role who has it now, so choosing one takes it from them."""
    role = request.form.get("role") or None
    return start_job("attribute-role", name=_attribute(attribute_id).name, role=role, take=True)


@blueprint.post("/<attribute_id>/remove")
@needs("mappings")
def remove(attribute_id: str) -> Response:
    """``into`` is another attribute's name, ``-`` to drop the values, or empty if it has none."""
    name, into = _attribute(attribute_id).name, request.form.get("into", "")
    if into:
        discard = into == "-"
        return start_job(
            "attribute-removal", name=name, into=None if discard else into, discard=discard
        )
    try:
        remove_attribute(current_gateway(), name)
    except AttributeInUseError as error:
        advice = gettext(
            "Records with values in it: %(count)s. Choose where the values go.", count=error.records
        )
        raise GatewayError(advice) from None
    return done(gettext("The attribute is removed."), ".index")


def _attribute(attribute_id: str) -> Attribute:
    return current_gateway().attributes.get(attribute_id) or abort(404)


def _labels() -> dict[str, str]:
    fields = request.form.items()
    return {name.removeprefix("label-"): text for name, text in fields if name.startswith("label-")}


def _page(template: str, attribute: Attribute | None = None) -> str:
    names = Names()
    tags = dict.fromkeys([*offered_languages(), *(attribute.labels if attribute else ())])
    return render_template(
        f"admin/attributes/{template}.html",
        attribute=attribute,
        names=names,
        tree=attribute_tree(names.attributes),
        roles=ROLES,
        holders={each.role: each for each in names.attributes if each.role},
        languages=[(tag, names.language(tag)) for tag in tags],
    )
