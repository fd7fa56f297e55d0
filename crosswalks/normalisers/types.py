"""Normalising a resource type to the DCMI Type Vocabulary."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

DCMI_TYPES = (
    *("Collection", "Dataset", "Event", "Image", "InteractiveResource", "MovingImage"),
    *("PhysicalObject", "Service", "Software", "Sound", "StillImage", "Text"),
)

_LONGEST = 200
_WORD = re.compile(r"[^\W_]+")
_VERSION = re.compile(
    r"(?i:(?:info:eu-repo/semantics/)?(?:draft|(?:submitted|accepted|published|updated) ?version))"
)


def is_version(text: str) -> bool:
    """Whether a type only tells the stage of publication, which OpenAIRE asks for in that place."""
    return _VERSION.fullmatch(text) is not None


def _key(text: str) -> str:
    return "".join(_WORD.findall(text.casefold()))


@cache
def _terms() -> dict[str, str]:
    table = tomllib.loads(Path(__file__).with_name("types.toml").read_text("utf-8"))
    terms = {_key(word): term for term, words in table.items() for word in words.split(",")}
    return terms | {_key(term): term for term in DCMI_TYPES}


def normal_type(text: str) -> str | None:
    """The DCMI term for a DCMI, COAR, info:eu-repo, DataCite or MODS type, or a common word."""
    return _normal_type(text) if len(text) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _normal_type(text: str) -> str | None:
    text = text.strip()
    if " " not in text and ":" in text:  # A URI or a prefixed name: its last step is the term.
        return _look_up(re.split("[/#:]", text.rstrip("/"))[-1])
    if term := _look_up(text):
        return term
    # "Article (peer reviewed)", "Image; Photograph"; and then the noun of "Aerial photographs".
    phrases = re.split(r"[;,/:(]| - |--", text)
    words = _WORD.findall(phrases[0])
    candidates = [*phrases, *words[-1:], *words[:1]]
    return next(filter(None, map(_look_up, candidates)), None)


def _look_up(text: str) -> str | None:
    key, terms = _key(text), _terms()
    singular = key[:-3] + "y" if key.endswith("ies") else key.removesuffix("s")
    return terms.get(key) or terms.get(singular) or terms.get(key.removesuffix("s"))
