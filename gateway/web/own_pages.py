"""The library's About, Contact and Privacy pages, as readers see them."""

from flask import Blueprint, Flask, abort, render_template

from gateway.catalogue.site_pages import PAGES, written_pages
from gateway.store import StoreError
from gateway.web.context import current_gateway
from gateway.web.guard import public
from gateway.web.markdown import render_markdown
from gateway.web.translations import N_, current_language

TITLES = {"about": N_("About"), "contact": N_("Contact"), "privacy": N_("Privacy")}

blueprint = Blueprint("own_pages", __name__)


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)


@blueprint.get(f"/<any({', '.join(PAGES)}):page>")
@public
def show(page: str) -> str:
    """In the reader's language, else in the gateway's, else in any."""
    gateway = current_gateway()
    texts = written_pages(gateway).get(page) or abort(404)
    wishes = (current_language().tag, gateway.settings.language, *texts)
    tag = next(tag for tag in wishes if tag in texts)
    body = render_markdown(texts[tag], line_breaks=True)
    return render_template("own_page.html", title=TITLES[page], body=body, tag=tag)


@blueprint.app_template_global()
def own_page_links() -> list[tuple[str, str]]:
    try:
        return [(page, TITLES[page]) for page in written_pages(current_gateway())]
    except StoreError:  # The page that says so has a footer too.
        return []
