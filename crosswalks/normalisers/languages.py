"""Normalising language names and codes to one ISO 639 code, with pycountry's names."""

import gettext
import json
import re
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple
from unicodedata import combining, normalize

_LONGEST = 100
_NAMED_IN = ("pl", "de", "fr", "es", "it", "pt", "pt_BR", "nl", "cs", "sv", "ru", "uk")
_NO_LANGUAGE = frozenset(("und", "zxx", "mis", "n/a", "uuu", "nil"))

# Codes that ISO or MARC has withdrawn, and countries' codes that are often put for a language's.
_OTHER_CODES = {
    **{"iw": "he", "in": "id", "ji": "yi", "mo": "ro", "mol": "ro", "scc": "sr", "scr": "hr"},
    **{"esk": "iu", "esp": "eo", "eth": "gez", "far": "fo", "fri": "fy", "gae": "gd", "iri": "ga"},
    **{"cam": "km", "mla": "mg", "snh": "si", "sso": "st", "swz": "ss", "tag": "tl", "tar": "tt"},
    **{"jp": "ja", "cz": "cs", "gr": "el", "dk": "da", "ua": "uk", "cn": "zh", "cmn": "zh"},
}
_OTHER_NAMES = {
    **{"greek": "el", "grecki": "el", "griechisch": "el", "grec": "el", "ελληνικα": "el"},
    **{"ancient greek": "grc", "starogrecki": "grc", "greka": "grc", "łacina": "la"},
    **{"latina": "la", "latine": "la", "lateinisch": "la", "farsi": "fa", "flemish": "nl"},
    **{"castilian": "es", "castellano": "es", "mandarin": "zh", "slovene": "sl", "gaelic": "gd"},
    **{"holenderski": "nl", "moldavian": "ro", "multiple": "mul", "multilingual": "mul"},
    **{"中文": "zh", "汉语": "zh", "日本語": "ja", "한국어": "ko", "jidysz": "yi", "العربية": "ar"},
}
_PLAIN_NAMES = {("el", "en"): "Greek", ("el", "pl"): "grecki"}

_TAG = re.compile(r"([a-z]{2,3})((?:[-_][a-z0-9]{1,8})*)(?:[.@][\w-]+)?", re.I | re.ASCII)
_PRIVATE_TAG = re.compile(r"x(?:-[a-z0-9]{1,8})+", re.IGNORECASE | re.ASCII)
_REMARK = re.compile(r"\s*\([^()]*\)")
_WORD_FOR_LANGUAGE = re.compile(r"^(?:jezyk|j\.|in|langue|lingua) | (?:language|jazyk|язык)s?$")


class _Language(NamedTuple):
    name: str
    marc: str


class _Register(NamedTuple):
    languages: dict[str, _Language]
    """By the normal code."""
    codes: dict[str, str]
    """From any code to the normal one."""


@cache
def _data() -> Path:
    # Its files are read directly: importing pycountry and building its objects is far slower.
    spec = find_spec("pycountry")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'pycountry'")
    return Path(spec.origin).parent


@cache
def _register() -> _Register:
    register = _Register({}, {})
    for part in ("639-5", "639-3"):
        for row in json.loads((_data() / "databases" / f"iso{part}.json").read_bytes())[part]:
            three = row["alpha_3"]
            code, marc = row.get("alpha_2", three), row.get("bibliographic", three)
            register.languages[code] = _Language(row["name"], marc)
            register.codes[code] = register.codes[three] = register.codes[marc] = code
    register.codes.update(_OTHER_CODES)
    return register


@lru_cache(maxsize=32)
def _translations(locale: str) -> gettext.NullTranslations:
    return gettext.translation("iso639-3", _data() / "locales", [locale], fallback=True)


def _fold(name: str) -> str:
    name = name.casefold()
    if name.isascii():
        return name
    return "".join(each for each in normalize("NFD", name) if not combining(each))


@cache
def _english_names() -> dict[str, str]:
    names = {_fold(name): code for name, code in _OTHER_NAMES.items()}
    by_weight = sorted(_register().languages.items(), key=lambda each: len(each[0]))
    for code, language in by_weight:
        names.setdefault(_fold(_REMARK.sub("", language.name)), code)
    return names


@cache
def _foreign_names() -> dict[str, str]:
    """What the widely written languages are called in themselves and in `_NAMED_IN`."""
    languages = _register().languages
    major = [code for code in languages if len(code) == 2] + ["grc", "csb", "hsb", "dsb", "mul"]
    pairs = [(code, code) for code in major] + [(c, each) for each in _NAMED_IN for c in major]
    names: dict[str, str] = {}
    for code, locale in pairs:
        translated = _translations(locale).gettext(languages[code].name)
        for name in _REMARK.sub("", translated).split(";"):
            names.setdefault(_WORD_FOR_LANGUAGE.sub("", _fold(name.strip())), code)
    return names


def normal_language(text: str) -> str | None:
    """The ISO 639-1 code of a language, or its three letters if it has none.

    Takes codes, locale tags, vocabulary URIs and names. "Undetermined" and the like give None.
    """
    return _normal_language(text) if len(text) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _normal_language(text: str) -> str | None:
    text = text.strip(" .,;[]")
    if "://" in text or text.startswith("info:"):
        text = text.rstrip("/").rpartition("/")[2].rpartition("#")[2]
    folded = _fold(text)
    if folded in _NO_LANGUAGE:
        return None
    tag = _TAG.fullmatch(text)
    code = _register().codes.get(tag[1].lower()) if tag else None
    if code is None:
        name = _WORD_FOR_LANGUAGE.sub("", _REMARK.sub("", folded))
        # An obscure language's English name may be a major one's name in another tongue.
        code = _english_names().get(name)
        if code is None or len(code) > 2:
            code = _foreign_names().get(name, code)
    if code is None and (head := re.split(r" ?[(,;/]", text, maxsplit=1)[0]) != text:
        return _normal_language(head)
    return None if code in _NO_LANGUAGE else code


def language_tag(text: str) -> str | None:
    """`text` as a tag fit for ``xml:lang``: "en_US" gives ``en-US``, and "pol" ``pl``."""
    return _language_tag(text) if len(text) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _language_tag(text: str) -> str | None:
    text = text.strip()
    if _PRIVATE_TAG.fullmatch(text):
        return text.lower()
    if not (tag := _TAG.fullmatch(text)):
        return _normal_language(text)
    first = tag[1].lower()
    code = "und" if first == "und" and tag[2] else _register().codes.get(first)
    if code is None or (code in _NO_LANGUAGE and not tag[2]):
        return None
    return "-".join([code, *map(_subtag, re.split("[-_]", tag[2])[1:])])


def _subtag(subtag: str) -> str:
    if len(subtag) == 2:
        return subtag.upper()
    return subtag.title() if len(subtag) == 4 and subtag.isalpha() else subtag.lower()


@lru_cache(maxsize=4096)
def language_name(code: str, lang: str = "en") -> str:
    """What the language with `code` is called in `lang`; the code itself if it is unknown."""
    register = _register()
    normal = register.codes.get(code.lower(), "")
    if normal not in register.languages:
        return code
    name = register.languages[normal].name
    if lang != "en" and _TAG.fullmatch(lang):
        name = _translations(lang.replace("-", "_")).gettext(name)
    return _PLAIN_NAMES.get((normal, lang)) or _REMARK.sub("", name).partition(";")[0]


def marc_language(code: str) -> str | None:
    """The three letters that MARC and ISO 639-2/B use for a language, however it is spelled."""
    language = _register().languages.get(normal_language(code) or "")
    return language.marc if language else None
