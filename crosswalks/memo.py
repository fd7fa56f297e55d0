"""A small cache for hot loops, cheaper to call than `lru_cache`."""

from collections.abc import Callable, Sized
from typing import TypeVar

K = TypeVar("K", bound=Sized)
V = TypeVar("V")


class Memo(dict[K, V]):
    """``memo[key]`` is ``work(key)``.

    It holds `most` answers and then starts afresh. Keys come from records, so one that is longer
    than `longest` is answered but not kept.
    """

    __slots__ = ("_longest", "_most", "_work")

    def __init__(self, work: Callable[[K], V], *, most: int, longest: int) -> None:
        self._work, self._most, self._longest = work, most, longest

    def __missing__(self, key: K) -> V:
        answer = self._work(key)
        if len(key) <= self._longest:
            if len(self) >= self._most:
                self.clear()
            self[key] = answer
        return answer
