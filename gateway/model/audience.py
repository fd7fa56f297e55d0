"""`Audience` and `Visibility`: which records a request may see."""

from dataclasses import dataclass
from enum import IntEnum

from gateway.model.sets import SOURCES, with_ancestors, within


class Visibility(IntEnum):
    """How far a record or source is shown. Harvesters get a tombstone for all but `PUBLIC`."""

    PUBLIC = 0
    NOT_IN_OAI = 1
    HIDDEN = 2


class Access(IntEnum):
    """Who may read a file, among those who may see its record."""

    PUBLIC = 0
    RESTRICTED = 1
    """Those with the right ``view`` on the record."""
    PRIVATE = 2
    """Staff: those with the right ``edit`` on it."""


ANY_COLLECTION = "~collections"
"""Stands for every collection among an audience's rights, as `SOURCES` does for every source."""


@dataclass(frozen=True, slots=True)
class Audience:
    """What one asker may not see. Every route that shows records takes one."""

    barred: frozenset[str] = frozenset()
    """Sets that are closed to the asker, with all that lies beneath them."""
    sees_hidden: bool = False
    views: frozenset[str] = frozenset()
    """Sets in and beneath which the asker may read restricted files."""
    edits: frozenset[str] = frozenset()
    """Sets in and beneath which the asker may read every file."""

    def admits(self, sets: tuple[str, ...]) -> bool:
        """Whether none of `sets` is closed to the asker."""
        return not self.barred or self.barred.isdisjoint(with_ancestors(sets))

    def clearance(self, sets: tuple[str, ...]) -> Access:
        """The most closed files that the asker may read, of a record that is in `sets`."""
        if not (self.views or self.edits):
            return Access.PUBLIC
        reach = set(with_ancestors(sets))
        if not all(within(spec, SOURCES) for spec in sets):
            reach.add(ANY_COLLECTION)
        if reach & self.edits:
            return Access.PRIVATE
        return Access.RESTRICTED if reach & self.views else Access.PUBLIC


STAFF = Audience(sees_hidden=True, edits=frozenset({SOURCES}))
"""May read everything."""
