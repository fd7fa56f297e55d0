"""Counting messages that differ only in their particulars, so that one cause is told once."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

# Quotations, paths, file names and numbers.
_PARTICULARS = re.compile(r"""(?<!\w)(?:'[^']*'|"[^"]*")|(?<!\S)[^\s/.]*[/.]\S+|\d+""")
_MOST_CAUSES = 20


@dataclass(slots=True)
class Cause:
    """A reason as it was first given, where that was, and how often the like of it came."""

    reason: str
    position: str
    count: int


@dataclass(slots=True)
class Causes:
    """The first few distinct causes."""

    _by_kind: dict[str, Cause] = field(default_factory=dict)

    def note(self, position: str, reason: str, count: int = 1) -> None:
        kind = kind_of(reason)
        if known := self._by_kind.get(kind):
            known.count += count
        elif len(self._by_kind) < _MOST_CAUSES:
            self._by_kind[kind] = Cause(reason, position, count)

    def add(self, others: Iterable[Cause]) -> None:
        for each in others:
            self.note(each.position, each.reason, each.count)

    def __iter__(self) -> Iterator[Cause]:
        return iter(self._by_kind.values())


def kind_of(message: str) -> str:
    """The same for messages that differ only in quotations, file names and numbers."""
    return _PARTICULARS.sub("", message)
