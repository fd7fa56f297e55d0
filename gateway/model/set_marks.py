"""Marks in a record's list of sets, for the sets that it entered while it was withheld.

Each is an unlisted set, so that a list can leave its members out by the index of memberships.
"""

HIDDEN = "~hidden"
"""No harvester could have the record."""
CLOSED = "~closed"
"""Only those could to whom its restricted collection or source was open."""


def unseen_mark(kind: str, spec: str) -> str:
    # Without colons, a mark has no ancestors.
    return f"{kind}/{spec.replace(':', '/')}"


def marked_set(mark: str) -> str:
    return mark.partition("/")[2].replace("/", ":")
