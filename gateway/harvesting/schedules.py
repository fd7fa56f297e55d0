"""Parsing schedules such as ``daily``, ``6h`` and ``daily 02:30``."""

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from gateway.store.sources import SourceError

_UNITS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}
_NAMED = {"hourly": "1h", "daily": "1d", "weekly": "1w", "monthly": "30d"}
_SCHEDULE = re.compile(
    r"(?:every )?([1-9][0-9]{0,3}) ?(s|m|h|d|w|(?:second|minute|hour|day|week)s?)"
    r"(?: (?:at )?([01]?[0-9]|2[0-3]):([0-5][0-9]))?"
)
_MOST_SLACK = 300


class Schedule(NamedTuple):
    seconds: int
    at: tuple[int, int] | None = None
    """The hour and minute, in this machine's time zone."""

    def after(self, last: int) -> int:
        """When the next turn is due, if the last began at `last`."""
        if self.at is None:
            # A little early, or a daily cron job would find a daily source due every other day.
            return last + self.seconds - min(self.seconds // 50, _MOST_SLACK)
        began = datetime.fromtimestamp(last)
        turn = began.replace(hour=self.at[0], minute=self.at[1], second=0)
        return int((turn + timedelta(days=self.seconds // 86_400 - (turn > began))).timestamp())


def parse_schedule(text: str) -> Schedule | None:
    """None for the empty text and ``never``."""
    words = text.lower().split()
    if words in ([], ["never"]):
        return None
    match = _SCHEDULE.fullmatch(" ".join(_NAMED.get(word, word) for word in words))
    if match is None or (match[3] and match[2][0] not in "dw"):
        raise SourceError(
            f"{text!r} is not a schedule. Write hourly, daily, weekly, monthly or never, an "
            "interval such as 30m, 6h or 2d, or days with a time, such as 'daily 02:30'."
        )
    at = (int(match[3]), int(match[4])) if match[3] else None
    return Schedule(int(match[1]) * _UNITS[match[2][0]], at)
