"""Tracking progress through a list, to detect repeats, token loops and changes to the list."""

from dataclasses import replace

from harvester.response import Response
from harvester.state import Seam, State, Window
from schemas import Header

_GENERATION = 100_000
_MOST_DATESTAMPS = 2000
_STALE_PAGES = 3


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
        self.repeats = 0
        self.twins = 0
        """Repeats within a page or across its edge: rows that a join has doubled."""
        self.steady_token = False
        """Whether a token came back as it was sent, so that the server keeps our place."""
        self.disturbed = False
        """Whether a request with a token was made again, in this run or by an earlier one."""
        self.pages = 0
        self.circle: str | None = None
        """Why following the tokens any further is useless."""
        self._most_empty = empty_pages
        self._records, self._pages, self._tokens = _Recent(), _Recent(), _Recent()
        self._empty = self._stale = 0
        self._last: list[Header] = []

    def see(self, response: Response) -> int:
        """Take in a page, and count the records in it that had not come before."""
        headers = [item.header for item in response.items if item.header]
        keys = {hash(header.identifier) for header in headers}
        keys.update(hash(item.original) for item in response.items if not item.header)
        new = self._records.add(keys) if self._pages.add({hash(frozenset(keys))}) else 0
        self.repeats += len(response.items) - new
        if new < len(headers):
            rows = [(h.identifier, h.datestamp) for h in (*self._last, *headers)]
            self.twins += len(rows) - len(set(rows))
        self._last = headers[-1:]
        self.pages += 1
        self.datestamps += [h.datestamp for h in headers[:: len(headers) // 9 + 1] if h.datestamp]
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


def advance(state: State, response: Response, new: int, breaks: tuple[Seam, ...]) -> State:
    """The state after a page with `new` records, in a list that earlier runs left at `breaks`."""
    started = state.started or response.date or ""
    stamps = (item.header.datestamp for item in response.items if item.header)
    newest = max(filter(None, stamps), default="")
    last = last_identifier(response)
    return replace(
        state,
        token=response.token,
        started=started,
        list_received=state.list_received + new,
        list_announced=state.list_announced or response.size or None,
        list_size=response.size or state.list_size,
        list_shrank=state.list_shrank or _shrinks(state, response),
        list_changed=state.list_changed or (bool(newest) and newest >= started[: len(newest)]),
        seams=(*breaks, Seam(state.token, last)) if last else state.seams,
    )


def rewound(state: State, windows: tuple[Window, ...]) -> State:
    """The state at the start of the first of `windows`."""
    return State(
        windows,
        started=state.started,
        days=state.days,
        received=state.received,
        announced=state.announced,
        doubts=state.doubts,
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
