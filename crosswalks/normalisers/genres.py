"""Finding the genre that a resource type names, and the degree that a thesis was written for."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

_LONGEST = 200
_WORD = re.compile(r"[^\W_]+")
_PHRASE_END = re.compile(r"[;,/:(]| - |--")
# The lower degrees stand first: "Masterarbeit" may be followed by the name of a doctoral school.
_DEGREES = {
    "bachelor": r"bachelor|undergraduate|licencjack|inżyniersk|bakalář|\b(?-i:B\. ?(A|S|Sc|Eng)\b"
    r"|B(A|S|Sc|Eng)\b)",
    "master": r"master|magist|\bdiplom|ma[iî]trise|mestrado|maestr[ií]a|\b(?-i:[MS]\. ?"
    r"(A|S|M|Sc|Ed|Eng|Phil|Arch|F\. ?A|B\. ?A|L\. ?S)\b|M(A|S|Sc|Ed|Eng|Phil|FA|BA)\b)",
    "doctoral": r"do[ck]tor|doutor|dottor|habil|\bph\.? ?d\b|\bd\.? ?phil\b|\bdiss\b|inaug|"
    r"proefschrift|\b(?-i:(Ed|Sc|Th|Psy|M|J)\. ?D\b|D\. ?(Sc|Min|M\. ?A)\b|EdD\b)",
}


def _key(text: str) -> str:
    return "".join(_WORD.findall(text.casefold()))


@cache
def _genres() -> dict[str, str]:
    table = tomllib.loads(Path(__file__).with_name("genres.toml").read_text("utf-8"))
    return {_key(word): genre for genre, words in table.items() for word in words.split(",")}


def normal_genre(text: str) -> str | None:
    """One of `schemas.GENRES` for a COAR, info:eu-repo, CSL or MODS type, or a common word."""
    return _normal_genre(text.strip()) if len(text) <= _LONGEST else None


@lru_cache(maxsize=4096)
def _normal_genre(text: str) -> str | None:
    if " " not in text and ":" in text:  # A URI or a prefixed name: its last step is the term.
        return _look_up(re.split("[/#:]", text.rstrip("/"))[-1])
    # "Article (peer reviewed)", "Image; Photograph"; and then the noun of "Aerial photographs".
    phrases = _PHRASE_END.split(text)
    candidates = [text, *phrases, *_WORD.findall(phrases[0])[-1:]]
    found = [genre for each in candidates if (genre := _look_up(each))]
    genre = next((each for each in found if each != "image"), found[0] if found else None)
    if genre == "thesis" and (degree := normal_degree(text)):
        return f"{degree}-thesis"
    return genre


def _look_up(text: str) -> str | None:
    key = _key(text)
    return _genres().get(key) or _genres().get(key.removesuffix("s"))


@lru_cache(maxsize=1024)
def normal_degree(text: str) -> str | None:
    """``doctoral``, ``master`` or ``bachelor``, for such a text as "Thesis (M.S.)--Yale"."""
    statement = text[:_LONGEST].partition("--")[0]
    return next((d for d, words in _DEGREES.items() if re.search(words, statement, re.I)), None)
