"""Errors and warnings as the workbench shows them: in the user's language, without commands.

Runs and the quarantine keep their messages as finished English text. A message is translated when
it is shown, by matching each of its sentences with patterns such as ``{1} is empty.`` So what an
earlier run stored is translated too, and a sentence that no pattern fits stays in English.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

CONTEXT = "report"
"""The ``msgctxt`` of the patterns in a catalogue."""
PLACE = re.compile(r"\{(\d)\}")

_FLAG = re.compile(r",? with --(?:source|encoding)(?=[.;])|, or now with --force")
_CLAUSE_END = re.compile(r"(?<=[.;]) ")
_COMMAND = re.compile(r"`(?:gateway|source) |(?<!\S)--[a-z]{2}")
# Quotations are matched only to be passed over: a title may hold full stops.
_SENTENCE_END = re.compile(
    r"""(?<!\w)(?:'.{0,300}?'|".{0,300}?"|“.{0,300}?”)(?!\w)"""
    r"|(?P<gap>(?<=[.?]) |(?<=:) (?=[A-Z][a-z]* ))"
)
_LONGEST = 4000
_DEEPEST = 4
# Not after a plain word, or the middle of an unknown English sentence would be translated.
_PHRASE_START = re.compile(r"(?<!\S)(?![A-Za-z]+,? )\S+ (?=[a-z])|(?=, such as)")


def without_commands(message: str) -> str:
    """A message without its advice on flags and commands, which is of no use in a browser."""
    first, *rest = _CLAUSE_END.split(_FLAG.sub("", message))
    text = " ".join([first, *(clause for clause in rest if not _COMMAND.search(clause))])
    return text[:-1] + "." if rest and text.endswith(";") else text


def split_sentences(text: str) -> list[str]:
    """Cut after full stops, and after a position such as ``row 3:`` that introduces a sentence."""
    gaps = [found.start() for found in _SENTENCE_END.finditer(text) if found["gap"]]
    return [text[start + 1 : end] for start, end in pairwise([-1, *gaps, len(text)])]


@dataclass(frozen=True, slots=True)
class _Pattern:
    literals: tuple[str, ...]
    """The text before, between and after the values."""
    translation: str

    def values(self, text: str) -> list[str] | None:
        """What stands in the pattern's places, if `text` fits. It never backtracks."""
        if len(self.literals) == 1:
            return [] if text == self.literals[0] else None
        first, *between, last = self.literals
        start, end = len(first), len(text) - len(last)
        if start > end or not text.startswith(first) or not text.endswith(last):
            return None
        values = []
        for literal in between:
            if (found := text.find(literal, start, end)) < 0:
                return None
            values.append(text[start:found])
            start = found + len(literal)
        return [*values, text[start:end]]


class ReportWording:
    """One language's translations of the patterns."""

    def __init__(self, translations: Mapping[str, str]) -> None:
        patterns = (_Pattern(tuple(PLACE.split(k)[::2]), v) for k, v in translations.items())
        # The pattern that spells out most is the likeliest.
        self._patterns = sorted(patterns, key=lambda each: -sum(map(len, each.literals)))
        self._phrases = [each for each in self._patterns if each.literals[0]]

    def translate(self, message: str, depth: int = 0) -> str:
        if not self._patterns or len(message) > _LONGEST or depth > _DEEPEST:
            return message
        return " ".join(self._sentence(each, depth) for each in split_sentences(message))

    def _sentence(self, text: str, depth: int) -> str:
        if told := self._fitted(text, self._patterns, depth):
            return told
        # A phrase may follow a value, as "is hidden" follows the name of a sheet.
        for start in (found.end() for found in _PHRASE_START.finditer(text)):
            if told := self._fitted(text[start:], self._phrases, depth):
                return self.translate(text[:start], depth + 1) + told
        return text

    def _fitted(self, text: str, patterns: list[_Pattern], depth: int) -> str | None:
        for pattern in patterns:
            if (values := pattern.values(text)) is not None:
                return self._filled(pattern, values, depth)
        return None

    def _filled(self, pattern: _Pattern, values: list[str], depth: int) -> str:
        told = [each if _is_quoted(each) else self.translate(each, depth + 1) for each in values]
        return PLACE.sub(lambda place: told[int(place[1]) - 1], pattern.translation)


def _is_quoted(value: str) -> bool:
    """What a message quotes is the user's own text, whatever it looks like."""
    return value.startswith(("'", '"')) and value.endswith(value[0])
