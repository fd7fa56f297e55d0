"""Writing the About, Contact and Privacy pages."""

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from gateway.catalogue.site_pages import LONGEST_PAGE, save_page, written_pages
from gateway.web.admin.forms import done, noticing
from gateway.web.admin.navigation import GATEWAY, Link
from gateway.web.context import current_gateway
from gateway.web.guard import audit, needs
from gateway.web.own_pages import TITLES
from gateway.web.translations import N_, gettext, offered_languages

blueprint = Blueprint("site_pages", __name__, url_prefix="/pages")
NAVIGATION = [Link(N_("Site pages"), "admin.site_pages.edit", GATEWAY, 15)]


@blueprint.get("")
@needs("settings")
def edit() -> str:
    page, tag = _asked()
    texts = written_pages(current_gateway()).get(page, {})
    return render_template(
        "admin/site_pages.html", titles=TITLES, page=page, tag=tag, texts=texts, most=LONGEST_PAGE
    )


@blueprint.post("")
@needs("settings")
def save() -> ResponseReturnValue:
    page, tag = _asked()
    with noticing():
        save_page(current_gateway(), page, tag, request.form.get("text", ""))
        audit("page save", page, language=tag)
        return done(gettext("Saved."), ".edit", page=page, written_in=tag)
    return edit(), 400


def _asked() -> tuple[str, str]:
    page = request.args.get("page", "about")
    tag = request.args.get("written_in", current_gateway().settings.language)
    return (page, tag) if page in TITLES and tag in offered_languages() else abort(404)
