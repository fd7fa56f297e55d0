"""A harvest run: an iterator over pages that ends with a verdict."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace

from harvester import date_ranges
from harvester.client import Client
from harvester.errors import Deferred, HarvestError, Stopped
from harvester.journal import Journal
from harvester.list_progress import rewound
from harvester.lists import Lists
from harvester.memory import Memory
from harvester.prefetch import prefetched
from harvester.single_records import MOST_NAMED
from harvester.state import Page, State, Verdict, Window

OVERLAP = 600.0

_DOUBT_ADVICE = (
    "What arrived is kept, and a later harvest asks for the same records again. "
    "If it ends the same way, tell the repository's administrator."
)
_LACKING_ADVICE = (
    "All else has arrived, and later harvests ask for these again. Tell the repository's "
    "administrator."
)
_NAMED = 5


class Harvest:
    """Iterate over it for pages, then read `verdict`. A server's faults raise nothing.

    `since` is the `Verdict.next_since` of the last complete harvest, or any date. `resume` is
    the `Page.state` stored last by an unfinished one, and overrules `sets`, `since` and `until`.
    `overlap` is how many seconds the next harvest reaches back before this one's start.
    `memory` is the last `Verdict.memory`. `fallbacks` are formats for records that cannot be had
    in `prefix`.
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
        memory: Memory | None = None,
        fallbacks: Iterable[str] = (),
    ) -> None:
        start = date_ranges.as_time(since) if since else None
        wary = bool(start and memory and overlap and not memory.keeps_utc)
        if start and wary:
            start = date_ranges.shift(start, -date_ranges.FURTHEST_WEST)
        self._end = date_ranges.as_time(until, end=True) if until else None
        specs = [*dict.fromkeys(sets)]
        windows = [Window(spec, start, self._end) for spec in specs]
        self._remembers = memory is not None
        memory = memory or Memory()
        fresh = State(tuple(windows) or (Window(None, start, self._end),), days=memory.days)
        self._client = client
        self._overlap = overlap
        self._state = _with_climb(resume) if resume else fresh
        self._journal = Journal(client, prefix, self._state, memory)
        self._memory = memory
        self._lists = Lists(
            self._journal,
            specs,
            [each for each in fallbacks if each != prefix],
            accept_short=accept_short,
            everything=not (since or until or resume),
            wary=wary,
        )
        self._progressed = False
        self._verdict: Verdict | None = None

    def __iter__(self) -> Generator[Page, None, None]:
        try:
            for page in prefetched(self._lists.pages()):
                yield page
                self._state = page.state
                self._progressed = True
                if self._client.stop.is_set() and page.state.windows:
                    raise Stopped
        except HarvestError as error:
            self._verdict = self._cut_short(error)
        else:
            self._state, self._memory = self._journal.state, self._journal.memory
            self._verdict = self._finished()

    @property
    def verdict(self) -> Verdict:
        """How the harvest ended. One whose pages were not all taken counts as interrupted."""
        return self._verdict or self._cut_short(Stopped())

    def _tally(self) -> Verdict:
        state, memory, climb = self._state, self._memory, self._state.climb
        announced = state.announced
        if size := climb.announced if climb else state.list_announced:
            announced = (announced or 0) + size
        warnings = list(self._journal.warnings)
        if moved := self._client.redirected_to:
            warnings.append(f"{self._client.url} redirects to {moved}.")
        if repairs := self._client.envelope_repairs:
            warnings.append(f"Responses needed repair: {', '.join(sorted(repairs))}.")
        # Those that this harvest has tried go last, so that each gets its turn.
        lacking = {k: v for k, v in memory.retry.items() if k not in state.lacking} | state.lacking
        older = (name for name in memory.substitutes if name not in state.substitutes)
        if substitutes := (*older, *state.substitutes)[-MOST_NAMED:]:
            warnings.append(
                f"{_some(substitutes)} cannot be had as {self._journal.prefix}, and came as "
                f"{' or '.join(self._lists.formats) or 'another format'}, which may say less."
            )
        return Verdict(
            "partial",
            state.received + (climb.received if climb else state.list_received),
            announced,
            warnings=tuple(warnings),
            lacking=lacking,
            memory=replace(memory, retry=lacking, substitutes=substitutes),
            rivals=tuple(self._lists.rivals.copy().values()),
        )

    def _cut_short(self, error: HarvestError) -> Verdict:
        verdict = replace(self._tally(), problem=error.problem, advice=error.advice, resumable=True)
        if isinstance(error, Deferred):
            return replace(verdict, status="deferred", not_before=error.not_before)
        if self._progressed or isinstance(error, Stopped):
            return verdict
        return replace(verdict, status="failed")

    def _finished(self) -> Verdict:
        verdict, problems = self._tally(), list(self._state.doubts)
        if not problems and not verdict.lacking:
            return replace(verdict, status="complete", next_since=self._next_since())
        if verdict.lacking:
            reason = next(iter(verdict.lacking.values()))
            problems.append(f"{_some(list(verdict.lacking))} cannot be had. {reason}")
        verdict = replace(verdict, problem=" ".join(problems))
        if not self._state.doubts:
            next_since = self._next_since() if self._remembers else None
            return replace(verdict, advice=_LACKING_ADVICE, next_since=next_since)
        arrived = self._progressed or self._state.received
        return replace(verdict, status="partial" if arrived else "failed", advice=_DOUBT_ADVICE)

    def _next_since(self) -> str | None:
        """By the server's clock at the start: records come in no order, and change meanwhile."""
        if self._state.started is None:
            return None
        started = date_ranges.as_time(self._state.started)
        return date_ranges.shift(min(started, self._end or started), -self._overlap)


def _some(identifiers: Sequence[str]) -> str:
    if len(identifiers) == 1:
        return f"The record {identifiers[0]}"
    more = ", ..." if len(identifiers) > _NAMED else ""
    return f"{len(identifiers):,} records ({', '.join(identifiers[:_NAMED])}{more})"


def _with_climb(state: State) -> State:
    """Release 0.1 stored date windows with no `Climb`. What is left of them becomes one list."""
    parts = [window for window in state.windows if window.split]
    if state.climb or not parts:
        return state
    rest = Window(parts[0].set, parts[0].start, parts[-1].end)
    return rewound(state, (rest, *state.windows[len(parts) :]))
