"""The librarian's workbench, under /admin/.

A module or package here is found by itself. Its `blueprint` is mounted under /admin/, with
endpoints ``admin.BLUEPRINT.VIEW``, and its `NAVIGATION`, a list of `Link`, joins the menu.
"""

from importlib import import_module
from pkgutil import iter_modules

from flask import Blueprint, Flask

from gateway.web.admin import forms, navigation
from gateway.web.guard import signed_in
from schemas import GatewayError


def register(app: Flask) -> None:
    admin = Blueprint("admin", __name__, url_prefix="/admin")
    admin.add_url_rule("/", "home", signed_in(lambda: navigation.first_page()))
    admin.register_error_handler(GatewayError, forms.show_error)
    links: list[navigation.Link] = []
    for found in iter_modules(__path__):
        module = import_module(f"{__name__}.{found.name}")
        if blueprint := getattr(module, "blueprint", None):
            admin.register_blueprint(blueprint)
        links += getattr(module, "NAVIGATION", ())
    app.extensions["admin_links"] = links
    app.jinja_env.globals["admin_menu"] = navigation.menu
    app.register_blueprint(admin)
