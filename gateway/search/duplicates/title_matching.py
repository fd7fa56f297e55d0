"""How two titles are related: the same, respelt, with a subtitle, reworded, or of two parts."""

import re
from collections import Counter
from enum import Enum, auto
from typing import NamedTuple

from gateway.search.text.folding import fold
from gateway.search.text.names import is_slip
from gateway.search.text.titles import content_words, without_any_article, without_notes

_BREAK = re.compile(r"[:;=/?!.,]\s|\s[-–—]+\s|--|[(\[—]")
_ORDINAL = re.compile(r"(?<=\d)(?:st|nd|rd|th)$")
_ROMAN = re.compile("x{0,3}(?:ix|iv|v?i{0,3})")
_NUMERALS = {
    word: str(number)
    for words in (
        "one two three four five six seven eight nine ten eleven twelve",
        "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth",
        "erster zweiter dritter vierter funfter sechster",
        "pierwszy drugi trzeci czwarty piaty szosty",
        "pierwsza druga trzecia czwarta piata szosta",
        "premier deuxieme troisieme quatrieme cinquieme sixieme",
    )
    for number, word in enumerate(words.split(), 1)
}
_PARTS = """v vol volume pt part book chapter section series no appendix t tom tome tomo band bd
teil heft cz czesc ksiega partie том часть"""
_PART_WORDS = frozenset(_PARTS.split())
# An item that has one of these in its title is about, beside or against the item that has not.
_TURNS = """erratum errata corrigendum correction retraction reply response comment comments not non
commentary addendum supplement appendix appendices index workbook solutions manual without"""
_TURNING_WORDS = frozenset(_TURNS.split())
_LEAST_SHARED = 0.6


class Relation(Enum):
    SAME = auto()
    RESPELT = auto()
    SUBTITLED = auto()
    """One has a subtitle, or a heading before it, that the other lacks."""
    LONGER = auto()
    """One has a few more words."""
    REWORDED = auto()
    """Each has a few words of its own, as the titles of a series do too."""
    DIFFERENT = auto()


class Title(NamedTuple):
    words: tuple[str, ...]
    """Without stop words and numbers."""
    numbers: tuple[str, ...]
    """In figures, however they were written."""
    breaks: frozenset[int]
    """How many words stand before each mark that may begin a subtitle."""
    letters: str
    lone_letters: frozenset[str]
    year: str
    """The record's own, which a title may repeat or not."""


def title_of(text: str, year: int | None) -> Title:
    stretches = [fold(each).split() for each in _BREAK.split(without_notes(text))]
    every = [word for stretch in stretches for word in stretch] or fold(text).split()
    kept = {*content_words(" ".join(every)), *_TURNING_WORDS}
    words: list[str] = []
    numbers: list[str] = []
    breaks, before = set(), ""
    for stretch in stretches:
        for place, word in enumerate(stretch, 1):
            if found := _numbers_in(word, before, is_last=place == len(stretch)):
                numbers += found
                words = words[:-1] if words[-1:] == [before] and before in _PART_WORDS else words
            elif word in kept:
                words.append(word)
            before = word
        breaks.add(len(words))
    lone = frozenset(word for word in every[1:] if len(word) == 1 and word.isalpha())
    letters = without_any_article(" ".join(every)).replace(" ", "")
    return Title(tuple(words), tuple(sorted(numbers)), frozenset(breaks), letters, lone, str(year))


def _numbers_in(word: str, before: str, *, is_last: bool) -> list[str]:
    if word[0].isdigit():
        return [_ORDINAL.sub("", word).lstrip("0")]
    is_numbering = before in _PART_WORDS or (is_last and bool(before))
    if _ROMAN.fullmatch(word) and (len(word) > 1 or is_numbering):
        return [as_figure(word)]
    if len(word) == 1 and word.isascii() and is_numbering and word != "s":
        return [word]
    return [_NUMERALS[word]] if word in _NUMERALS else []


def as_figure(word: str) -> str:
    """Gives 4 for "iv", "four" and "fourth". Any other word stays as it is."""
    if not (word and _ROMAN.fullmatch(word)):
        return _NUMERALS.get(word, word)
    values = [{"i": 1, "v": 5, "x": 10}[letter] for letter in word]
    following = [*values[1:], 0]
    return str(sum(-a if a < b else a for a, b in zip(values, following, strict=True)))


def relate(first: Title, second: Title) -> tuple[Relation, int]:
    """The relation, and how many words the titles share."""
    if first.letters == second.letters:
        return Relation.SAME, min(len(first.words), len(second.words))
    if _are_numbered_apart(first, second):
        return Relation.DIFFERENT, 0
    shorter, longer = sorted((first, second), key=lambda title: len(title.words))
    missing, extra = _unmatched(shorter.words, longer.words)
    size = len(shorter.words)
    shared = size - len(missing)
    if not shared or not _TURNING_WORDS.isdisjoint((*missing, *extra)):
        return Relation.DIFFERENT, shared
    if not extra or "".join(missing) == "".join(extra):
        return Relation.RESPELT, size
    if not missing:
        rest = len(longer.words) - size
        for cut, part in ((size, longer.words[:size]), (rest, longer.words[rest:])):
            if cut in longer.breaks and not _unmatched(shorter.words, part)[0]:
                return Relation.SUBTITLED, shared
    if shared < _LEAST_SHARED * len(longer.words):
        return Relation.DIFFERENT, shared
    return Relation.REWORDED if missing else Relation.LONGER, shared


def _are_numbered_apart(first: Title, second: Title) -> bool:
    """As are "Part 1" and "Part 2", or "Vitamin A in milk" and "Vitamin D in milk"."""
    if first.numbers == second.numbers:
        ours, theirs = (each.lone_letters - {"i", "v", "x", "t"} for each in (first, second))
        return bool(ours - theirs and theirs - ours)
    fewer, more = sorted((first, second), key=lambda title: len(title.numbers))
    return fewer.numbers != tuple(each for each in more.numbers if each != more.year)


def _unmatched(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """The words of each that the other has in no spelling."""
    ours, theirs = Counter(first), Counter(second)
    missing, extra = [], list((theirs - ours).elements())
    for word in (ours - theirs).elements():
        if twin := next((each for each in extra if is_slip(word, each)), None):
            extra.remove(twin)
        else:
            missing.append(word)
    return missing, extra
