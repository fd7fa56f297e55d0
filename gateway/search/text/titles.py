"""Filing titles, short titles, and the notes that are added to titles."""

import re

from gateway.search.text.folding import fold
from gateway.search.text.stop_words import STOP_WORDS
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
_GENRE = (
    "(?:abstract|demo|demonstration|extended|invited|keynote|panel|paper|poster|session|summary"
)
_GENRE += "|talk|tutorial|letter|review|electronic resource|microform|dokument elektroniczny)"
_NOTE = re.compile(
    rf"[(\[]{_GENRE}(?: {_GENRE})*[)\]]"
    # In brackets after the title's end, unless it is a year or a part: "[1987]", "[Part 2]".
    r"|(?<=[.?!\]]) ?\[(?!(?:[^\W\d]+\.? )?\d+\])[^\]]*(?:\]|$)"
    r"|(?<=\w)\.\.\. (?=\[|.*\d;\d).*",
    re.IGNORECASE,
)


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


def without_notes(title: str) -> str:
    """A title less what cataloguers and databases add: "[microform]", ". [Review]", "(Poster)"."""
    return _NOTE.sub(" ", title) if "[" in title or "(" in title or "..." in title else title


def content_words(folded: str) -> list[str]:
    words = folded.split()
    return [word for word in words if word not in STOP_WORDS] or words
