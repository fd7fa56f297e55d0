"""Date ranges for selective harvesting, and their splitting when resumption tokens expire."""

from datetime import datetime, timedelta

from harvester.errors import HarvestError
from harvester.state import Window
from schemas.envelope import legal_datestamp

# A repository that stamps records with its local day can be this far behind UTC.
_FURTHEST_WEST = 12 * 3600


def as_time(datestamp: str, end: bool = False) -> str:
    """A datestamp in whole seconds; a day stands for its first second, or its last."""
    legal = legal_datestamp(datestamp)
    if legal is None:
        raise HarvestError(f"{datestamp!r} is not a date.", "Write it like 2024-03-01.")
    return legal if len(legal) > 10 else legal + ("T23:59:59Z" if end else "T00:00:00Z")


def shift(time: str, seconds: float) -> str:
    try:
        moment = datetime.fromisoformat(time.removesuffix("Z")) + timedelta(seconds=seconds)
    except OverflowError:
        return time
    return moment.isoformat(timespec="seconds") + "Z"


def bounds(window: Window, seconds: bool) -> dict[str, str]:
    """The ``from`` and ``until`` arguments."""
    start = window.start
    if start and not seconds and not start.endswith("T00:00:00Z"):
        start = shift(start, -_FURTHEST_WEST)
    named = {"from": start, "until": window.end}
    return {name: time if seconds else time[:10] for name, time in named.items() if time}


def split(window: Window, datestamps: list[str], seconds: bool) -> tuple[Window, Window] | None:
    """Two windows that cover `window`, cut at the median of datestamps that came from it.

    Halving the time instead would take dozens of steps to reach a bulk load's few minutes. The
    outer bounds stay open, because ``earliestDatestamp`` is often untrue. None if the window is
    a single instant, or the server takes no notice of bounds.
    """
    if not datestamps:
        return None
    median = sorted(datestamps)[len(datestamps) // 2]
    width = 20 if seconds and len(median) > 10 else 10
    median = median[:width]
    start = bounds(window, seconds).get("from", "")[:width]
    end = window.end[:width] if window.end else "~"
    if start == end or not start <= median <= end:
        return None
    cut = shift(as_time(median), -1) if median == end else as_time(median, end=True)
    halves = window._replace(end=cut, split=True), window._replace(start=shift(cut, 1), split=True)
    return None if cut == shift(cut, 1) or window in halves else halves
