"""The library's own look: its colour, as a stylesheet, and its logo."""

import logging
from pathlib import Path
from typing import NamedTuple, Self

from flask import Blueprint, Flask, Response, abort, request, send_file

from gateway.web.context import current_gateway

blueprint = Blueprint("theme", __name__)

_IMAGE_TYPES = {
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".webp": "image/webp",
}
_CONTRAST = 5.5
"""WCAG AA asks 4.5 for text. The margin covers the tinted and highlighted backgrounds."""


class Colour(NamedTuple):
    red: int
    green: int
    blue: int

    @classmethod
    def parse(cls, text: str) -> Self:
        digits = text[1:] if len(text) == 7 else "".join(digit * 2 for digit in text[1:])
        return cls(*bytes.fromhex(digits))

    def __str__(self) -> str:
        return "#" + bytes(self).hex()

    def towards(self, other: "Colour", share: float) -> "Colour":
        return Colour(*(round(a + (b - a) * share) for a, b in zip(self, other, strict=True)))

    def contrast(self, other: "Colour") -> float:
        """The ratio that WCAG 2 defines."""
        darker, lighter = sorted([self._luminance(), other._luminance()])
        return (lighter + 0.05) / (darker + 0.05)

    def _luminance(self) -> float:
        shares = (channel / 255 for channel in self)
        r, g, b = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
        return 0.2126 * r + 0.7152 * g + 0.0722 * b


_BLACK, _WHITE = Colour(0, 0, 0), Colour(255, 255, 255)
# The --surface and --sunken of base.css.
_BACKGROUNDS = {
    "light": (_WHITE, Colour.parse("#f1eee7")),
    "dark": (Colour.parse("#1d2022"), Colour.parse("#272b2e")),
}


def accents(colour: Colour, scheme: str) -> dict[str, Colour]:
    """The stylesheet's accent variables: `colour`, moved just far enough to be readable."""
    surface, sunken = _BACKGROUNDS[scheme]
    extreme = _BLACK if scheme == "light" else _WHITE
    candidates = (colour.towards(extreme, step / 50) for step in range(51))
    accent = next(each for each in candidates if each.contrast(sunken) >= _CONTRAST)
    return {
        "accent": accent,
        "accent-strong": accent.towards(extreme, 0.25),
        "accent-soft": surface.towards(accent, 0.38),
        "accent-tint": surface.towards(accent, 0.09),
        "on-accent": surface,
    }


@blueprint.get("/theme.css")
def stylesheet() -> Response:
    colour = Colour.parse(current_gateway().settings.colour)
    light, dark = (
        "".join(f"--{name}:{value};" for name, value in accents(colour, scheme).items())
        for scheme in ("light", "dark")
    )
    css = f":root{{{light}}}\n@media screen and (prefers-color-scheme:dark){{:root{{{dark}}}}}\n"
    response = Response(css, mimetype="text/css")
    response.add_etag()
    response.make_conditional(request)
    return response


@blueprint.get("/logo")
def logo() -> Response:
    gateway = current_gateway()
    path = _logo_file(gateway.home, gateway.settings.logo) or abort(404)
    response = send_file(path, _IMAGE_TYPES[path.suffix.lower()], max_age=3600)
    # Drawing programs put styles inside SVG files.
    policy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"
    response.headers["Content-Security-Policy"] = policy
    return response


def _logo_file(home: Path, setting: str) -> Path | None:
    path = home / setting
    return path if path.suffix.lower() in _IMAGE_TYPES and path.is_file() else None


def register(app: Flask) -> None:
    gateway = app.extensions["gateway"]
    setting = gateway.settings.logo
    app.jinja_env.globals["has_logo"] = found = _logo_file(gateway.home, setting) is not None
    if setting and not found:
        logging.getLogger(__name__).warning(
            "The logo %s is not shown: it must be an existing file that ends in one of %s.",
            gateway.home / setting,
            ", ".join(_IMAGE_TYPES),
        )
    app.register_blueprint(blueprint)
