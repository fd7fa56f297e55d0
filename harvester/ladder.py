"""The fallbacks for a list that cannot be read whole, and when they have found all of it.

The rungs are date windows; ListIdentifiers with GetRecord, first for the windows that failed and
then for the whole list; set by set; and another format.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from harvester.date_checks import DateChecks
from harvester.date_ranges import divide
from harvester.errors import FAULTS, HarvestError, Unreachable, code_of
from harvester.journal import Journal
from harvester.list_progress import rewound
from harvester.paging import Ending
from harvester.single_records import SingleRecords
from harvester.state import Climb, Window

_RUNGS = {
    "dates": "in date windows",
    "gaps": "in part by ListIdentifiers and GetRecord",
    "identifiers": "by ListIdentifiers and GetRecord",
    "sets": "set by set",
    "format": "in another format",
}
_MOST_SPLITS = 20_000
_MOST_BARREN = 400
_MOST_BARREN_AT_FIRST = 30
_BARREN_IN_A_ROW = 4
_MOST_GAPS = 200
_MOST_SETS = 1000
_SETS_PROBED = 10
_MOST_CUTS = 2000
_BY_SET = (
    "Read set by set, the repository gave {} records, but any that are in no set may be "
    "missing. If its sets are all that you want, name them with --set."
)


class Ladder:
    """Works on the state's `Climb`. Its windows stand first in the state, marked as `split`."""

    def __init__(
        self, journal: Journal, singles: SingleRecords, dates: DateChecks, formats: Sequence[str]
    ) -> None:
        self._journal = journal
        self._singles = singles
        self._dates = dates
        self._formats = formats
        self._splits = self._barren = self._streak = 0
        self._undated = False
        """Whether a list of changes has given way to a list of everything."""
        self._cap: int | None = None
        self._error: HarvestError | None = None

    @property
    def _climb(self) -> Climb:
        assert self._journal.state.climb
        return self._journal.state.climb

    def _set(self, **fields: Any) -> None:
        self._journal.update(climb=replace(self._climb, **fields))

    def begin(self, ending: Ending, cuts: Sequence[str] = ()) -> None:
        """Fall back from the current list. `cuts` made date windows that worked before."""
        journal, state = self._journal, self._journal.state
        root, received = journal.window, len(journal.ledger)
        announced = max(state.list_announced or 0, 0 if state.list_shrank else state.list_size or 0)
        ended = ending.kind in ("short", "repeats")
        self._error, self._streak = ending.error, 0
        self._cap = state.list_received if ending.kind == "capped" and not cuts else None
        if cuts:
            self._cap = journal.memory.cap
        journal.update(climb=Climb(root, ending.problem, announced, received, ended, "dates"))
        if ending.error and not received:
            self._set(refused=code_of(ending.error) == "badArgument")
        stamps, parts = ending.progress.datestamps, []
        if cuts and self._dates.check(root, stamps):
            parts = divide(root, cuts, stamps)
        elif journal.memory.rung not in ("identifiers", "sets") or root.start:
            parts = self._parts(root, ending)
        self._set(dates_agree=bool(parts), gaps=() if parts else (root,), received=received)
        journal.instead(*parts)
        self._go_on()

    def after(self, ending: Ending, new: int) -> None:
        """Go on from one of the ladder's own windows, which brought `new` records."""
        journal, window = self._journal, self._journal.window
        received = journal.state.list_received
        if ending.kind == "whole" and self._is_doubtful(window, ending):
            ending = replace(ending, kind="capped")
        self._note_failure(ending)
        if new and not self._climb.fruitful:
            self._set(fruitful=self._climb.rung)
        self._set(received=max(len(journal.ledger), self._climb.received))
        if self._climb.rung == "identifiers" and ending.kind in ("whole", "short"):
            self._set(listed=received, listed_all=ending.kind == "whole")
        if self._climb.rung == "dates":
            self._dates.check(window, ending.progress.datestamps)
        # Smaller windows would be just as short if the size counts records that are never served.
        fruitless = not self._climb.fruitful and received < self._climb.first
        hollow = ending.kind == "short" and fruitless
        if ending.kind == "whole":
            self._set(dated=self._climb.dated + received)
            journal.instead()
        elif not hollow and (parts := self._smaller(window, ending)):
            journal.instead(*parts)
        else:
            agree = self._climb.dates_agree and (hollow or self._climb.rung != "dates")
            self._set(gaps=(*self._climb.gaps, window)[: _MOST_GAPS + 1], dates_agree=agree)
            journal.instead()
        if self._climb.rung == "dates" and window.end and not self._is_pending(window):
            self._set(cuts=(*self._climb.cuts, window.end)[: _MOST_CUTS + 1])
        self._go_on()

    def _is_pending(self, window: Window) -> bool:
        following = self._journal.state.windows[:1]
        return any(each.split and each.start == window.start for each in following)

    def _is_doubtful(self, window: Window, ending: Ending) -> bool:
        """Whether a window that ended well is empty of a known record, or stops at a cap."""
        state = self._journal.state
        if not state.list_received:
            return window.inhabited
        if self._cap and state.list_received + ending.progress.twins >= self._cap:
            return state.list_received <= self._cap
        if self._dates.is_capped(window, ending.progress):
            self._cap = state.list_received
            return True
        return False

    def _note_failure(self, ending: Ending) -> None:
        """Count the windows that fail and give nothing, by what they have cost."""
        if ending.kind == "whole" or self._journal.state.list_received:
            self._streak = 0
            return
        self._streak += 1
        self._barren += ending.progress.pages + (5 if isinstance(ending.error, Unreachable) else 1)
        if ending.error and self._streak % _BARREN_IN_A_ROW == 0:
            self._journal.stop_if_down(ending.error)

    def _smaller(self, window: Window, ending: Ending) -> list[Window]:
        if self._climb.rung in ("gaps", "identifiers"):
            return []
        parts = self._parts(window, ending)
        if not parts and self._climb.rung == "sets" and not window.headers_only:
            return [window._replace(headers_only=True)]
        return parts

    def _parts(self, window: Window, ending: Ending) -> list[Window]:
        most = _MOST_BARREN if len(self._journal.ledger) else _MOST_BARREN_AT_FIRST
        if self._splits >= _MOST_SPLITS or self._barren >= most:
            return []
        if ending.kind == "capped" and not ending.progress.pages:
            return []
        self._splits += 1
        # A list with no steady order is only safe in windows of one page.
        count = 2 * ending.progress.pages if ending.kind == "repeats" else 2
        return self._dates.parts(window, ending.progress.datestamps, count)

    def _go_on(self) -> None:
        """If the rung has no window left, take the next rung that has any, or end the climb."""
        journal = self._journal
        later = tuple(window for window in journal.state.windows if not window.split)
        if len(later) < len(journal.state.windows):
            needless = self._is_counted() and not journal.state.lacking
            hopeless = self._streak > 2 * _BARREN_IN_A_ROW
            if self._climb.rung not in ("sets", "format") or not (needless or hopeless):
                return
        windows: list[Window] = []
        rungs = list(_RUNGS)
        for rung in rungs[rungs.index(self._climb.rung) + 1 :]:
            if self._is_accounted():
                self._set(accounted=True)
                if not journal.state.lacking or self._singles.works:
                    break
            if windows := self._windows_of(rung):
                self._set(rung=rung, gaps=())
                self._streak = 0
                break
        journal.state = rewound(journal.state, (*windows, *later))
        if not windows:
            self._end()

    def _windows_of(self, rung: str) -> list[Window]:
        journal, climb = self._journal, self._climb
        root = climb.root._replace(split=True)
        if rung == "gaps":
            useful = self._dates.work and climb.root not in climb.gaps and not climb.dates_agree
            gaps = climb.gaps if useful and len(climb.gaps) <= _MOST_GAPS else ()
            return [gap._replace(headers_only=True) for gap in gaps]
        if rung == "identifiers":
            return [] if climb.accounted else [root._replace(headers_only=True)]
        if rung == "sets":
            try:
                specs = [s for s in journal.sets if not root.set or s.startswith(f"{root.set}:")]
            except FAULTS:
                return []
            cheaply = climb.listed is not None and not journal.state.lacking
            return [root._replace(set=spec, headers_only=cheaply) for spec in specs[:_MOST_SETS]]
        # Without the whole ledger, records that have come would be replaced by poorer ones.
        if not journal.ledger_is_whole or (climb.ended and not journal.state.lacking):
            return []
        if not len(journal.ledger) and climb.root.start is None:
            return []
        return [root._replace(prefix=prefix) for prefix in self._formats[:1]]

    def _is_accounted(self) -> bool:
        """Whether the rung that has just ended shows that no record is missing."""
        journal, climb = self._journal, self._climb
        found = len(journal.ledger)
        if climb.accounted:
            return True
        if climb.rung in ("dates", "gaps"):
            if not journal.ledger_is_whole and not journal.state.wide:
                found = max(found, climb.dated)
            checked = self._dates.work or (self._dates.work is None and not journal.ledger_is_whole)
            return bool(checked) and not climb.gaps and found >= climb.announced
        if climb.rung == "identifiers" and climb.listed_all and self._lists_agree():
            return max(found, climb.listed or 0) >= climb.announced
        if climb.rung == "format" and not climb.gaps and found > climb.first:
            return found >= climb.announced
        return self._is_counted() or self._sets_are_all()

    def _sets_are_all(self) -> bool:
        """Whether the repository lists only by set, and each of its sets has been read whole."""
        journal, climb = self._journal, self._climb
        if not climb.refused or climb.rung != "sets" or climb.gaps or climb.root.set:
            return False
        if len(journal.sets) > _MOST_SETS:
            return False
        if climb.received:
            return True
        return bool(climb.root.start) and self._dates.from_finds_any([*journal.sets][:_SETS_PROBED])

    def _lists_agree(self) -> bool:
        """Whether ListIdentifiers gave all that has been met, and went on where the list broke."""
        climb, ledger = self._climb, self._journal.ledger
        if climb.listed is None or (climb.listed <= climb.first and not climb.ended):
            return False
        return climb.listed >= len(ledger) - len(ledger.late)

    def _is_counted(self) -> bool:
        """Whether as many have come as were announced, by a size that is not plainly too small."""
        climb, ledger = self._climb, self._journal.ledger
        return climb.first < climb.announced == len(ledger) - len(ledger.late)

    def _size_is_wrong(self) -> bool:
        """Whether different ways of asking agree on fewer records than were announced."""
        climb, found = self._climb, len(self._journal.ledger)
        if climb.dates_agree and self._dates.work:
            return (climb.ended and found == climb.first) or self._lists_agree()
        # Both verbs may stop at one cap, which a round number or a large shortfall betrays.
        slight = found % 100 != 0 and found >= 0.9 * climb.announced > 0
        return slight and self._lists_agree()

    def _end(self) -> None:
        journal, climb = self._journal, self._climb
        root, found = climb.root, max(len(journal.ledger), climb.received)
        spec, memory = root.set or "", journal.memory
        if self._is_accounted():
            found = max(found, climb.listed or 0, 0 if journal.ledger_is_whole else climb.dated)
            how = _RUNGS[climb.rung if climb.rung != "gaps" else "dates"]
            journal.warn(f"{climb.problem} So the list was read {how}.")
            if climb.refused and climb.fruitful == "sets" and not root.start:
                journal.warn(_BY_SET.format(found))
            if not root.start:
                cuts = climb.cuts if self._dates.work and len(climb.cuts) <= _MOST_CUTS else ()
                rung = "dates" if cuts else climb.fruitful
                journal.learn(rung=rung, cuts=memory.cuts | {spec: cuts}, cap=self._cap)
        elif self._size_is_wrong():
            journal.warn(f"{climb.problem} Every other way of asking finds {found} records too.")
            if climb.ended and found == climb.first and not root.start:
                journal.learn(surplus=memory.surplus | {spec: climb.announced - found})
        elif climb.refused and root.start and memory.rung == "sets" and not self._undated:
            self._undated = True
            journal.warn("The sets' changes could not be listed, so everything was asked for.")
            journal.update(climb=None, windows=(root._replace(start=None), *journal.state.windows))
            return
        elif self._error and not found and not journal.state.windows:
            raise self._error
        else:
            journal.learn(rung="", cuts=memory.cuts | {spec: ()})
            journal.doubt(self._doubt(found), root.set)
        state = journal.state
        announced = (state.announced or 0) + climb.announced or None
        received = state.received + found - len(state.lacking)
        journal.update(climb=None, received=max(received, 0), announced=announced)

    def _doubt(self, found: int) -> str:
        climb = self._climb
        if climb.fruitful == "sets" and not climb.announced:
            return f"{climb.problem} {_BY_SET.format(found)}"
        of = f"of the {climb.announced} announced" if climb.announced > found else "records"
        dates = " Its dates do not work." if self._dates.work is False else ""
        return (
            f"{climb.problem}{dates} Other ways of asking have reached {found} {of}, and more "
            "may be missing."
        )
