"""The languages of the interface, and which of them a request gets.

Catalogues are the gettext files ``locales/LANGUAGE/*.po``, here and in the home. They are read as
they are, so there is nothing to compile. A language's files are merged, the home's last.
"""

import logging
import re
from dataclasses import dataclass
from functools import lru_cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import PoFileError, read_po
from flask import Flask, Response, current_app, g, request

from gateway.web.report_wording import CONTEXT, PLACE, ReportWording
from schemas import GatewayError

LOCALES = Path(__file__).with_name("locales")
_SOURCE_LANGUAGE = "en"
_READERS_ONLY = ("de", "es", "fr")
_PARAMETER = _COOKIE = "lang"
_YEAR = 365 * 24 * 3600
_PLACEHOLDER = re.compile(r"%(?:\(\w+\)[sd]|%)?")

log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Language:
    """A language that the interface is offered in."""

    tag: str
    locale: Locale
    translations: NullTranslations
    reports: ReportWording
    is_for_readers_only: bool
    """Whether the workbench is not translated into it, and so is not offered in it."""

    @property
    def name(self) -> str:
        """What the language calls itself."""
        name = self.locale.display_name or self.tag
        return name[:1].upper() + name[1:]


def offered_languages() -> dict[str, Language]:
    languages: dict[str, Language] = current_app.extensions["languages"]
    return languages


def page_languages() -> dict[str, Language]:
    """Those that this request's page can be shown in."""
    steps = (request.endpoint or "").split(".")
    if steps[0] != "admin" or steps[1] == "session":
        return offered_languages()
    return {tag: each for tag, each in offered_languages().items() if not each.is_for_readers_only}


def current_language() -> Language:
    """By the ``lang`` parameter, else its cookie, else the browser's wishes, else the setting."""
    if "language" not in g:
        offered = page_languages()
        wishes = [request.args.get(_PARAMETER), request.cookies.get(_COOKIE)]
        for tag, quality in request.accept_languages:
            if quality:
                wishes += [tag, tag.partition("-")[0].lower()]
        wishes.append(current_app.extensions["gateway"].settings.language)
        g.language = offered[next((tag for tag in wishes if tag in offered), _SOURCE_LANGUAGE)]
    language: Language = g.language
    return language


def gettext(message: str, /, **values: object) -> str:
    """`message` in the reader's language, with its ``%(name)s`` places filled. Plain text."""
    text = current_language().translations.gettext(message)
    return text % values if values else text


def ngettext(singular: str, plural: str, num: int, /, **values: object) -> str:
    return current_language().translations.ngettext(singular, plural, num) % {"num": num, **values}


def N_(message: str) -> str:
    """Mark a message for the catalogue, to be translated where it is shown."""
    return message


def register(app: Flask) -> None:
    gateway = app.extensions["gateway"]
    app.extensions["languages"] = languages = _load_languages(gateway.home / "locales")
    if (default := gateway.settings.language) not in languages:
        raise GatewayError(
            f"The setting language is {default!r}, but the pages exist only in "
            f"{', '.join(languages)}. Choose one of them, or start a translation with "
            f"`gateway translate {default}`."
        )
    app.jinja_env.add_extension("jinja2.ext.i18n")
    app.jinja_env.policies["ext.i18n.trimmed"] = True
    app.jinja_env.install_gettext_callables(  # type: ignore[attr-defined]
        lambda message: current_language().translations.gettext(message),
        lambda *forms: current_language().translations.ngettext(*forms),
        newstyle=True,
    )
    app.after_request(_remember_language)


def _remember_language(response: Response) -> Response:
    if language := g.get("language"):
        response.vary.update(["Accept-Language", "Cookie"])
        response.content_language = language.tag
        if request.args.get(_PARAMETER) == language.tag:
            response.set_cookie(
                _COOKIE,
                language.tag,
                max_age=_YEAR,
                path=request.script_root or "/",
                secure=request.is_secure,
                httponly=True,
                samesite="Lax",
            )
    return response


def parse_locale(tag: str) -> Locale:
    try:
        return Locale.parse(tag.replace("-", "_"))
    except (ValueError, UnknownLocaleError):
        raise GatewayError(f"{tag!r} is not a language tag, such as de or pt-BR.") from None


def read_catalogue(path: Path, locale: Locale) -> Catalog:
    try:
        data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        return read_po(BytesIO(data), locale, abort_invalid=True)
    except (PoFileError, ValueError, LookupError) as error:
        raise GatewayError(f"{path} is not a valid gettext catalogue: {error}.") from None


def _load_languages(own_locales: Path) -> dict[str, Language]:
    files: dict[str, list[tuple[Path, int]]] = {_SOURCE_LANGUAGE: []}
    for folder in (LOCALES, own_locales):
        for path in sorted(folder.glob("*/*.po")):
            tag = path.parent.name.replace("_", "-")
            files.setdefault(tag, []).append((path, path.stat().st_mtime_ns))
    return {tag: _language(tag, tuple(dated)) for tag, dated in files.items()}


@lru_cache(maxsize=64)
def _language(tag: str, dated_files: tuple[tuple[Path, int], ...]) -> Language:
    locale = parse_locale(tag)
    merged = Catalog(locale, fuzzy=False)
    reports: dict[str, str] = {}
    for path, _ in dated_files:
        for message in read_catalogue(path, locale):
            if not message.id or message.fuzzy or not _usable(message, path):
                continue
            if message.context == CONTEXT:
                reports[str(message.id)] = str(message.string)
            else:
                merged.delete(message.id if isinstance(message.id, str) else message.id[0])
                merged.add(message.id, _all_forms(message, merged.num_plurals))
    compiled = BytesIO()
    write_mo(compiled, merged)
    translations = GNUTranslations(BytesIO(compiled.getvalue()))
    # A library's own catalogue applies everywhere, however little of it is filled in.
    shipped = all(path.is_relative_to(LOCALES) for path, _ in dated_files)
    for_readers = shipped and tag in _READERS_ONLY
    return Language(tag, locale, translations, ReportWording(reports), for_readers)


def _all_forms(message: Message, count: int) -> str | list[str]:
    """Babel has a third plural in French and Spanish, which few catalogues give."""
    if isinstance(message.string, str):
        return message.string
    forms = list(message.string or ())
    return forms + forms[-1:] * (count - len(forms))


def _usable(message: Message, path: Path) -> bool:
    """A translation with a placeholder that the message lacks would break its page."""
    sources = [message.id] if isinstance(message.id, str) else message.id
    forms = [message.string] if isinstance(message.string, str) else message.string or [""]
    if not all(forms):
        return False
    places = PLACE if message.context == CONTEXT else _PLACEHOLDER
    known = {"%%", *places.findall(" ".join(sources))}
    if not known.issuperset(places.findall(" ".join(forms))):
        log.warning("%s: ignoring the translation of %r; check its placeholders.", path, sources[0])
        return False
    return True
