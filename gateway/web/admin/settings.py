"""The settings in force, and the few that can be changed here."""

from dataclasses import fields

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug import Response

from gateway.access.audit import masked
from gateway.access.policy import current_policy
from gateway.access.stored_settings import LARGEST_LOGO, change_settings, set_logo
from gateway.settings import Settings
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.navigation import GATEWAY, Link
from gateway.web.context import current_gateway
from gateway.web.guard import current_identity, needs
from gateway.web.guard.settings_reload import configured_settings
from gateway.web.translations import N_, gettext

blueprint = Blueprint("settings", __name__, url_prefix="/settings")
NAVIGATION = [Link(N_("Settings"), "admin.settings.index", GATEWAY, 10)]


@blueprint.get("")
@needs("settings")
def index() -> str:
    gateway, defaults = current_gateway(), Settings()
    stored = current_policy(gateway).settings
    rows = [
        (name, _shown(name, value), value != getattr(defaults, name))
        for name in sorted(field.name for field in fields(Settings))
        for value in [getattr(gateway.settings, name)]
    ]
    return render_template(
        "admin/settings.html", rows=rows, stored=stored, configured=configured_settings()
    )


@blueprint.post("")
@needs("settings")
def change() -> ResponseReturnValue:
    with noticing():
        change_settings(current_gateway(), request.form, by=current_identity())
        return done(gettext("Saved."), ".index")
    return index(), 400


@blueprint.post("/logo")
@needs("settings")
def upload_logo() -> Response:
    upload = request.files.get("logo")
    image = upload.read(LARGEST_LOGO + 1) if upload else b""
    set_logo(current_gateway(), image, by=current_identity())
    return done(gettext("Saved."), ".index")


@blueprint.post("/logo/remove")
@needs("settings")
def remove_logo() -> Response:
    set_logo(current_gateway(), None, by=current_identity())
    return done(gettext("Saved."), ".index")


def _shown(name: str, value: object) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return masked(name, ", ".join(map(str, value)) if isinstance(value, tuple) else str(value))
