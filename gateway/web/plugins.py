"""Pages that other packages add through the entry-point group ``oai_gateway.web``."""

from collections.abc import Callable

from flask import Flask, abort

from schemas.plugins import load_plugins


def register_plugins(app: Flask) -> None:
    """Call each plugin's ``register(app)``. Its views are under the guard's rules, like ours."""

    def accept(_name: str, register: Callable[[Flask], None]) -> None:
        views = dict(app.view_functions)
        try:
            register(app)
        except BaseException:
            # Flask cannot drop a route, so those of a half-registered plugin answer 404.
            for endpoint in app.view_functions:
                app.view_functions[endpoint] = views.get(endpoint, lambda **_: abort(404))
            raise

    load_plugins("oai_gateway.web", accept)
