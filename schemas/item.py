"""`Item` and `Header`: a record as read from a file or a harvest, before it is mapped."""

from typing import NamedTuple

from schemas.record import Original


class Header(NamedTuple):
    """What an OAI-PMH envelope says about a record."""

    identifier: str
    datestamp: str | None = None
    """A legal OAI-PMH datestamp, or None where the server's could not be read."""
    sets: tuple[str, ...] = ()
    """Legal setSpecs."""
    deleted: bool = False
    base_url: str | None = None
    """The repository that served the record, where known."""
    namespace: str | None = None
    """The namespace of the metadata."""
    provenance: str | None = None
    """The ``originDescription`` element that came with the record, as XML."""
    response_date: str | None = None
    """The ``responseDate`` of the page that brought the record, if it was harvested."""


class Item(NamedTuple):
    """Everything that a reader or the harvester meets becomes one item, so it can be counted."""

    original: Original | None
    """None for a deletion that has only a header."""
    position: str = ""
    """Where a person finds it, such as ``books.mrc, record 19 (byte 65012)``."""
    header: Header | None = None
    repairs: tuple[str, ...] = ()
    """What was mended to get this far, by name, such as ``control-character``."""
    problem: str | None = None
    """Why the item cannot be read. `original` then holds whatever bytes there were."""
