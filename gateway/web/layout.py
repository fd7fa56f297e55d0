"""The globals and filters of all templates."""

from datetime import UTC, datetime
from functools import cache
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote, urlencode

from babel.dates import format_date, format_datetime
from babel.numbers import format_decimal
from flask import Flask, request, url_for

from gateway import __version__
from gateway.web.translations import current_language, offered_languages, page_languages
from schemas.text import is_web_link

_STATIC = Path(__file__).with_name("static")


def register(app: Flask) -> None:
    environment = app.jinja_env
    environment.trim_blocks = environment.lstrip_blocks = True
    environment.globals.update(
        settings=app.extensions["gateway"].settings,
        version=__version__,
        asset=_asset,
        current_language=current_language,
        offered_languages=offered_languages,
        page_languages=page_languages,
        in_language=_in_language,
    )
    environment.filters.update(number=_number, day=_day, moment=_moment, shorten=shorten)
    environment.tests.update(web_link=is_web_link)


def shorten(text: str, length: int) -> str:
    """At most `length` characters, cut at a space if one is near."""
    if len(text) <= length:
        return text
    space = text.rfind(" ", length * 3 // 4, length)
    return text[: space if space > 0 else length - 1].rstrip(" ,;:") + "…"


def _asset(name: str) -> str:
    """The URL of a static file. It changes with the file, so browsers may keep it for good."""
    return url_for("static", filename=name, v=_fingerprint(name))


@cache
def _fingerprint(name: str) -> str:
    return sha256((_STATIC / name).read_bytes()).hexdigest()[:10]


def _in_language(tag: str) -> str:
    """The address of this page in another language."""
    kept = [(name, value) for name, value in request.args.items(multi=True) if name != "lang"]
    return f"{quote(request.script_root + request.path)}?{urlencode([*kept, ('lang', tag)])}"


def _number(number: float) -> str:
    return format_decimal(number, locale=current_language().locale)


def _day(seconds: float) -> str:
    return format_date(datetime.fromtimestamp(seconds, UTC), "long", current_language().locale)


def _moment(seconds: float) -> str:
    locale = current_language().locale
    return format_datetime(datetime.fromtimestamp(seconds, UTC), "medium", locale=locale) + " UTC"
