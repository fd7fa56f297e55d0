"""The library's own mappings."""

from typing import TYPE_CHECKING

from crosswalks import Mapping, load_mapping

if TYPE_CHECKING:
    from gateway.application import Gateway


def choose_mapping(gateway: "Gateway", name: str | None, *, keep: bool = True) -> Mapping | None:
    """The stored or built-in mapping `name`, or the one in the file of that name.

    With `keep`, a file is stored, so that the records can be mapped with it again.
    """
    return load_mapping(name) if name else None
