"""Mapping preview and coverage: what each source field became, and which were not read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from crosswalks.crosswalk import Crosswalk
from crosswalks.mapping.compiler import Fields
from crosswalks.mapping.plan import Plan
from crosswalks.mapping.syntax import Document
from crosswalks.outcome import Outcome
from schemas import GatewayError, Item, Value, clean_text

MAX_EXAMPLES = 3
MAX_EXAMPLE_LENGTH = 100
MAX_FIELD_NAMES = 10_000


@dataclass(frozen=True, slots=True)
class SourcePart:
    """A subfield, element, statement or cell."""

    name: str
    text: str
    read: bool
    """Whether any rule made use of it."""


@dataclass(frozen=True, slots=True)
class FieldPreview:
    """A source field, and the record's values that came from it."""

    parts: tuple[SourcePart, ...]
    values: tuple[Value, ...]


@dataclass(frozen=True, slots=True)
class Preview:
    """One record before and after mapping."""

    position: str
    outcome: Outcome
    fields: tuple[FieldPreview, ...]
    other_values: tuple[Value, ...]
    """Values that came from no single field: constants, and joined values."""


@dataclass(frozen=True, slots=True)
class FieldCoverage:
    """How the source fields of one name fared."""

    name: str
    count: int
    unread: int
    examples: tuple[str, ...]
    """Some of the unread texts."""


@dataclass(frozen=True, slots=True)
class Coverage:
    """How much of a run of records a mapping reads."""

    records: int
    """The records examined. Deleted, skipped and unreadable items are not."""
    passed_over: int
    fields: tuple[FieldCoverage, ...]
    """Every name met, in order of first appearance."""

    @property
    def unread(self) -> list[FieldCoverage]:
        """The fields that were at times not read, the most often first."""
        return sorted((each for each in self.fields if each.unread), key=lambda each: -each.unread)


def preview(crosswalk: Crosswalk, item: Item) -> Preview:
    """The source fields of `item` beside the values that they become."""
    outcome = crosswalk.apply(item)
    unplaced = dict.fromkeys(outcome.record.values)
    fields = []
    for parts, made in _examine(crosswalk, item, outcome):
        kept = tuple(value for value in dict.fromkeys(made) if value in unplaced)
        for value in kept:
            del unplaced[value]
        fields.append(FieldPreview(parts, kept))
    return Preview(item.position, outcome, tuple(fields), tuple(unplaced))


def coverage(crosswalk: Crosswalk, items: Iterable[Item]) -> Coverage:
    """Count the source fields of `items`, and those among them that no rule reads."""
    records = passed_over = 0
    counts: Counter[str] = Counter()
    unread: Counter[str] = Counter()
    examples: dict[str, dict[str, None]] = {}
    for item in items:
        seen = preview(crosswalk, item)
        if seen.outcome.status in ("deleted", "skipped") or not seen.fields:
            passed_over += 1
            continue
        records += 1
        for part in (part for field in seen.fields for part in field.parts):
            name = part.name if part.name in counts or len(counts) < MAX_FIELD_NAMES else "(others)"
            counts[name] += 1
            if not part.read:
                unread[name] += 1
                if len(texts := examples.setdefault(name, {})) < MAX_EXAMPLES:
                    texts[part.text[:MAX_EXAMPLE_LENGTH]] = None
    fields = (
        FieldCoverage(name, count, unread[name], tuple(examples.get(name, ())))
        for name, count in counts.items()
    )
    return Coverage(records, passed_over, tuple(fields))


_Examined = tuple[tuple[SourcePart, ...], list[Value]]


def _examine(crosswalk: Crosswalk, item: Item, outcome: Outcome) -> list[_Examined]:
    if item.original is None or item.problem:
        return []
    try:
        document = crosswalk.parse(item.original)
        exact = document.exact_values(crosswalk.attributes) is not None
        plan = None if exact else crosswalk.plan_for(document)
        return _examine_fields(document, plan, outcome.record.identifier, all_read=exact)
    except GatewayError:
        return []  # The outcome gives the reason.


def _examine_fields(
    document: Document, plan: Plan | None, identifier: str | None, *, all_read: bool
) -> list[_Examined]:
    fields = Fields(document.fields(None))
    rows = []
    read_anywhere: set[str] = set()
    for key, field in fields.pairs:
        parts = [(name, clean_text(text)) for name, text in document.parts(key, field)]
        made, names, texts = _uses(document, plan, key, field, fields)
        if parts:
            rows.append((parts, made, names, texts | {identifier}))
        elif names:  # A field that stands for the whole record reads the parts of others.
            read_anywhere |= names
    examined = []
    for parts, made, names, known in rows:
        whole = all_read or names is None
        read = read_anywhere.union(names or ())
        shown = tuple(
            SourcePart(name, text, whole or name in read or text in known)
            for name, text in parts
            if text
        )
        if shown:
            examined.append((shown, made))
    return examined


def _uses(
    document: Document, plan: Plan | None, key: str, field: Any, fields: Fields
) -> tuple[list[Value], set[str] | None, set[str]]:
    """The values made of a field, the names of the parts read (None: all), and texts consulted."""
    if plan is None:
        return [], set(), set()
    made = plan.named_values(document, key, field, fields)
    whole, names, texts = bool(made), set[str](), set[str]()
    for selector, values, consulted in plan.trace(key, field, fields):
        made += values
        texts |= consulted
        if selector.reads is None:
            whole = True
        else:
            names.update(selector.reads(field))
    return made, None if whole else names, texts
