"""Working through a harvest's lists: which is done, which is read again, and which falls back."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from harvester.date_checks import DateChecks
from harvester.errors import HarvestError, ProtocolError, Stopped, code_of
from harvester.journal import Journal, Ledger
from harvester.ladder import Ladder
from harvester.paging import Ending, Pager
from harvester.single_records import SingleRecords
from harvester.state import Page

_SINGLES_A_PAGE = 100


class Lists:
    """What cannot be had goes into the state's `doubts` and `lacking`.

    `everything` says that the lists have no dates. `wary` says that they reach back for local time.
    """

    def __init__(
        self,
        journal: Journal,
        sets: Sequence[str],
        formats: Sequence[str],
        *,
        accept_short: bool,
        everything: bool,
        wary: bool,
    ) -> None:
        self.formats = formats
        self._journal = journal
        self._accept_short = accept_short
        self._everything = everything
        self._wary = wary
        self._singles = SingleRecords(journal, sets, formats)
        self._pager = Pager(journal, self._singles)
        self._dates = DateChecks(journal)
        self._ladder = Ladder(journal, self._singles, self._dates, formats)
        self.rivals = self._pager.versions.rivals
        self._restarts = self._new = 0
        self._tried: set[str] = set()
        """The second tries that the current list has had."""

    def pages(self) -> Iterator[Page]:
        journal = self._journal
        while journal.state.windows:
            window, resumed = journal.window, bool(journal.state.token)
            before = len(journal.ledger) if window.split else 0
            plain = not (window.split or window.start or resumed or self._tried)
            cuts = journal.memory.cuts.get(window.set or "", ()) if plain else ()
            ending = yield from self._pager.read(first_page_only=bool(cuts))
            self._new += len(journal.ledger) - before if window.split else 0
            if not self._reads_again(ending, resumed):
                self._after(ending, cuts if ending.kind == "capped" else ())
            if ending.items is not None:
                yield Page(ending.items, journal.state)
        if self._everything and not journal.state.doubts:
            # What whole lists no longer hold is not lacking, but gone.
            journal.learn(retry={}, substitutes=())
        singles = chain(self._singles.settle(), self._singles.retry())
        while items := list(islice(singles, _SINGLES_A_PAGE)):
            yield Page(items, journal.state)

    def _once(self, name: str) -> bool:
        first_time = name not in self._tried
        self._tried.add(name)
        return first_time

    def _reads_again(self, ending: Ending, resumed: bool) -> bool:
        """Set the state for a second try at the current list, if its fault may have passed."""
        journal, window, error = self._journal, self._journal.window, ending.error
        if error and journal.state.token:
            refused = isinstance(error, ProtocolError) and error.refuses_token
            # A token that was kept from earlier can have died in any manner.
            if resumed and not ending.progress.pages:
                journal.instead(window)
                return True
            if refused and self._may_restart():
                journal.warn(f"{error.problem} So the list was begun again.")
                journal.instead(window)
                return True
        if ending.kind == "shifted" and not self._accept_short and self._once("shift"):
            journal.warn("The list changed while it was being read, so it was read again.")
            journal.instead(window)
            return True
        return False

    def _may_restart(self) -> bool:
        journal, window = self._journal, self._journal.window
        self._restarts += 1
        if window.headers_only and self._new:
            # Its token expired while its records were fetched; they are not fetched again.
            self._new = self._restarts = 0
            return True
        futile = journal.memory.rung or (window.split and self._dates.work)
        return not futile and self._restarts <= journal.client.limits.restarts

    def _after(self, ending: Ending, cuts: Sequence[str]) -> None:
        journal, window = self._journal, self._journal.window
        climb = journal.state.climb
        own = not window.prefix and (climb is None or climb.root.set == window.set)
        if own and (ending.progress.pages or ending.kind == "whole"):
            self._dates.note(window, ending.progress)
        if climb:
            self._ladder.after(ending, self._new)
        elif self._asks_otherwise(ending):
            return
        elif trouble := self._trouble(ending):
            self._fall_back(trouble, cuts)
        else:
            self._finish(ending)
        self._restarts = self._new = 0
        self._tried.clear()
        if journal.state.climb is None:
            journal.ledger, journal.ledger_is_whole = Ledger(), True

    def _asks_otherwise(self, ending: Ending) -> bool:
        """After a first request that failed or found nothing, try other dates."""
        journal = self._journal
        if journal.state.token or journal.state.list_received or not self._once("dates"):
            return False
        if ending.kind not in ("whole", "broken"):
            return False
        other = self._dates.other_way(journal.window, ending.error)
        if other:
            journal.instead(other)
        return other is not None

    def _trouble(self, ending: Ending) -> Ending | None:
        """The ending of a list as it was asked for, unless it can be believed."""
        journal, window, state = self._journal, self._journal.window, self._journal.state
        if ending.kind == "whole":
            if not self._dates.is_capped(window, ending.progress):
                return None
            problem = f"The list stops at {state.list_received} records, although there are more."
            return replace(ending, kind="capped", problem=problem)
        surplus = (state.list_announced or 0) - state.list_received
        known = not window.start and journal.memory.surplus.get(window.set or "") == surplus > 0
        if ending.kind == "short" and known:
            journal.warn(f"{ending.problem} Every other way of asking found as many before.")
            return None
        if ending.kind in ("short", "shifted") and self._accept_short:
            journal.warn(ending.problem)
            return None
        # A server that selects nothing at all has given too much, but has left nothing out.
        read_out = ending.kind == "strayed" and ending.items is not None
        if read_out and not self._dates.check(window, ending.progress.datestamps):
            return None
        return ending

    def _fall_back(self, ending: Ending, cuts: Sequence[str]) -> None:
        journal, window, error = self._journal, self._journal.window, ending.error
        if error and not journal.state.token:
            if code_of(error) in ("cannotDisseminateFormat", "noSetHierarchy"):
                raise error
            if window.set and code_of(error) == "badArgument":
                journal.doubt(error.problem, window.set)
                journal.instead()
                return
            if code_of(error) is None:
                journal.stop_if_down(error)
        self._ladder.begin(ending, cuts)

    def _finish(self, ending: Ending) -> None:
        journal, window, state = self._journal, self._journal.window, self._journal.state
        if self._wary:
            self._dates.note_time_zone(window, ending.progress)
        if window.set and not state.list_received:
            self._check_set(window.set, bool(window.start))
        if not window.start:
            # Dates that worked once may have broken since, so they are tried again.
            journal.learn(rung="", from_works=False)
        announced = (state.announced or 0) + (state.list_announced or 0) or None
        journal.update(received=state.received + state.list_received, announced=announced)
        journal.instead()

    def _check_set(self, spec: str, changes_only: bool) -> None:
        journal = self._journal
        if changes_only and journal.memory.many_sets:
            return
        try:
            if not any(f"{known}:".startswith(f"{spec}:") for known in journal.sets):
                journal.warn(f"The repository no longer lists the set {spec!r}.")
        except Stopped:
            raise
        except HarvestError as error:
            journal.warn(f"Could not tell whether the set {spec!r} still exists. {error.problem}")
