"""The set-up page of a gateway with no account, and the list of what to do before going public."""

from typing import NamedTuple

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from gateway.access.first_run import opens_setup, set_up
from gateway.catalogue.site_pages import written_pages
from gateway.settings import Settings
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.session import begin
from gateway.web.context import current_gateway
from gateway.web.guard import audit, may, public
from gateway.web.translations import N_, gettext
from schemas import GatewayError

blueprint = Blueprint("first_run", __name__)

_SETTINGS = {
    "name": N_("Name the gateway"),
    "repository_identifier": N_("Choose the repository identifier"),
    "admin_email": N_("Give an e-mail address for harvesters"),
}
_PAGES = {
    "about": N_("Write the About page"),
    "contact": N_("Write the Contact page"),
    "privacy": N_("Write the Privacy page"),
}


class Task(NamedTuple):
    label: str
    url: str
    is_done: bool


@blueprint.route("/set-up", methods=["GET", "POST"])
@public
def setup() -> ResponseReturnValue:
    gateway, key, form = current_gateway(), request.args.get("key", ""), request.form
    if not opens_setup(gateway, key):
        return render_template("admin/set_up.html", spent=True), 403
    if request.method == "POST":
        with noticing():
            if form.get("password") != form.get("again"):
                raise GatewayError(gettext("The two passwords differ. Type them again."))
            # What the file already says is not stored, so that the file can still change it.
            changes = {
                name: text
                for name in _SETTINGS
                if (text := form.get(name, "").strip()) != getattr(gateway.settings, name)
            }
            account = set_up(gateway, key, form.get("user", ""), form.get("password", ""), changes)
            begin(account)
            audit("set up", by=account.name, **changes)
            return done(gettext("The gateway is set up."), "admin.dashboard.show")
    chosen = {name: getattr(gateway.settings, name) for name in _SETTINGS if _is_chosen(name)}
    status = 400 if request.method == "POST" else 200
    return render_template("admin/set_up.html", chosen=chosen), status


def tasks_before_going_public(has_records: bool) -> list[Task]:
    """Empty once all are done, and for those who could not do them."""
    if not may("settings"):
        return []
    written = written_pages(current_gateway())
    tasks = [
        *(
            Task(label, url_for("admin.settings.index", _anchor=name), _is_chosen(name))
            for name, label in _SETTINGS.items()
        ),
        Task(N_("Import a file or add a partner"), url_for("admin.imports.start"), has_records),
        *(
            Task(label, url_for("admin.site_pages.edit", page=page), page in written)
            for page, label in _PAGES.items()
        ),
    ]
    return [] if all(each.is_done for each in tasks) else tasks


def _is_chosen(name: str) -> bool:
    return bool(getattr(current_gateway().settings, name) != getattr(Settings, name))
