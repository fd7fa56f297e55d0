"""Choosing a writer by name. Its module is loaded when first needed."""

from functools import cache

from crosswalks.registry import formats
from crosswalks.registry_entry import load
from crosswalks.writers.base import WriteError, Writer, XmlWriter
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema
from schemas.errors import nearest

__all__ = ["WRITER_NAMES", "WriteError", "Writer", "XmlWriter", "writer_for"]

WRITER_NAMES: tuple[str, ...]
# Variants that a format's reader takes, but that its writer does not write.
_READ_ONLY = {"tsv", "marcxchange", "biblatex"}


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


def output_name(name: str) -> str:
    """The name among `writer_names` of the format that `name` or an alias stands for."""
    if name in _targets():
        return name
    for each in formats():
        names = {each.output_name, each.name, *each.aliases} - _READ_ONLY
        if each.writer and name.lower() in names:
            return each.output_name
    raise WriteError(
        f"There is no output format {name!r}. {nearest(name, _targets())} "
        f"The formats are {', '.join(_targets())}."
    )


def writer_for(name: str, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> Writer:
    """A writer of the format called `name`, for records filed under `attributes`."""
    writer: type[Writer] = load(_targets()[output_name(name)])
    return writer(attributes)
