"""A harvest run: an iterator over pages that ends with a verdict."""

from collections.abc import Generator, Iterable
from dataclasses import replace

from harvester import date_ranges
from harvester.client import Client
from harvester.errors import Deferred, HarvestError, Stopped
from harvester.paging import Pager
from harvester.prefetch import prefetched
from harvester.state import Page, State, Verdict, Window

OVERLAP = 600.0

_DOUBT_ADVICE = (
    "What arrived is kept, and the next harvest asks for the same records again. "
    "If it ends the same way, tell the repository's administrator."
)
_SHORT_ADVICE = " If it only counts wrongly, set the source to accept short lists (--accept-short)."


class Harvest:
    """Iterate over it for pages, then read `verdict`. A server's faults raise nothing.

    `since` is the `Verdict.next_since` of the last complete harvest, or any date. `resume` is
    the `Page.state` stored last by an unfinished one, and overrules `sets`, `since` and `until`.
    `overlap` is how many seconds the next harvest reaches back before this one's start.
    """

    def __init__(
        self,
        client: Client,
        prefix: str = "oai_dc",
        *,
        sets: Iterable[str] = (),
        since: str | None = None,
        until: str | None = None,
        resume: State | None = None,
        accept_short: bool = False,
        overlap: float = OVERLAP,
    ) -> None:
        start = date_ranges.as_time(since) if since else None
        self._end = date_ranges.as_time(until, end=True) if until else None
        specs: list[str | None] = [*dict.fromkeys(sets)]
        fresh = State(tuple(Window(spec, start, self._end) for spec in specs or [None]))
        self._client = client
        self._overlap = overlap
        self._state = resume or fresh
        self._pager = Pager(client, prefix, self._state, accept_short)
        self._progressed = False
        self._verdict: Verdict | None = None

    def __iter__(self) -> Generator[Page, None, None]:
        try:
            for page in prefetched(self._pager.pages()):
                yield page
                self._state = page.state
                self._progressed = True
                if self._client.stop.is_set() and page.state.windows:
                    raise Stopped
        except HarvestError as error:
            self._verdict = self._cut_short(error)
        else:
            self._state = self._pager.state
            self._verdict = self._finished()

    @property
    def verdict(self) -> Verdict:
        """How the harvest ended. One whose pages were not all taken counts as interrupted."""
        return self._verdict or self._cut_short(Stopped())

    def _tally(self) -> Verdict:
        state = self._state
        announced = state.announced
        if state.list_announced and not state.windows[0].split:
            announced = (announced or 0) + state.list_announced
        warnings = list(self._pager.warnings)
        if moved := self._client.redirected_to:
            warnings.append(f"{self._client.url} redirects to {moved}.")
        if repairs := self._client.envelope_repairs:
            warnings.append(f"Responses needed repair: {', '.join(sorted(repairs))}.")
        received = state.received + state.list_received
        return Verdict("partial", received, announced, warnings=tuple(warnings))

    def _cut_short(self, error: HarvestError) -> Verdict:
        verdict = replace(self._tally(), problem=error.problem, advice=error.advice, resumable=True)
        if isinstance(error, Deferred):
            return replace(verdict, status="deferred", not_before=error.not_before)
        if self._progressed or isinstance(error, Stopped):
            return verdict
        return replace(verdict, status="failed")

    def _finished(self) -> Verdict:
        if not self._state.doubts:
            return replace(self._tally(), status="complete", next_since=self._next_since())
        problem = " ".join(self._state.doubts)
        return replace(
            self._tally(),
            status="partial" if self._progressed or self._state.received else "failed",
            problem=problem,
            advice=_DOUBT_ADVICE + (_SHORT_ADVICE if "announced" in problem else ""),
        )

    def _next_since(self) -> str | None:
        """By the server's clock at the start: records come in no order, and change meanwhile."""
        if self._state.started is None:
            return None
        started = date_ranges.as_time(self._state.started)
        return date_ranges.shift(min(started, self._end or started), -self._overlap)
