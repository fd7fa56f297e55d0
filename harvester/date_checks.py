"""Finding out, from records that are known to exist, whether a repository's dates work."""

from collections.abc import Sequence
from datetime import UTC, datetime

from harvester.date_ranges import DAY, as_time, cuts_among, divide, holds, middle, shift
from harvester.errors import BadResponse, HarvestError, code_of
from harvester.journal import Journal
from harvester.list_progress import ListProgress, is_late, keys_of
from harvester.response import Response
from harvester.state import Window

_DAWN = "1970-01-01T00:00:00Z"
_FRESH = 1500
"""Seconds. A record that is stamped in any local time west of UTC looks older than this."""


class DateChecks:
    def __init__(self, journal: Journal) -> None:
        self.work: bool | None = None
        """Whether date windows hold what they should; None until a known record has shown."""
        self._journal = journal
        self._answers_windows: bool | None = None

    def parts(self, window: Window, stamps: Sequence[str], count: int = 2) -> list[Window]:
        """Smaller windows in place of one that gave these datestamps; none if that is no use."""
        if self.work is False:
            return []
        source = window
        if not stamps:
            source = window._replace(headers_only=True)
            page = self._journal.peek(source)
            stamps = _stamps(page)
            if page and not page.token and len(set(stamps)) == 1:
                return []
        if not stamps:
            return self._by_time(window)
        if not self.check(source, stamps):
            return []
        return divide(window, cuts_among(window, stamps, self._journal.seconds, count), stamps)

    def check(self, window: Window, stamps: Sequence[str]) -> bool:
        """Look for a way of asking in which a known record is found under its own datestamp."""
        journal = self._journal
        if self.work is None and stamps:
            stamp, before = sorted(stamps)[len(stamps) // 2], journal.state.days
            finest = (False, True) if journal.identity.seconds and len(stamp) > 10 else (True,)
            self.work = any(
                self._finds(window, stamp, days, wide) for days in finest for wide in (False, True)
            )
            if not self.work:
                journal.update(days=before, wide=False)
        return bool(self.work)

    def _finds(self, window: Window, stamp: str, days: bool, wide: bool) -> bool:
        journal = self._journal
        journal.update(days=days, wide=wide)
        unit = stamp[:10] if days else stamp
        instant = window._replace(start=as_time(unit), end=as_time(unit, end=True), split=True)
        page = journal.peek(instant)
        found, slack = _stamps(page), (DAY if days else 1) * wide
        if page is None or not all(holds(instant, each, slack) for each in found):
            return False
        return stamp in found or bool(found and page.token and (wide or days))

    def _by_time(self, window: Window) -> list[Window]:
        journal = self._journal
        start = window.start or as_time(journal.identity.earliest or _DAWN)
        end = window.end or as_time(journal.state.started or _now())
        if self._answers_windows is None:
            day = shift(start, -DAY)[:10]
            empty = window._replace(start=as_time(day), end=as_time(day, end=True))
            page = journal.peek(empty)
            self._answers_windows = page is not None and not page.token
        if not self._answers_windows or start >= end:
            return []
        return divide(window, [middle(start, end, journal.seconds)], ())

    def other_way(self, window: Window, error: HarvestError | None) -> Window | None:
        """A list to read in place of one whose first request failed, or found nothing."""
        journal = self._journal
        if not window.start:
            return self._with_from(window, error)
        if error is None:
            return self._after_empty(window)
        status = error.status if isinstance(error, BadResponse) else 0
        refused = code_of(error) == "badArgument" or status in (400, 422)
        if journal.seconds and (refused or status == 500):
            journal.update(days=True)
            if journal.peek(window):
                journal.warn(
                    "The repository claims to take times but refuses them; days were used."
                )
                journal.learn(days=refused)
                return window
            journal.update(days=False)
        # Some servers have no proper answer for a list that would be empty.
        newest = journal.memory.newest.get(window.set or "")
        if newest and (known := self._reaching(window, newest)):
            return known
        everything = window._replace(start=None)
        if (refused or code_of(error)) and not window.end and journal.peek(everything):
            journal.warn(f"{error.problem} So everything was asked for, with no from argument.")
            return everything
        return None

    def _with_from(self, window: Window, error: HarvestError | None) -> Window | None:
        journal = self._journal
        if error and code_of(error) != "badArgument":
            return None
        dated = window._replace(start=_DAWN)
        page = self._first_page(dated)
        if page is None:
            start = as_time(journal.identity.earliest or _DAWN)
            dated = window._replace(start=start, end=window.end or shift(_now(), DAY))
            page = self._first_page(dated)
        if page is None and error is None:
            journal.warn(
                "A list was empty without dates and failed with them, so records may be missing."
            )
        if not (page and page.items):
            return None
        journal.warn("The repository lists nothing without dates, so dates were given.")
        return dated

    def _first_page(self, window: Window) -> Response | None:
        """Of records, or else of headers, since one bad record can spoil the page."""
        return self._journal.peek(window) or self._journal.peek(window._replace(headers_only=True))

    def _after_empty(self, window: Window) -> Window | None:
        """No changes, or dates that find nothing? A record that is known to exist tells."""
        journal, memory = self._journal, self._journal.memory
        newest = memory.newest.get(window.set or "")
        if not newest or window.end:
            return None
        if not holds(window, newest) and (memory.from_works or self._reaching(window, newest)):
            journal.learn(from_works=True)
            return None
        if journal.seconds:
            journal.update(days=True)
            if known := self._reaching(window, newest):
                journal.learn(days=True)
                return known
            journal.update(days=False)
        everything = window._replace(start=None)
        page = journal.peek(everything)
        if page and not (page.items or page.token):
            if not window.set:
                # A repository whose index is being rebuilt looks like this.
                journal.update(started=window.start)
                journal.warn(
                    "The repository lists no records at all, so changes may be missing. The next "
                    "harvest asks for them again."
                )
            return None
        journal.warn(
            "A list of changes was empty although it should have held a known record, so "
            "everything was asked for."
        )
        return everything

    def _reaching(self, window: Window, stamp: str) -> Window | None:
        """The window widened to hold a known record, if it then gives any."""
        wider = window._replace(start=min(window.start or "~", shift(as_time(stamp), -1)))
        return wider if _stamps(self._journal.peek(wider)) else None

    def from_finds_any(self, specs: Sequence[str]) -> bool:
        """Whether ``from`` finds a record in one of these sets, when it should find them all."""
        return any(_stamps(self._journal.peek(Window(spec, _DAWN))) for spec in specs)

    def is_capped(self, window: Window, progress: ListProgress) -> bool:
        """Whether a list that ended suspiciously evenly has more beyond its oldest or newest."""
        journal, state = self._journal, self._journal.state
        rows = state.list_received + progress.twins
        full_pages = progress.pages > 1 and progress.first_page == progress.last_page
        even = rows % 1000 == 0 or (not state.list_announced and (full_pages or rows % 50 == 0))
        if not (even and progress.newest and journal.ledger_is_whole):
            return False
        newer = window._replace(start=as_time(progress.newest))
        older = window._replace(end=as_time(progress.oldest, end=True))
        pages = (page for edge in (newer, older) if (page := journal.peek(edge)))
        items = [
            item
            for page in pages
            for item in page.items
            if item.header and (stamp := item.header.datestamp)
            if holds(window, stamp) and not is_late(stamp, state.started)
        ]
        return bool(journal.ledger.unknown(keys_of(items)))

    def note(self, window: Window, progress: ListProgress) -> None:
        """Keep a list's newest datestamp, to test later lists by."""
        journal, memory, stamp = self._journal, self._journal.memory, progress.newest
        started, spec = journal.state.started, window.set or ""
        if not (stamp or window.start or window.split or journal.state.token):
            journal.learn(newest={k: v for k, v in memory.newest.items() if k != spec})
        if not (stamp and started) or stamp > shift(as_time(started), DAY):
            return
        if not (window.start or window.split) or stamp > memory.newest.get(spec, ""):
            journal.learn(newest=memory.newest | {spec: stamp})
        if window.start and not window.split:
            journal.learn(from_works=True)

    def note_time_zone(self, window: Window, progress: ListProgress) -> None:
        """A record that has only just changed shows whether the repository keeps UTC."""
        journal, stamp = self._journal, progress.newest
        fresh = len(stamp) > 10 and stamp > shift(as_time(journal.state.started or stamp), -_FRESH)
        if fresh and window.start and journal.seconds and journal.memory.keeps_utc is None:
            page = journal.peek(window._replace(start=shift(stamp, -1), headers_only=True))
            journal.learn(keeps_utc=stamp in _stamps(page))


def _stamps(page: Response | None) -> list[str]:
    headers = (item.header for item in page.items if item.header) if page else ()
    return [header.datestamp for header in headers if header.datestamp]


def _now() -> str:
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
