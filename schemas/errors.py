"""The base class of errors whose message is meant for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class GatewayError(Exception):
    """Says what happened, where, and what to do next. Shown without a traceback."""


def nearest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name most like `name`; empty if there are none."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0)
    return f"Did you mean {by_folded[matches[0]]!r}?" if matches else ""
