"""The resumable state of a harvest, its pages, and its final verdict."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, NamedTuple, Self

import msgspec

from harvester.memory import Memory
from schemas import Item

Status = Literal["complete", "partial", "failed", "deferred"]


class Window(NamedTuple):
    """One list to ask for. Its bounds are inclusive UTC times in whole seconds, or open."""

    set: str | None = None
    start: str | None = None
    end: str | None = None
    split: bool = False
    """Whether it is a fallback for a list that could not be read whole."""
    headers_only: bool = False
    """Whether to ask ListIdentifiers, and GetRecord for each record that has not come."""
    prefix: str | None = None
    """Another format than the harvest's own."""
    inhabited: bool = False
    """Whether a record is known to lie in it."""


class Seam(NamedTuple):
    """The end of a page: the token that fetched it, if any, and its last identifier."""

    token: str | None
    identifier: str


@dataclass(frozen=True, slots=True)
class Climb:
    """How far the fallbacks for one list have come. Its numbers are of distinct records."""

    root: Window
    problem: str
    """What went wrong with the list itself."""
    announced: int = 0
    first: int = 0
    """How many the list itself gave."""
    ended: bool = False
    """Whether it came to an end without an error."""
    rung: str = ""
    gaps: tuple[Window, ...] = ()
    """The windows of this rung that could not be read whole."""
    cuts: tuple[str, ...] = ()
    """The ends of the date windows."""
    dated: int = 0
    """How many the date windows held."""
    dates_agree: bool = False
    """Whether they all ended well, or short with no sign of a loss."""
    listed: int | None = None
    """How many ListIdentifiers gave for the whole list, if it came to an end."""
    listed_all: bool = False
    """Whether that was all that it announced."""
    accounted: bool = False
    """Whether every record has come or is known by name."""
    fruitful: str = ""
    """The first rung that brought a record."""
    received: int = 0
    refused: bool = False
    """Whether the list's first request was answered with ``badArgument``."""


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
    wide: bool = False
    """Whether the server leaves out a window's bounds, so that windows must overlap."""
    climb: Climb | None = None
    lacking: dict[str, str] = field(default_factory=dict)
    """Why each listed record could not be had, by identifier."""
    substitutes: tuple[str, ...] = ()
    """Records that came only in another format."""
    disputed: dict[str, bool] = field(default_factory=dict)
    """Records that may be live or deleted, and whether their datestamps say deleted."""

    def to_json(self) -> str:
        return msgspec.json.encode(self).decode()

    @classmethod
    def from_json(cls, text: str) -> Self:
        return msgspec.json.decode(text, type=cls)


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
    """Where the next incremental harvest starts. A complete harvest has one; so has one that was
    given a `Memory` and lacks only records that it can name."""
    not_before: datetime | None = None
    resumable: bool = False
    """Whether to go on from the last page's state; otherwise forget that state."""
    lacking: dict[str, str] = field(default_factory=dict)
    """Why each listed record could not be had, by identifier."""
    memory: Memory = field(default_factory=Memory, compare=False)
    """To give to the next harvest of the same lists."""
    rivals: tuple[Item, ...] = ()
    """The first few records that came under an identifier which another had already used."""
