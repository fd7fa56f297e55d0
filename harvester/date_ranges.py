"""Date ranges for selective harvesting, and their cutting into smaller windows."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta

from harvester.errors import HarvestError
from harvester.state import Window
from schemas.envelope import legal_datestamp

DAY = 86_400
FURTHEST_WEST = 12 * 3600
"""A repository that goes by its local time can be this many seconds behind UTC."""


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


def bounds(window: Window, seconds: bool, wide: bool = False) -> dict[str, str]:
    """The ``from`` and ``until`` arguments. `wide` adds a second or a day at each end."""
    start, end = window.start, window.end
    if start and not seconds and not start.endswith("T00:00:00Z"):
        start = shift(start, -FURTHEST_WEST)
    if wide:
        unit = 1 if seconds else DAY
        start, end = start and shift(start, -unit), end and shift(end, unit)
    named = {"from": start, "until": end}
    return {name: time if seconds else time[:10] for name, time in named.items() if time}


def holds(window: Window, datestamp: str, slack: int = 0) -> bool:
    """Whether a datestamp lies in a window, or within `slack` seconds of it."""
    start, end, width = window.start, window.end, len(datestamp)
    after_start = not start or shift(start, -slack)[:width] <= datestamp
    return after_start and (not end or datestamp <= shift(end, slack)[:width])


def cuts_among(window: Window, datestamps: Iterable[str], seconds: bool, parts: int) -> list[str]:
    """Where to cut a window so that its parts hold equal shares of these datestamps.

    Halving the time instead would take dozens of steps to reach a bulk load's few minutes.
    """
    inside = sorted(each[: 20 if seconds else 10] for each in datestamps if holds(window, each))
    cuts = set()
    for stamp in {inside[len(inside) * n // parts] for n in range(1, parts) if inside}:
        cut = as_time(stamp, end=True)
        cuts.add(shift(as_time(stamp), -1) if window.end and cut >= window.end else cut)
    return sorted(cuts)


def middle(start: str, end: str, seconds: bool) -> str:
    """A cut halfway between two times, for a window of which no record is known."""
    length = datetime.fromisoformat(end) - datetime.fromisoformat(start)
    return as_time(shift(start, length.total_seconds() // 2)[: 20 if seconds else 10], end=True)


def divide(window: Window, cuts: Iterable[str], datestamps: Sequence[str]) -> list[Window]:
    """Windows that cover `window` and end at those of `cuts` that lie in it; none if none does.

    The outer bounds stay open, because ``earliestDatestamp`` is often untrue.
    """
    inside = sorted(
        cut
        for cut in set(cuts)
        if (window.start or "") <= cut < (window.end or "~") and shift(cut, 1) != cut
    )
    starts = [window.start, *(shift(cut, 1) for cut in inside)]
    times = [each for each in datestamps if len(each) > 10]
    days = [each for each in datestamps if len(each) == 10]
    parts = []
    for start, end in zip(starts, [*inside, window.end], strict=True):
        low, high = start or "", end or "~"
        known = any(low <= t <= high for t in times) or any(low[:10] <= d <= high for d in days)
        parts.append(window._replace(start=start, end=end, split=True, inhabited=known))
    return parts if inside else []
