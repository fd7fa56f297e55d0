"""Choosing a writer by name. Its module is loaded when first needed."""

from functools import cache

from crosswalks.registry import formats
from crosswalks.registry_entry import load
from crosswalks.writers.base import WriteError, Writer, XmlWriter
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema
from schemas.errors import nearest

__all__ = ["WRITER_NAMES", "WriteError", "Writer", "XmlWriter", "writer_for"]

WRITER_NAMES: tuple[str, ...]


def __getattr__(name: str) -> tuple[str, ...]:
    # On demand, so that importing this package loads no plugin.
    if name != "WRITER_NAMES":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return writer_names()


def writer_names() -> tuple[str, ...]:
    """The formats that can be written."""
    return tuple(_targets())


@cache
def _targets() -> dict[str, str]:
    return {each.output_name: each.writer for each in formats() if each.writer}


def writer_for(name: str, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> Writer:
    """A writer of the format called `name`, for records filed under `attributes`."""
    if name not in _targets():
        raise WriteError(
            f"There is no output format {name!r}. {nearest(name, _targets())} "
            f"The formats are {', '.join(_targets())}."
        )
    writer: type[Writer] = load(_targets()[name])
    return writer(attributes)
