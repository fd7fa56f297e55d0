"""`Audience` and `Visibility`: which records a request may see."""

from dataclasses import dataclass
from enum import IntEnum

from gateway.model.sets import with_ancestors


class Visibility(IntEnum):
    """How far a record or source is shown. Harvesters get a tombstone for all but `PUBLIC`."""

    PUBLIC = 0
    NOT_IN_OAI = 1
    HIDDEN = 2


@dataclass(frozen=True, slots=True)
class Audience:
    """What one asker may not see. Every route that shows records takes one."""

    barred: frozenset[str] = frozenset()
    """Sets that are closed to the asker, with all that lies beneath them."""
    sees_hidden: bool = False

    def admits(self, sets: tuple[str, ...]) -> bool:
        """Whether none of `sets` is closed to the asker."""
        return not self.barred or self.barred.isdisjoint(with_ancestors(sets))
