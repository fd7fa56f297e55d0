"""`Event`: something that happened to a record's files."""

from typing import Literal

import msgspec

Kind = Literal[
    "ingestion",
    "modification",
    "metadata modification",
    "deletion",
    "creation",
    "digital signature generation",
    "fixity check",
    "recovery",
]
"""Terms of the Library of Congress's vocabulary of preservation event types."""


class Event(msgspec.Struct, frozen=True):
    """One event covers many files. It holds no file's name, which may be closed or erased."""

    id: str
    """A UUID."""
    time: int
    kind: Kind
    outcome: Literal["success", "fail"] = "success"
    edition: int = 0
    """Zero if it concerns no one edition."""
    assets: tuple[str, ...] = ()
    """The SHA-256 of each file concerned; none if it concerns the record or edition as a whole."""
    actor: str = ""
    """For staff only."""
    note: str = ""
    """For staff only."""
    version: int = 0
    """The version of the record that it made in this store, if any."""
