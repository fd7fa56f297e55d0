"""A record's parts as an ordered tree: for a journal, its years, issues and articles."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from gateway.records.new_files import natural_order
from gateway.store.stored import StoredRecord
from gateway.web.context import current_audience, current_gateway
from gateway.web.site.code_labels import Names
from gateway.web.site.summaries import Summary, summarise_stored
from gateway.web.translations import gettext

PARTS_AT_ONCE = 500
MOST_PORTIONS = 20
_MOST_OPENED = 60
_MOST_SHOWN = 1000
_LEAVES = ("article", "chapter", "paper")


@dataclass(slots=True)
class Branch:
    """A part, or a heading for a year or an issue that has no record of its own."""

    label: str
    stored: StoredRecord | None = None
    summary: Summary | None = None
    branches: list["Branch"] = field(default_factory=list)
    is_unopened: bool = False
    """Whether it may have parts that only its own page shows."""


class Tree(NamedTuple):
    branches: list[Branch]
    portion: int = 1
    has_more: bool = False

    @property
    def is_cut(self) -> bool:
        return self.has_more and self.portion == MOST_PORTIONS


def parts_tree(root: StoredRecord, names: Names, portion: int = 1) -> Tree:
    """Level by level, as far as a page can afford. Each record is in it once."""
    index, audience = current_gateway().index, current_audience()
    portion = min(max(portion, 1), MOST_PORTIONS)
    found = index.parts(root, audience, limit=portion * PARTS_AT_ONCE + 1)
    parts = {root.id: found[(portion - 1) * PARTS_AT_ONCE : portion * PARTS_AT_ONCE]}
    summaries: dict[str, Summary] = {}
    waiting, unopened, opened = deque(parts[root.id]), set(), 0
    while waiting:
        if (row := waiting.popleft()).id in summaries or row.id == root.id:
            continue
        summaries[row.id] = summarise_stored(row, names)
        if summaries[row.id].citation.kind in _LEAVES:
            continue
        is_affordable = opened < _MOST_OPENED and len(summaries) + len(waiting) < _MOST_SHOWN
        own = index.parts(row, audience, limit=PARTS_AT_ONCE + 1) if is_affordable else None
        opened += 1
        if own is None or len(own) > PARTS_AT_ONCE:
            unopened.add(row.id)
        else:
            parts[row.id] = own
            waiting += own

    placed = {root.id}

    def grow(parent: StoredRecord) -> list[Branch]:
        rows = _nearest(parts.get(parent.id, []), parts, placed)
        placed.update(row.id for row in rows)
        branches = [
            Branch(each.plain_title, row, each, grow(row), row.id in unopened)
            for row in rows
            for each in [summaries[row.id]]
        ]
        if _has_own_order(parent, rows, names):
            return branches
        return _under_headings(sorted(branches, key=_place))

    return Tree(grow(root), portion, len(found) > portion * PARTS_AT_ONCE)


def _nearest(
    rows: list[StoredRecord], parts: dict[str, list[StoredRecord]], placed: set[str]
) -> list[StoredRecord]:
    """Without those that lie beneath another: an article may name its issue and its journal."""
    rows = [row for row in rows if row.id not in placed]
    beneath: dict[str, set[str]] = {}
    for row in (each for each in rows if parts.get(each.id)):
        waiting, seen = [row.id], beneath.setdefault(row.id, set())
        for name in waiting:
            fresh = {part.id for part in parts.get(name, ())} - seen - placed
            seen |= fresh
            waiting += fresh
    deeper = {n for top, seen in beneath.items() for n in seen if top not in beneath.get(n, ())}
    return [row for row in rows if row.id not in deeper]


def _has_own_order(parent: StoredRecord, rows: list[StoredRecord], names: Names) -> bool:
    """Whether the record lists its parts, or they are a finding aid's units, which name its key."""
    values, key = names.attributes.values, parent.identifier.lower()
    wholes = (value for row in rows[:1] for value in values(row.record, "isPartOf"))
    is_keyed = ":" in key and any((value.normal or "").lower() == key for value in wholes)
    return is_keyed or len(values(parent.record, "hasPart")) * 2 > len(rows)


def _place(branch: Branch) -> list[list[str | int]]:
    assert branch.summary
    cited = branch.summary.citation
    numbers = cited.year or "9999", cited.volume, cited.issue, cited.page_range[0]
    return [natural_order(text) for text in (*numbers, branch.summary.date, branch.label)]


def _under_headings(branches: list[Branch]) -> list[Branch]:
    """Years, where several parts share one, and within them the issues that articles name."""
    years = [_year(branch) for branch in branches]
    is_serial = any(_issue(branch) or branch.branches for branch in branches)
    distinct = len(set(years))
    if distinct > 1 and (distinct < len(years) if is_serial else distinct * 3 <= len(years)):
        headings = _grouped(branches, _year)
        for each in headings:
            if each.stored is None:
                each.branches = _grouped(each.branches, _issue)
        return headings
    return _grouped(branches, _issue) if len({*map(_issue, branches)}) > 1 else branches


def _grouped(branches: list[Branch], heading: Callable[[Branch], str]) -> list[Branch]:
    grouped: list[Branch] = []
    for label, run in groupby(branches, heading):
        members = list(run)
        grouped += [Branch(label, branches=members)] if label else members
    return grouped


def _year(branch: Branch) -> str:
    return branch.summary.citation.year if branch.summary else ""


def _issue(branch: Branch) -> str:
    if branch.summary is None or (cited := branch.summary.citation).kind not in _LEAVES:
        return ""
    volume = cited.volume and gettext("Volume %(number)s", number=cited.volume)
    issue = cited.issue and gettext("No. %(number)s", number=cited.issue)
    return ", ".join(filter(None, (volume, issue)))
