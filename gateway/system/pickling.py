"""Fast serialisation of lists of named tuples, to send them between processes."""

from collections.abc import Iterable
from functools import cache
from typing import Any, TypeVar

import msgspec

T = TypeVar("T", bound=tuple[Any, ...])


class Parcel(list[T]):
    """A list of one `kind` of named tuple, which pickles in an eighth of the usual time."""

    def __init__(self, kind: type[T], contents: Iterable[T] = ()) -> None:
        super().__init__(contents)
        self._kind = kind

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            return _unpack, (self._kind, msgspec.msgpack.encode(self))
        except (UnicodeEncodeError, TypeError):  # Such as a file's name that is not UTF-8.
            return list, (list(self),)


def _unpack(kind: type[T], packed: bytes) -> list[T]:
    return _decoder(kind).decode(packed)


@cache
def _decoder(kind: Any) -> "msgspec.msgpack.Decoder[list[Any]]":
    return msgspec.msgpack.Decoder(list[kind])
