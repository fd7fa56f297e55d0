"""Choosing a reader, by name or by a file's content. Its module is loaded when first needed."""

import logging
from functools import cache

from crosswalks.readers.base import Reader, ReadError, Reading
from crosswalks.registry import BUILT_IN, formats
from crosswalks.registry_entry import load
from schemas.errors import nearest

__all__ = ["READER_NAMES", "ReadError", "Reader", "Reading", "detect_reader", "reader_for"]

READER_NAMES: tuple[str, ...]

log = logging.getLogger(__name__)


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
    for name in reader_names():
        reader = reader_for(name)
        try:
            if reader.recognises(head):
                return reader
        except (Exception, SystemExit) as error:
            # Passing over one of our own readers would hide a bug and misread the file.
            if any(each.name == name for each in BUILT_IN):
                raise
            _warn_once(name, type(error).__name__, str(error))
    return None


_warned: set[tuple[str, str]] = set()


def _warn_once(name: str, kind: str, message: str) -> None:
    """An archive may hold thousands of files, and the plugin may fail on each."""
    if (name, kind) not in _warned:
        _warned.add((name, kind))
        log.warning(
            "The plugin format %r (%s) failed to examine a file and is passed over: %s: %s",
            name,
            _targets()[name],
            kind,
            message,
        )
