"""Paging through a list by resumption tokens, with restarts and date ranges as fallbacks."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import cached_property

from harvester import date_ranges
from harvester.client import Client
from harvester.errors import FAULTS, BadResponse, HarvestError, ProtocolError, Stopped
from harvester.list_progress import ListProgress, advance, last_identifier, rewound
from harvester.record_versions import Versions
from harvester.response import Response
from harvester.state import Page, Seam, State, Window
from schemas import Item

_EMPTY = "noRecordsMatch"
_MOST_SPLITS = 20_000
_MOST_SEAMS = 20


class Pager:
    """Works through the windows of a `State`. What it cannot get goes into the state's doubts."""

    def __init__(self, client: Client, prefix: str, state: State, accept_short: bool) -> None:
        self.state = state
        self.warnings: dict[str, None] = {}
        self._client = client
        self._prefix = prefix
        self._accept_short = accept_short
        self._restarts = self._splits = self._page_number = 0
        self._read_again = False
        self._versions = Versions()

    def pages(self) -> Iterator[Page]:
        while self.state.windows:
            progress = ListProgress(self._client.limits.empty_pages)
            resumed = self.state.token is not None
            arguments = self._arguments(self.state.token)
            try:
                yield from self._follow(arguments, progress)
            except (ProtocolError, BadResponse) as error:
                if resumed and not progress.pages and not self._is_whole(error):
                    # A token kept from an earlier run can have died in any manner.
                    self._rewind()
                elif self.state.token:
                    self._after_token(error, progress)
                else:
                    self._after_first_request(error, arguments)

    @property
    def seconds(self) -> bool:
        return not self.state.days and self._claims_seconds

    @cached_property
    def _claims_seconds(self) -> bool:
        try:
            with self._client.briefly():
                return self._client.identify().seconds
        except FAULTS as error:
            self._warn(f"{error.problem} Dates are sent as days, which every repository takes.")
            return False

    @property
    def _window(self) -> Window:
        return self.state.windows[0]

    def _arguments(self, token: str | None) -> dict[str, str]:
        if token:
            return {"verb": "ListRecords", "resumptionToken": token}
        arguments = {"verb": "ListRecords", "metadataPrefix": self._prefix}
        if self._window.set:
            arguments["set"] = self._window.set
        if self._window.start or self._window.end:
            arguments |= date_ranges.bounds(self._window, self.seconds)
        return arguments

    def _follow(
        self, arguments: dict[str, str], progress: ListProgress
    ) -> Generator[Page, None, None]:
        breaks = self.state.seams[-_MOST_SEAMS:]
        progress.disturbed, retries = bool(self.state.token), self._client.retries
        for response in self._client.responses(arguments):
            if sent := self.state.token:
                progress.steady_token |= response.token == sent
                progress.disturbed |= self._client.retries > retries
            retries = self._client.retries
            items = self._placed(response)
            self.state = advance(self.state, response, progress.see(response), breaks)
            if progress.circle:
                self._give_up(f"The list never ends: {progress.circle}.")
            elif not response.token:
                self._after_last_page(progress, breaks)
            yield Page(items, self.state)
            if progress.circle:
                return

    def _placed(self, response: Response) -> list[Item]:
        self._page_number += 1
        page = f"{self._client.url}, page {self._page_number}, record "
        admit, spec = self._versions.admit, self._window.set
        items = [
            Item(original, f"{page}{number}", header, repairs, problem)
            for number, (original, _, header, repairs, problem) in enumerate(response.items, 1)
            if header is None or admit(header, spec)
        ]
        if len(items) < len(response.items):
            self._warn("Some records were listed twice; the outdated entries were passed over.")
        return items

    def _after_last_page(self, progress: ListProgress, breaks: tuple[Seam, ...]) -> None:
        """A list may grow while it is read: what joined it comes with the next harvest. But if a
        record leaves or moves, a server that pages by offset skips another."""
        received, announced = self.state.list_received, self.state.list_announced or 0
        shifted = self.state.list_shrank or (
            self.state.list_changed and any(map(self._moved, breaks))
        )
        # A server that keeps our place moves on even if its answer never reached us.
        lost_a_page = progress.steady_token and progress.disturbed
        if not announced:
            moved = self.state.list_changed and progress.repeats > progress.twins
            shifted = shifted or moved or lost_a_page
        whole = received >= announced or received + progress.twins == announced
        if whole and not shifted:
            self._next_window()
        elif (progress.repeats or shifted or lost_a_page) and self._may_reread():
            self._warn("The list changed while it was being read, so it was read again.")
            self._rewind()
        elif whole:
            self._fall_short("The list shifted while it was read, and may have skipped records.")
        else:
            twice = f", and repeated {progress.repeats}" if progress.repeats else ""
            self._fall_short(
                f"The list ended after {received} of the {announced} records announced{twice}."
            )

    def _moved(self, seam: Seam) -> bool:
        """Whether the page at which an earlier run stopped now ends elsewhere.

        In a long break one record can leave and another join, so that the size shows nothing.
        """
        try:
            page = self._client.request(**self._arguments(seam.token))
        except (ProtocolError, BadResponse):
            return False
        return last_identifier(page) != seam.identifier

    def _may_reread(self) -> bool:
        first_time, self._read_again = not self._read_again, True
        return first_time and not self._accept_short

    def _is_whole(self, error: HarvestError) -> bool:
        """Whether `error` only says that a list which has all arrived has no more."""
        state = self.state
        reached = 0 < (state.list_announced or 0) <= state.list_received and not state.list_shrank
        return reached and _code(error) == _EMPTY

    def _after_token(self, error: ProtocolError | BadResponse, progress: ListProgress) -> None:
        if self._is_whole(error):
            self._next_window()
        elif _code(error) == _EMPTY:
            size = self.state.list_announced
            of = f"of the {size} records announced" if size else "records, with no size announced"
            self._fall_short(f"The list ended in {_EMPTY} after {self.state.list_received} {of}.")
        elif isinstance(error, ProtocolError) and error.refuses_token:
            self._after_refused_token(progress)
        else:
            raise error

    def _after_refused_token(self, progress: ListProgress) -> None:
        may_restart = self._restarts < self._client.limits.restarts
        halves = None
        if (self._window.split or not may_restart) and self._splits < _MOST_SPLITS:
            halves = date_ranges.split(self._window, progress.datestamps, self.seconds)
        if halves:
            self._warn("Resumption tokens kept expiring, so the list was read in date windows.")
            self._splits += 1
            self._count_announced()
            self._rewind(*halves)
        elif may_restart:
            self._warn("A resumption token was refused, so the list was begun again.")
            self._restarts += 1
            self._rewind()
        else:
            self._give_up("Resumption tokens keep expiring, even in the shortest date window.")

    def _after_first_request(
        self, error: ProtocolError | BadResponse, arguments: dict[str, str]
    ) -> None:
        window = self._window
        refused = _code(error) == "badArgument" or getattr(error, "status", 0) in (400, 422, 500)
        if isinstance(error, ProtocolError) and error.code == _EMPTY:
            self.state = replace(self.state, started=self.state.started or error.date)
            self._next_window()
        elif refused and "T" in arguments.get("from", "") + arguments.get("until", ""):
            self._warn("The repository claims to take times but refuses them; days were used.")
            self.state = replace(self.state, days=True)
        elif _code(error) == "badArgument" and window.start and not (window.split or window.end):
            self._warn("The repository refuses the from argument, so everything was asked for.")
            self._rewind(window._replace(start=None))
        elif window.set and _code(error) == "badArgument":
            self._give_up(error.problem)
        else:
            raise error

    def _rewind(self, *instead: Window) -> None:
        """Begin the current list again, or these lists in its place."""
        remaining = (*instead, *self.state.windows[1:]) if instead else self.state.windows
        self.state = rewound(self.state, remaining)

    def _count_announced(self) -> None:
        if not self._window.split and self.state.list_announced:
            total = (self.state.announced or 0) + self.state.list_announced
            self.state = replace(self.state, announced=total)

    def _next_window(self) -> None:
        window, received = self._window, self.state.list_received
        self._count_announced()
        self.state = replace(
            self.state, windows=self.state.windows[1:], received=self.state.received + received
        )
        self._rewind()
        self._restarts, self._read_again = 0, False
        if window.set and not window.split and not received:
            self._check_set(window.set)
        announced, received = self.state.announced or 0, self.state.received
        last_part = window.split and not any(other.split for other in self.state.windows)
        if last_part and received < announced and not self.state.doubts:
            self._short(f"The date windows held {received} of the {announced} records announced.")

    def _check_set(self, spec: str) -> None:
        try:
            if not any(f"{known}:".startswith(f"{spec}:") for known in self._sets):
                self._warn(f"The repository no longer lists the set {spec!r}.")
        except Stopped:
            raise
        except HarvestError as error:
            self._warn(f"Could not tell whether the set {spec!r} still exists. {error.problem}")

    @cached_property
    def _sets(self) -> dict[str, str]:
        with self._client.briefly():
            return self._client.sets()

    def _fall_short(self, problem: str) -> None:
        self._short(problem)
        self._next_window()

    def _short(self, problem: str) -> None:
        if self._accept_short:
            self._warn(problem)
        else:
            self._doubt(problem)

    def _give_up(self, problem: str) -> None:
        self._doubt(problem)
        self._next_window()

    def _doubt(self, problem: str) -> None:
        if self.state.windows and self._window.set:
            problem = f"Set {self._window.set!r}: {problem}"
        if problem not in self.state.doubts:
            self.state = replace(self.state, doubts=(*self.state.doubts[:9], problem))

    def _warn(self, warning: str) -> None:
        self.warnings[warning] = None


def _code(error: HarvestError) -> str | None:
    return error.code if isinstance(error, ProtocolError) else None
