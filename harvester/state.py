"""The resumable state of a harvest, its pages, and its final verdict."""

import json
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Literal, NamedTuple, Self

from schemas import Item

Status = Literal["complete", "partial", "failed", "deferred"]


class Window(NamedTuple):
    """One list to ask for. Its bounds are inclusive UTC times in whole seconds, or open."""

    set: str | None = None
    start: str | None = None
    end: str | None = None
    split: bool = False
    """Whether it is part of a list that was too long for the server's tokens."""


class Seam(NamedTuple):
    """The end of a page: the token that fetched it, if any, and its last identifier."""

    token: str | None
    identifier: str


@dataclass(frozen=True, slots=True)
class State:
    """All that it takes to go on after a page. Store it in one transaction with that page."""

    windows: tuple[Window, ...]
    """The lists still to read, the current one first."""
    token: str | None = None
    started: str | None = None
    """The ``responseDate`` of the first page."""
    days: bool = False
    """Whether the server turned out to refuse times."""
    list_received: int = 0
    list_announced: int | None = None
    """The size that the current list announced first."""
    list_size: int | None = None
    """The size that it announced last."""
    list_shrank: bool = False
    list_changed: bool = False
    """Whether the current list held a record that changed after the harvest began."""
    seams: tuple[Seam, ...] = ()
    """Where the current list was left by each run, the present one last."""
    received: int = 0
    """Distinct records in the lists that are finished."""
    announced: int | None = None
    doubts: tuple[str, ...] = ()
    """Why the harvest can no longer be complete."""

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Self:
        fields = json.loads(text)
        fields["windows"] = tuple(Window(*window) for window in fields["windows"])
        fields["seams"] = tuple(Seam(*seam) for seam in fields["seams"])
        fields["doubts"] = tuple(fields["doubts"])
        return cls(**fields)


class Page(NamedTuple):
    items: list[Item]
    state: State
    """The state to resume from once `items` are stored."""


@dataclass(frozen=True, slots=True)
class Verdict:
    status: Status
    received: int = 0
    """Distinct records and tombstones, those before a resumption included."""
    announced: int | None = None
    problem: str = ""
    advice: str = ""
    warnings: tuple[str, ...] = ()
    next_since: str | None = None
    """Where the next incremental harvest starts. Only a complete harvest has one."""
    not_before: datetime | None = None
    resumable: bool = False
    """Whether to go on from the last page's state; otherwise forget that state."""
