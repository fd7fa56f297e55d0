"""Telling what went wrong, each cause once, and pointing out misspelt sources."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import TYPE_CHECKING

from gateway.cli import kit
from gateway.model.causes import Cause, kind_of

if TYPE_CHECKING:
    from gateway.application import Gateway

_MOST_ALIKE = 3


def tell_causes(label: str, causes: Iterable[Cause], records: int) -> None:
    """A line for each reason why some of so many `records` were left out."""
    for cause in causes:
        several = f"{cause.count:,} records, the first at " if cause.count > 1 else ""
        kit.say(f"{label}: {several}{cause.position}: {cause.reason}")
        records -= cause.count
    if records > 0:
        kit.say(f"{label}: {records:,} more, for other reasons.")


def tell_messages(label: str, messages: Iterable[str]) -> None:
    """Each message, except that many of one kind, as from a folder of files, share a line."""
    kinds: dict[str, list[str]] = {}
    for message in messages:
        kinds.setdefault(kind_of(message), []).append(message)
    for alike in kinds.values():
        if len(alike) > _MOST_ALIKE:
            kit.say(f"{label}: {alike[0]} ({len(alike) - 1:,} more like this)")
        else:
            for message in alike:
                kit.say(f"{label}: {message}")


def warn_of_similar_source(gateway: "Gateway", name: str) -> None:
    """For commands that make the source that they are given, where a typo is no error."""
    names = [source.name for source in gateway.store.sources.all()]
    folded = {each.casefold(): each for each in names}
    if name not in names and (near := get_close_matches(name.casefold(), folded, 1, 0.7)):
        kit.say(f"Warning: {name!r} is a new source. Did you mean {folded[near[0]]!r}?")
