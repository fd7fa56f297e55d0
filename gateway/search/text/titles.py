"""Filing titles and short titles."""

import re

from gateway.search.text.folding import fold
from schemas import Value

_ARTICLES = {
    language: frozenset(articles.split())
    for language, articles in {
        "en": "the a an",
        "ar": "al el",
        "ca": "el la els les l un una",
        "da": "den det en et",
        "de": "der die das ein eine",
        "es": "el la los las un una",
        "fr": "le la les l un une",
        "hu": "a az egy",
        "it": "il lo la i gli le l un uno una",
        "nl": "de het een",
        "no": "den det en et ei",
        "pt": "o a os as um uma",
        "sv": "den det en ett",
    }.items()
}
_ANY_ARTICLE = frozenset().union(*_ARTICLES.values())
# Few of these begin a title in another language, so they are safe where none is stated.
_LIKELY = _ARTICLES["en"] | {"der", "die", "das", "le", "la", "les", "l", "el", "il", "het"}
_SUBTITLE = re.compile(r"[:;=/](?:(?<=[:;])|(?<= .)) ")  # With the mark first, it is found sooner.


def filing_title(title: Value, folded: str, language: str | None) -> str:
    """The folded title without its non-filing article. `language` is the record's."""
    if title.normal:
        return fold(title.normal) or folded
    first, _, rest = folded.partition(" ")
    if not rest or first not in _ANY_ARTICLE:
        return folded
    language = title.lang[:2] if title.lang else language
    is_article = first == "the" or first in (_ARTICLES.get(language, ()) if language else _LIKELY)
    return rest if is_article else folded


def short_title(title: Value, filing: str) -> str:
    """`filing` without the subtitle."""
    if mark := _SUBTITLE.search(title.text):
        return filing.removesuffix(fold(title.text[mark.end() :])).rstrip() or filing
    return filing


def without_any_article(folded: str) -> str:
    """What a reader typed, less a first word that is an article in some language."""
    first, _, rest = folded.partition(" ")
    return rest if rest and first in _ANY_ARTICLE else folded
