"""Choosing a reader, by name or by a file's content. Its module is loaded when first needed."""

from functools import cache

from crosswalks.readers.base import Reader, ReadError, Reading
from crosswalks.registry import formats
from crosswalks.registry_entry import load
from schemas.errors import nearest

__all__ = ["READER_NAMES", "ReadError", "Reader", "Reading", "detect_reader", "reader_for"]

READER_NAMES: tuple[str, ...]


def __getattr__(name: str) -> tuple[str, ...]:
    # On demand, so that importing this package loads no plugin.
    if name != "READER_NAMES":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return reader_names()


@cache
def reader_names() -> tuple[str, ...]:
    """The formats that have a reader of their own, in the order in which they are tried."""
    ordered = sorted(formats(), key=lambda each: each.detection)
    return tuple(each.name for each in ordered if each.reader)


@cache
def _targets() -> dict[str, str]:
    xml = next(each.reader for each in formats() if each.name == "xml")
    readable = (each for each in formats() if each.reader or each.roots)
    return {name: each.reader or xml for each in readable for name in (each.name, *each.aliases)}


def reader_for(name: str) -> Reader:
    """The reader of the format called `name`."""
    if name.lower() not in _targets():
        raise ReadError(
            f"There is no input format {name!r}. {nearest(name, _targets())} "
            f"The formats are {', '.join(reader_names())}."
        )
    reader: Reader = load(_targets()[name.lower()])
    return reader


def detect_reader(head: bytes) -> Reader | None:
    """The first reader that recognises a file by `head`, as `Reader.recognises` takes it."""
    return next((each for each in map(reader_for, reader_names()) if each.recognises(head)), None)
