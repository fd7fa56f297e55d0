"""The `Reader` interface: recognising a format and splitting a stream into items."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

from schemas import GatewayError, Item

MAX_RECORD_BYTES = 16 * 1024 * 1024


class ReadError(GatewayError):
    """A file, or the rest of it, cannot be read. One bad record is an `Item.problem` instead."""


def _ignore(message: str) -> None:
    pass


@dataclass(frozen=True, slots=True)
class Reading:
    """The circumstances of reading one file."""

    name: str
    """The file's name, for positions and messages."""
    encoding: str | None = None
    """The user's choice, which overrules the bytes."""
    notify: Callable[[str], None] = _ignore
    """Takes what the user should know, such as a guessed encoding."""
    record_path: str | None = None
    """Where records lie in XML of no known kind, from the user's mapping."""


@dataclass(frozen=True, slots=True)
class Reader:
    """One file format. Splitting is kept cheap: decoding and mapping may run in other processes."""

    name: str
    """The value of ``--format``."""
    recognises: Callable[[bytes], bool]
    """Judges a file by its first 64 KiB, given as UTF-8 with no mark if it was UTF-16 or -32."""
    split: Callable[[BinaryIO, Reading], Iterator[Item]]
    """Streams the file's items, in order. The stream need not be seekable."""
