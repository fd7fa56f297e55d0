"""Reading one list by its resumption tokens, and judging how it ended."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from harvester import date_ranges
from harvester.errors import BadResponse, HarvestError, ProtocolError, code_of, turns_us_away
from harvester.journal import EMPTY, SETBACKS, Journal
from harvester.list_progress import ListProgress, advance, is_late, last_identifier
from harvester.record_versions import Versions
from harvester.response import Response
from harvester.single_records import SingleRecords, is_outside
from harvester.state import Page, Seam, Window
from schemas import Header, Item

Kind = Literal["whole", "short", "repeats", "shifted", "strayed", "capped", "circle", "broken"]

_new = tuple.__new__  # Twice as quick as calling `Item`.
_MOST_SEAMS = 20
_SINGLES_A_PAGE = 100
_STRAYED = "The list's later pages hold records from outside the set or dates that were asked for."
_BESIDE_TOKEN = ((), ("metadataPrefix",), ("metadataPrefix", "set", "from", "until"))


@dataclass(slots=True)
class Ending:
    """How one reading of a list ended."""

    kind: Kind
    progress: ListProgress
    problem: str = ""
    error: HarvestError | None = None
    items: list[Item] | None = None
    """The last page, which is stored with the state that follows from this ending."""


class Pager:
    def __init__(self, journal: Journal, singles: SingleRecords) -> None:
        self.versions = Versions(journal, singles)
        self._journal = journal
        self._singles = singles
        self._page_number = 0
        self._last_try: str | None = None

    def read(self, *, first_page_only: bool = False) -> Generator[Page, None, Ending]:
        """The pages of the current window, from the state's token if it has one."""
        journal = self._journal
        window, breaks = journal.window, journal.state.seams[-_MOST_SEAMS:]
        progress = ListProgress(journal.client.limits.empty_pages)
        progress.disturbed = bool(journal.state.token)
        selective, strayed = False, False
        while True:
            try:
                response = self._next_page(window, progress)
            except SETBACKS as error:
                if self._was_outage(error, progress):
                    continue
                return self._after_error(error, progress)
            if journal.state.started is None:
                journal.update(started=response.date)
            strays = self._strays(response, window) if selective or not progress.pages else set()
            if not progress.pages:
                selective, strays = not strays, set()
            elif strays and not (response.size and response.size == journal.state.list_size):
                if window.split or (response.size and journal.state.list_size):
                    return Ending("strayed", progress, _STRAYED)
                strayed = True
            new = progress.see(response, journal.state.started)
            items = yield from self._take(response, progress, strays if strayed else set())
            journal.state = advance(journal.state, response, new, progress.newest, breaks)
            if progress.circle:
                problem = f"The list never ends: {progress.circle}."
                return Ending("circle", progress, problem, items=items)
            if not response.token:
                if strayed:
                    return Ending("strayed", progress, _STRAYED, items=items)
                kind, problem = self._judge(progress, breaks)
                return Ending(kind, progress, problem, items=items)
            if first_page_only:
                problem = "The list could not be read in one piece before."
                return Ending("capped", progress, problem, items=items)
            yield Page(items, journal.state)

    def _was_outage(self, error: HarvestError, progress: ListProgress) -> bool:
        """Whether a page deserves a last try. Raises while the whole server is down.

        Falling back means reading everything again, which a short outage does not merit.
        """
        journal, token = self._journal, self._journal.state.token
        if turns_us_away(error):
            raise error
        if not token or code_of(error) or journal.window.split or token == self._last_try:
            return False
        journal.stop_if_down(error)
        self._last_try, progress.disturbed = token, True
        return True

    def _next_page(self, window: Window, progress: ListProgress) -> Response:
        journal, client, sent = self._journal, self._journal.client, self._journal.state.token
        if window.headers_only and self._singles.requests >= client.limits.single_requests:
            raise HarvestError(
                f"{self._singles.requests:,} records had to be fetched one by one, which is "
                "enough for one run.",
                "The next harvest goes on from there.",
            )
        arguments, retries = journal.arguments(window, sent), client.retries
        try:
            brief = window.split or (sent == self._last_try if sent else journal.memory.rung)
            response = journal.ask_briefly(arguments) if brief else client.request(**arguments)
        except SETBACKS as error:
            if not sent or code_of(error) == EMPTY:
                raise
            response = self._second_chance(error, window, progress)
            progress.disturbed = True
        if sent:
            progress.steady_token |= response.token == sent
            progress.disturbed |= client.retries > retries
        else:
            journal.last_good = arguments
        return response

    def _second_chance(
        self, error: HarvestError, window: Window, progress: ListProgress
    ) -> Response:
        """Some servers want the list's arguments again beside its token."""
        journal = self._journal
        token, needs = journal.state.token, journal.memory.token_needs
        refused = isinstance(error, BadResponse) and error.status in (400, 422)
        if progress.pages <= 1 and (refused or code_of(error) not in (None, "badResumptionToken")):
            tried = [journal.arguments(window, token)]
            for others in _BESIDE_TOKEN:
                journal.learn(token_needs=others)
                if (arguments := journal.arguments(window, token)) not in tried:
                    tried.append(arguments)
                    with suppress(*SETBACKS):
                        response = journal.ask_briefly(arguments)
                        seams = journal.state.seams
                        if not seams or last_identifier(response) != seams[-1].identifier:
                            journal.warn(f"{error.problem} Asked another way, it answered.")
                            return response
            journal.learn(token_needs=needs)
        raise error

    def _take(
        self, response: Response, progress: ListProgress, strays: set[int]
    ) -> Generator[Page, None, list[Item]]:
        """A page's items. Records that are fetched singly are given out a few at a time."""
        journal, items = self._journal, response.items
        window, ledger, started = journal.window, journal.ledger, journal.state.started
        if window.headers_only or window.prefix:
            lacking = journal.state.lacking if window.prefix else {}
            items = [
                item
                for item in items
                if (header := item.header)
                and (hash(header.identifier) not in ledger.keys or header.identifier in lacking)
            ]
        headers = [item.header for item in items if item.header]
        if is_late(progress.newest, started):
            ledger.late.update(hash(h.identifier) for h in headers if is_late(h.datestamp, started))
        ledger.add(progress.keys - strays)
        if window.prefix:
            self._singles.substituted(h.identifier for h in headers if not h.deleted)
        if not window.headers_only:
            return self._placed(items, window)
        fetched: list[Item] = []
        for item in self._fetched(headers):
            if len(fetched) == _SINGLES_A_PAGE:
                yield Page(self._placed(fetched, window), journal.state)
                fetched = []
            fetched.append(item)
        return self._placed(fetched, window)

    def _fetched(self, headers: list[Header]) -> Iterator[Item]:
        live = {header.identifier for header in headers if not header.deleted}
        for header in {each.identifier: each for each in headers}.values():
            if header.identifier not in live:
                yield Item(None, "", header)
            elif item := self._singles.fetch(header.identifier):
                yield item

    def _placed(self, items: list[Item], window: Window) -> list[Item]:
        journal = self._journal
        self._page_number += 1
        page = f"{journal.client.url}, page {self._page_number}, record "
        climb = journal.state.climb
        admit, spec = self.versions.admit, (climb.root if climb else window).set
        placed = [
            _new(Item, (item[0], item[1] or f"{page}{n}", header, item[3], item[4]))
            for n, item in enumerate(items, 1)
            if (header := item.header) is None or admit(item, header, spec)
        ]
        self._singles.arrived(items, substitutes=bool(window.prefix))
        ends = (*placed[:1], *placed[len(placed) // 2 :][:1], *placed[-1:])
        live = [item.header.identifier for item in ends if item.header and item.original]
        if live and not window.prefix:
            journal.learn(live=tuple(dict.fromkeys((*live, *journal.memory.live)))[:3])
        return placed

    def _strays(self, response: Response, window: Window) -> set[int]:
        """Records that the list should not hold. A token that forgets its list's arguments goes
        on in another list, at an offset that means nothing there."""
        if not (window.set or window.start or window.end):
            return set()
        sets, started = [window.set] if window.set else [], self._journal.state.started
        slack = 2 * date_ranges.DAY
        low = date_ranges.shift(window.start, -slack)[:10] if window.start else ""
        high = date_ranges.shift(window.end, slack) if window.end else "~"
        return {
            hash(header.identifier)
            for item in response.items
            if (header := item.header)
            and not header.deleted
            and (
                (sets and is_outside(header, sets))
                or not (low <= (header.datestamp or low) <= high)
            )
            and not is_late(header.datestamp, started)
        }

    def _judge(self, progress: ListProgress, breaks: tuple[Seam, ...]) -> tuple[Kind, str]:
        """A list may grow while it is read: what joined it comes with the next harvest. But if a
        record leaves or moves, a server that pages by offset skips another."""
        state = self._journal.state
        received, announced = state.list_received, state.list_announced or 0
        size = max(announced, state.list_size or 0)
        exact = size in (received, received + progress.twins)
        # A server that keeps our place moves on even if its answer never reached us.
        lost_a_page = progress.steady_token and progress.disturbed and not exact
        moved = state.list_changed and progress.repeats and not exact
        shrank = state.list_shrank or (state.list_changed and any(map(self._moved, breaks)))
        if shrank or moved or lost_a_page:
            return "shifted", "The list shifted while it was read, and may have skipped records."
        of = f"of the {announced} records announced" if announced > received else "records"
        if progress.repeats and not exact:
            return "repeats", f"The list gave {received} {of}, and repeated {progress.repeats}."
        if received < announced != received + progress.twins:
            return "short", f"The list ended after {received} {of}."
        return "whole", ""

    def _moved(self, seam: Seam) -> bool:
        """Whether the page at which an earlier run stopped now ends elsewhere.

        In a long break one record can leave and another join, so that the size shows nothing.
        """
        journal = self._journal
        try:
            page = journal.client.request(**journal.arguments(journal.window, seam.token))
        except (ProtocolError, BadResponse):
            return False
        return last_identifier(page) != seam.identifier

    def _after_error(self, error: HarvestError, progress: ListProgress) -> Ending:
        journal = self._journal
        state = journal.state
        if not (isinstance(error, ProtocolError) and error.code == EMPTY):
            return Ending("broken", progress, error.problem, error)
        if not state.token:
            journal.update(started=state.started or error.date)
            return Ending("whole", progress)
        size = max(state.list_announced or 0, state.list_size or 0)
        if 0 < size <= state.list_received and not state.list_shrank and not progress.repeats:
            return Ending("whole", progress)
        of = f"of the {size} records announced" if size else "records, with no size announced"
        problem = f"The list ended after {state.list_received} {of}: {error.problem}"
        return Ending("repeats" if progress.repeats else "short", progress, problem, error)
