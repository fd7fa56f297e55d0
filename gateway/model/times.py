"""Formatting stored times, which are seconds since 1970."""

import time


def iso_time(seconds: float) -> str:
    """ISO 8601 in UTC, to the second."""
    return time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


def iso_time_if_any(seconds: float | None) -> str | None:
    """The store writes zero for never."""
    return iso_time(seconds) if seconds else None
