"""Comparing the names of people, bodies, publishers and journals, however they are written."""

import re
from collections.abc import Sequence
from functools import lru_cache

from rapidfuzz.distance import OSA

from gateway.search.text.folding import fold
from gateway.search.text.stop_words import STOP_WORDS

Name = frozenset[str]
"""Folded words and initials, without dates, so that their order does not matter."""

_QUALIFIER = re.compile(r"\(.*?\)")
_JOINED_INITIALS = re.compile(r"(?<=[a-z])(,? )([A-Z]{2,3})\.?$")
_LINKING = frozenset(word for word in STOP_WORDS if len(word) > 1)
_PARTICLES = {"the", "of", "and", "for", "by", "de", "la", "le", "du", "des", "der", "von", "van"}
_PARTICLES |= {"und", "us", "jr", "sr", "ed", "eds", "et", "al"}
_TRADE = {
    *("inc", "ltd", "co", "company", "press", "pub", "publ", "publisher", "publishers"),
    *("publishing", "books", "verlag", "wydaw", "wydawnictwo", "editions", "univ", "university"),
}
_SURNAMES_TOO = {"de", "du", "la", "le", "van", "press"}
_NOBODY = {"anonymous", "anon", "unknown", "various", "n a", "nieznany", "staff"}
_NOBODY |= {"s n", "publisher not identified"}


def surname(text: str) -> str:
    """The word that a name is most likely filed under, folded."""
    words = fold(text.partition(",")[0].partition("(")[0]).split()
    return next((word for word in reversed(words) if len(word) > 2 and word.isalpha()), "")


def name_of(text: str) -> Name:
    """Empty for what names nobody."""
    spaced = _JOINED_INITIALS.sub(lambda m: m[1] + " ".join(m[2]), _QUALIFIER.sub(" ", text))
    folded = fold(spaced)
    name = frozenset(word for word in folded.split() if not word.isdigit()) - _PARTICLES - _TRADE
    # "Du" is a particle in "Du Bois, W.", and the surname in "Du, W." and "Wei Du".
    filed = [word for word in fold(spaced.partition(",")[0]).split() if len(word) > 1]
    name |= _SURNAMES_TOO.intersection(filed[-1:])
    return name if folded not in _NOBODY and _spelt_out(name) else frozenset()


def _spelt_out(name: Name) -> Name:
    return frozenset(word for word in name if len(word) > 1 or not word.isascii())


def is_slip(first: str, second: str) -> bool:
    """Whether two words are one, misspelt or inflected. Short ones are too easily other words."""
    size = min(len(first), len(second))
    if size < 5 or not (first + second).isalpha():
        return size > 2 and (first + "s" == second or second + "s" == first)
    # Letters at the front can turn the sense round: "atypical", or "macro" for "micro".
    if first[0] != second[0] or (first[1] != second[1] and first[2:] == second[2:]):
        return False
    return OSA.distance(first, second, score_cutoff=1) <= 1


@lru_cache(maxsize=16_384)
def same_name(first: Name, second: Name) -> bool:
    """Whether one name is the other, or a fuller form of it."""
    if first.isdisjoint(second):
        return False
    shorter, longer = sorted(map(_spelt_out, (first, second)), key=len)
    shared = {word for word in shorter if word in longer or any(is_slip(word, w) for w in longer)}
    ours, theirs = (
        {word for word in name if not any(word == w or is_slip(word, w) for w in shared)}
        for name in (first, second)
    )
    if not shared or not (ours and theirs):
        return bool(shared)
    # What is left must begin alike, as do "J.", "Jo" and "John".
    return len(shorter - shared) <= 1 and any(
        _same_forename(one, other) and (shorter == shared or not {one, other}.isdisjoint(shorter))
        for one in ours
        for other in theirs
    )


def _same_forename(first: str, second: str) -> bool:
    if first.startswith(second) or second.startswith(first):
        return True
    return (
        first[0] == second[0] and OSA.distance(first, second) <= min(len(first), len(second)) // 3
    )


def body_of(text: str) -> tuple[str, ...]:
    """A publisher's or a journal's name as its words in order. Empty for what names none."""
    folded = fold(text)
    words = (word for word in folded.split() if word not in _LINKING and not word.isdigit())
    return () if folded in _NOBODY else tuple(words)


@lru_cache(maxsize=4096)
def same_body(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    """Whether one name is the other, cut short, abbreviated or as an acronym."""
    return _abbreviates(first, second) or _abbreviates(second, first)


def _abbreviates(short: Sequence[str], full: Sequence[str]) -> bool:
    initials = "".join(word[0] for word in full)
    telling = [word for word in short if word not in _TRADE]
    if all(len(word) == 1 for word in telling):
        telling = ["".join(telling)] if len(telling) > 1 else []
    words = _spelt_out(frozenset(telling))
    return bool(words) and all(
        word in initials or any(_shortens(word, each) for each in full) for word in words
    )


def _shortens(short: str, full: str) -> bool:
    """As "Engl" does "England", and "Natl" does "National"."""
    letters = iter(full)
    is_contracted = short[:2] == full[:2] and short[-1] == full[-1] and len(short) <= 5
    return full.startswith(short) or (is_contracted and all(each in letters for each in short))


def share_a_word(first: Sequence[str], second: Sequence[str]) -> bool:
    return bool(_spelt_out(frozenset(first).intersection(second) - _TRADE))
