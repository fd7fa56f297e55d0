"""Tracking progress through a list, to detect repeats, token loops and changes to the list."""

from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from harvester.response import Response
from harvester.state import Seam, State, Window
from schemas import Item

_GENERATION = 100_000
_MOST_DATESTAMPS = 2000
_STALE_PAGES = 3
_ROW = attrgetter("identifier", "datestamp", "deleted")


class _Recent:
    """A set that forgets its older half, so that no list can outgrow memory."""

    def __init__(self) -> None:
        self._young: set[int] = set()
        self._old: set[int] = set()

    def add(self, keys: set[int]) -> int:
        """Remember `keys`, and count the new ones."""
        new = len(keys - self._young - self._old)
        if len(self._young) > _GENERATION:
            self._old, self._young = self._young, set()
        self._young |= keys
        return new


class ListProgress:
    def __init__(self, empty_pages: int) -> None:
        self.datestamps: list[str] = []
        """A sample from the whole pass."""
        self.oldest, self.newest = "~", ""
        self.keys: set[int] = set()
        """The hashes of the last page's identifiers."""
        self.repeats = 0
        """Rows that an earlier page had already given, each perhaps in place of another."""
        self.twins = 0
        """Further rows of one record: doubled on a page by a join, or an outdated version."""
        self.steady_token = False
        """Whether a token came back as it was sent, so that the server keeps our place."""
        self.disturbed = False
        """Whether a request with a token was made again, in this run or by an earlier one."""
        self.pages = 0
        self.first_page = self.last_page = 0
        """How many rows they had."""
        self.circle: str | None = None
        """Why following the tokens any further is useless."""
        self._most_empty = empty_pages
        self._records, self._rows = _Recent(), _Recent()
        self._pages, self._tokens = _Recent(), _Recent()
        self._empty = self._stale = 0

    def see(self, response: Response, started: str | None = None) -> int:
        """Take in a page, and count the records in it that had not come before."""
        headers = [item.header for item in response.items if item.header]
        keys = self.keys = keys_of(response.items)
        new = self._records.add(keys) if self._pages.add({hash(frozenset(keys))}) else 0
        stamps = [header.datestamp for header in headers if header.datestamp]
        if stamps:
            self.oldest, self.newest = min(self.oldest, min(stamps)), max(self.newest, max(stamps))
        rows = set(map(hash, map(_ROW, headers)))
        new_rows = self._rows.add(rows)
        if extra := len(response.items) - new:
            # A record that is edited meanwhile comes again too, but has left a hole behind.
            edited = sum(is_late(stamp, started) for stamp in stamps)
            twins = len(headers) - len(rows) + max(new_rows - new - edited, 0)
            self.twins += min(twins, extra)
            self.repeats += max(extra - twins, 0)
        self.pages += 1
        self.last_page = len(response.items)
        self.first_page = self.first_page or self.last_page
        self.datestamps += stamps[:: len(stamps) // 9 + 1]
        if len(self.datestamps) > _MOST_DATESTAMPS:
            del self.datestamps[::2]
        self._empty = 0 if keys else self._empty + 1
        self._stale = 0 if new else self._stale + bool(keys)
        # A server-side cursor keeps its token from page to page, and is sound while it advances.
        if response.token and not self._tokens.add({hash(response.token)}) and not new:
            self.circle = "it gives the same resumption token again and again"
        elif response.token and self._stale >= _STALE_PAGES:
            self.circle = "it gives new resumption tokens, but the same records"
        elif response.token and self._empty > self._most_empty:
            self.circle = f"it gave {self._empty} pages in a row with a token and no record"
        return new


def keys_of(items: Sequence[Item]) -> set[int]:
    return {hash(item.header.identifier if item.header else item.original) for item in items}


def is_late(datestamp: str | None, started: str | None) -> bool:
    """Whether a record may have changed after the harvest began."""
    return bool(datestamp and started and datestamp >= started[: len(datestamp)])


def advance(
    state: State, response: Response, new: int, newest: str, breaks: tuple[Seam, ...]
) -> State:
    """The state after a page with `new` records, in a list that earlier runs left at `breaks`."""
    started = state.started or response.date or ""
    last = last_identifier(response)
    return replace(
        state,
        token=response.token,
        started=started,
        list_received=state.list_received + new,
        list_announced=state.list_announced or response.size or None,
        list_size=response.size or state.list_size,
        list_shrank=state.list_shrank or _shrinks(state, response),
        list_changed=state.list_changed or is_late(newest, started),
        seams=(*breaks, Seam(state.token, last)) if last else state.seams,
    )


def rewound(state: State, windows: tuple[Window, ...]) -> State:
    """The state at the start of the first of `windows`."""
    return replace(
        state,
        windows=windows,
        token=None,
        list_received=0,
        list_announced=None,
        list_size=None,
        list_shrank=False,
        list_changed=False,
        seams=(),
    )


def last_identifier(response: Response) -> str | None:
    return next((item.header.identifier for item in reversed(response.items) if item.header), None)


def _shrinks(state: State, response: Response) -> bool:
    if not (response.size and state.list_size and state.list_announced):
        return False
    # Some servers announce how many records are left, not how many there are.
    left = state.list_announced - state.list_received
    counts_down = response.size in (left, left - len(response.items))
    # Others announce the size of the page, which is smaller on the last one.
    of_the_page = left <= 0 and response.size == len(response.items)
    return response.size < state.list_size and not (counts_down or of_the_page)
