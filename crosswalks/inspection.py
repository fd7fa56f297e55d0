"""Mapping preview and coverage: what each source field became, and which were not read."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace

from crosswalks.accounting import Row, SourcePart, account
from crosswalks.crosswalk import Crosswalk
from crosswalks.mapping.syntax import Document, syntax_for_format
from crosswalks.outcome import Outcome
from schemas import GatewayError, Item, Value, clean_text

MAX_EXAMPLES = 3
MAX_EXAMPLE_LENGTH = 100
MAX_FIELD_NAMES = 10_000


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
class LeftOut:
    """The source fields of one name that one rule left out."""

    rule: str
    name: str
    count: int
    example: str


@dataclass(frozen=True, slots=True)
class Coverage:
    """How much of a run of records a mapping reads."""

    records: int
    """The records examined. Deleted, skipped and unreadable items are not."""
    passed_over: int
    fields: tuple[FieldCoverage, ...]
    """Every name met, in order of first appearance."""
    left_out: tuple[LeftOut, ...] = ()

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
    """Count the source fields of `items`, and those among them that reach no value."""
    records = passed_over = 0
    counts: Counter[str] = Counter()
    unread: Counter[str] = Counter()
    examples: dict[str, dict[str, None]] = {}
    left_out: dict[tuple[str, str], LeftOut] = {}
    for item in items:
        seen = preview(crosswalk, item)
        if seen.outcome.status in ("deleted", "skipped") or not seen.fields:
            passed_over += 1
            continue
        records += 1
        for part in (part for field in seen.fields for part in field.parts):
            name = part.name if part.name in counts or len(counts) < MAX_FIELD_NAMES else "(others)"
            counts[name] += 1
            if rule := part.left_out:
                first = LeftOut(rule, name, 0, part.text[:MAX_EXAMPLE_LENGTH])
                so_far = left_out.get((rule, name), first)
                left_out[rule, name] = replace(so_far, count=so_far.count + 1)
            elif not part.read:
                unread[name] += 1
                if len(texts := examples.setdefault(name, {})) < MAX_EXAMPLES:
                    texts[part.text[:MAX_EXAMPLE_LENGTH]] = None
    fields = (
        FieldCoverage(name, count, unread[name], tuple(examples.get(name, ())))
        for name, count in counts.items()
    )
    return Coverage(
        records, passed_over, tuple(fields), tuple(left_out[k] for k in sorted(left_out))
    )


def _examine(crosswalk: Crosswalk, item: Item, outcome: Outcome) -> list[Row]:
    if item.original is None or item.problem:
        return []
    try:
        document = crosswalk.parse(item.original)
        if document.exact_values(crosswalk.attributes) is not None:
            return _own_export(document)
        plan, syntax = crosswalk.plan_for(document), syntax_for_format(item.original.format)
        omissions = (*(plan.mapping.omissions if plan else ()), *syntax.omissions)
        return account(document, plan, outcome.record, syntax.inventory(item.original), omissions)
    except GatewayError:
        return []  # The outcome gives the reason.


def _own_export(document: Document) -> list[Row]:
    """All of it is read, unless a repair says that the library lacks an attribute."""
    fields = (document.parts(key, field) for key, field in document.fields(None))
    cleaned = ([(name, clean_text(text)) for name, text in parts] for parts in fields)
    rows = (tuple(SourcePart(*part, True) for part in parts if part[1]) for parts in cleaned)
    return [(parts, []) for parts in rows if parts]
