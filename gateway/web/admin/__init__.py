"""The librarian's workbench, under /admin/.

The `blueprint` of each part listed here is mounted under /admin/, with endpoints
``admin.BLUEPRINT.VIEW``, and its `NAVIGATION`, a list of `Link`, joins the menu.
"""

from flask import Blueprint, Flask

from gateway.web.admin import (
    accounts,
    activity,
    attributes,
    audit_log,
    batches,
    collections,
    dashboard,
    duplicates,
    erasing,
    first_run,
    forms,
    groups,
    help,
    imports,
    jobs,
    mappings,
    navigation,
    own_account,
    quality,
    quarantine,
    ranges,
    records,
    rights,
    runs,
    session,
    settings,
    site_pages,
    sources,
    synonyms,
    tokens,
    undo,
    wording,
)
from gateway.web.guard import signed_in
from schemas import GatewayError

_IN_MENU = (
    dashboard,
    imports,
    sources,
    activity,
    quarantine,
    records,
    batches,
    quality,
    collections,
    mappings,
    attributes,
    synonyms,
    duplicates,
    accounts,
    groups,
    rights,
    tokens,
    ranges,
    settings,
    site_pages,
    audit_log,
    own_account,
)
_NOT_IN_MENU = (erasing, first_run, help, jobs, runs, session, undo, wording)


def register(app: Flask) -> None:
    admin = Blueprint("admin", __name__, url_prefix="/admin")
    admin.add_url_rule("/", "home", signed_in(lambda: navigation.first_page()))
    admin.register_error_handler(GatewayError, forms.show_error)
    for part in (*_IN_MENU, *_NOT_IN_MENU):
        admin.register_blueprint(part.blueprint)
    app.extensions["admin_links"] = [link for part in _IN_MENU for link in part.NAVIGATION]
    app.jinja_env.globals["admin_menu"] = navigation.menu
    app.register_blueprint(admin)
