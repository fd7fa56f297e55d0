"""A page that tells harvesters about the shelf list."""

from flask import Blueprint, Flask, render_template

from gateway.web.guard import public

blueprint = Blueprint("shelves", __name__, template_folder="templates")


@blueprint.get("/shelves")
@public
def about() -> str:
    return render_template("shelves/about.html")


def register(app: Flask) -> None:
    app.register_blueprint(blueprint)
