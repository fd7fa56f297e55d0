"""Accounting for each text of a record: it is in a value, left out by a named rule, or unread.

The account goes by the texts that the record's values were made from, not by the paths of the
rules. So a rule that selects a whole element and keeps only its title has read only the title.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fnmatch import translate
from functools import lru_cache
from typing import Any

from crosswalks.mapping.compiler import Fields
from crosswalks.mapping.plan import Plan, Trace
from crosswalks.mapping.rules import Omission
from crosswalks.mapping.syntax import Document, Hit, Part
from schemas import Record, Value, clean_text

_WORD = re.compile(r"[^\W_]+")
_SHORTEST_PHRASE = 8
"""A shorter text may stand in another field's value by chance."""
_LONGEST_SEARCHED = 200_000

_Kept = set[tuple[str, str]]
"""The attribute and text of each of the record's values."""

Row = tuple[tuple["SourcePart", ...], list[Value]]
"""The parts of a field, and the values that rules made of it."""


@dataclass(frozen=True, slots=True)
class SourcePart:
    """A subfield, element, statement or cell."""

    name: str
    text: str
    read: bool
    """Whether a rule dealt with it: it is in a value, or else is `left_out`."""
    left_out: str = ""
    """The rule that left it out: an ``[[omit]]``, or one that chose another value."""


def _words(text: str) -> list[str]:
    return _WORD.findall(text.casefold()) or [text]


class _Texts:
    """Some texts, to be searched without regard to case and punctuation."""

    def __init__(self, texts: Iterable[str | None] = ()) -> None:
        split = [_words(clean_text(text)) for text in dict.fromkeys(texts) if text]
        self._whole = {"".join(words) for words in split}
        self._words = {word for words in split for word in words}
        self._run = "".join(word for words in split for word in words)[:_LONGEST_SEARCHED]

    def contain(self, text: str) -> bool:
        """Whether `text` is among them, be it cut up, reordered or joined to others."""
        words = _words(text)
        return self._words.issuperset(words) or self.repeat(text)

    def repeat(self, text: str) -> bool:
        """Whether `text` is one of them, or a good stretch of one."""
        run = "".join(_words(text))
        return run in self._whole or (len(run) >= _SHORTEST_PHRASE and run in self._run)


class _Field:
    """What the rules did with one field."""

    def __init__(self, traces: Iterable[Trace], named: list[Value], kept: _Kept) -> None:
        self.values = list(named)
        self.is_named = bool(named)
        self.taken: list[Trace] = []
        passed: dict[str, list[Trace]] = defaultdict(list)
        for trace in traces:
            self.values += trace.values
            rule = trace.rule
            if rule is None or rule.join is not None or any(v[:2] in kept for v in trace.values):
                self.taken.append(trace)
            else:
                passed[rule.id or rule.target].append(trace)
        self.texts = _Texts(_texts_of(self.taken))
        self.passed = {name: _Texts(_texts_of(each)) for name, each in passed.items()}

    def holds(self, part: Part) -> bool:
        return (
            self.is_named
            or self.texts.contain(part.text)
            or any(
                each.selector.translates(
                    part, Hit(each.hit) if isinstance(each.hit, str) else each.hit
                )
                for each in self.taken
                if each.selector.translates and each.rule
            )
        )

    def passed_by(self, part: Part) -> str:
        return next((name for name, texts in self.passed.items() if texts.contain(part.text)), "")


def _texts_of(traces: Iterable[Trace]) -> Iterator[str | None]:
    for trace in traces:
        yield from (trace.hit,) if isinstance(trace.hit, str) else trace.hit[:6]
        yield from trace.consulted


def account(
    document: Document,
    plan: Plan | None,
    record: Record,
    inventory: Iterable[Part],
    omissions: Sequence[Omission],
) -> list[Row]:
    """A row for each field with text, and a last one for the text that is in no field.

    `inventory` is every text of the original. Whatever of it the document does not show is added.
    """
    fields, kept = Fields(document.fields(None)), {value[:2] for value in record.values}
    shown: list[tuple[list[Part], _Field]] = []
    anywhere: list[_Field] = []
    for key, field in fields.pairs:
        used = _used(document, plan, key, field, fields, kept)
        if parts := _cleaned(document.parts(key, field)):
            shown.append((parts, used))
        elif used.taken or used.passed:  # It stands for the whole record.
            anywhere.append(used)
    leftovers = _cleaned(document.leftovers())
    listed = [*leftovers, *(part for parts, _ in shown for part in parts)]
    known = _Texts(part.text for part in listed)
    leftovers += [part for part in _cleaned(inventory) if not known.contain(part.text)]
    if leftovers:
        shown.append((leftovers, _Field((), [], kept)))
    in_record = _Texts([record.identifier, *_pieces(record.values)])

    def judged(part: Part, users: list[_Field]) -> SourcePart:
        if any(each.holds(part) for each in users) or in_record.repeat(part.text):
            return SourcePart(*part, True)
        rule = next(filter(None, (each.passed_by(part) for each in users)), "")
        rule = rule or next((o.id for o in omissions if _pattern(o.parts).match(part.name)), "")
        return SourcePart(*part, bool(rule), rule)

    return [
        (tuple(judged(part, [used, *anywhere]) for part in parts), used.values)
        for parts, used in shown
    ]


def _used(
    document: Document, plan: Plan | None, key: str, field: Any, fields: Fields, kept: _Kept
) -> _Field:
    if plan is None:
        return _Field((), [], kept)
    named = plan.named_values(document, key, field, fields)
    return _Field(plan.trace(key, field, fields), named, kept)


def _cleaned(parts: Iterable[Part]) -> list[Part]:
    return [Part(name, clean) for name, text in parts if (clean := clean_text(text))]


def _pieces(values: Iterable[Value]) -> Iterator[str | None]:
    for value in values:
        yield from (value.text, value.uri, value.normal)
        yield from value.text.split(" : ")


@lru_cache(maxsize=512)
def _pattern(names: tuple[str, ...]) -> re.Pattern[str]:
    """Names have brackets of their own, so only ``*`` and ``?`` are special."""
    plain = (name.replace("[", "[[]") for name in names)
    return re.compile("|".join(map(translate, plain)), re.IGNORECASE)
