"""Regular expressions in mappings. Those that users write have a time limit."""

import re
from collections.abc import Callable
from functools import partial
from math import prod
from typing import Any

from crosswalks.mapping.rules import MappingError
from crosswalks.mapping.syntax import RecordError

MAX_SECONDS = 0.25
MAX_TIMEOUTS = 20
MAX_PATTERN_LENGTH = 2000
MAX_REPEATS = 100_000
MAX_GROWTH = 100_000

_COUNTED_REPEAT = re.compile(r"(\)?)\{(\d{1,30})")


class Pattern:
    """One expression. `where` names its rule, and is None if that is built in and so trusted."""

    def __init__(self, source: str, where: str | None) -> None:
        self._source = source
        self._where = where
        self._timeouts = 0
        self._compiled: Any = re.compile(source) if where is None else _compile_users(source)

    def searcher(self) -> Callable[[str], object]:
        """A function whose result is true if the pattern occurs in a text."""
        search: Callable[[str], object] = self._compiled.search
        return search if self._where is None else partial(self._timed, search)

    def replacer(self, replacement: str) -> Callable[[str], str]:
        """A function that replaces each occurrence in a text."""
        if self._where is None:
            return partial(self._compiled.sub, replacement)
        self._check(replacement)

        def replace(text: str) -> str:
            room = len(text) + MAX_GROWTH

            def expand(match: Any) -> str:
                nonlocal room
                piece: str = match.expand(replacement)
                if (room := room - len(piece)) < 0:
                    raise RecordError(f"{self._where}: 'replace' makes the text far too long.")
                return piece

            return str(self._timed(partial(self._compiled.sub, expand), text))

        return replace

    def _check(self, replacement: str) -> None:
        """Try the replacement on a stand-in that has the same groups and always matches."""
        names = {number: name for name, number in self._compiled.groupindex.items()}
        groups = range(1, self._compiled.groups + 1)
        stand_in = "".join(f"(?P<{names[n]}>)" if n in names else "()" for n in groups)
        try:
            re.sub(stand_in, replacement, "")
        except (re.error, IndexError) as error:
            raise MappingError(f"The replacement {replacement!r} is wrong: {error}.") from None

    def _timed(self, function: Callable[..., object], text: str) -> object:
        # A pattern that is slow on every record would otherwise stall a large import for days.
        if self._timeouts < MAX_TIMEOUTS:
            try:
                return function(text, timeout=MAX_SECONDS)
            except TimeoutError:
                self._timeouts += 1
        raise RecordError(
            f"{self._where}: The pattern {self._source!r} takes too long. "
            "Simplify it: avoid a repeat within a repeat, and alternatives that overlap."
        )


def _compile_users(source: str) -> Any:
    import regex  # Unlike `re`, it can be told when to give up.

    # Counted repeats are unrolled as they are compiled, and no clock runs then.
    repeats = [(group, int(count)) for group, count in _COUNTED_REPEAT.findall(source)]
    of_groups = prod(count or 1 for group, count in repeats if group)
    of_letters = sum(count for group, count in repeats if not group) or 1
    if len(source) > MAX_PATTERN_LENGTH or of_groups * of_letters > MAX_REPEATS:
        raise MappingError(f"The pattern {source[:60]!r} is too long, or repeats too often.")
    try:
        return regex.compile(source)
    except (regex.error, RecursionError, OverflowError, ValueError) as error:
        raise MappingError(f"The pattern {source!r} is wrong: {error}.") from None
