"""Reading files in the browser: the page viewer, players, views and the tree of parts."""

from flask import Flask

from gateway.web.viewing import named_views, offers, viewer


def register(app: Flask) -> None:
    app.register_blueprint(viewer.blueprint)
    app.register_blueprint(named_views.blueprint)
    app.jinja_env.globals.update(offers_of=offers.offers_of)
