"""The result of mapping one item: live, deleted, skipped or quarantined."""

from typing import Literal, NamedTuple

from schemas import Record

Status = Literal["live", "deleted", "skipped", "quarantined"]


class Outcome(NamedTuple):
    """The result of mapping one item. Every item has exactly one."""

    status: Status
    """``skipped`` is a sound record that describes no resource, such as holdings."""
    record: Record
    """Without values unless the status is ``live``; its identifier is set where known."""
    reason: str = ""
    """Why the item was skipped or quarantined."""
    repairs: tuple[str, ...] = ()
    """The item's repairs, and those made while decoding it."""
    mapping: str = ""
    """The name of the mapping that was applied."""
    chosen: bool = False
    """Whether that is the mapping that was asked for, and not one that stood in for it."""
