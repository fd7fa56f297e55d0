"""Look-ahead and wrapping for binary streams that are not seekable."""

import io
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TYPE_CHECKING, BinaryIO

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


CHUNK_BYTES = 256 * 1024


class _Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        if not self._rest:
            self._rest = memoryview(next(self._chunks, b""))
        target = memoryview(buffer)
        size = min(len(target), len(self._rest))
        target[:size] = self._rest[:size]
        self._rest = self._rest[size:]
        return size


def stream_of(chunks: Iterable[bytes]) -> BinaryIO:
    """A buffered stream that reads `chunks` one after another."""
    return io.BufferedReader(_Chunks(chunks), 64 * 1024)


def chunks_of(stream: BinaryIO) -> Iterator[bytes]:
    """What is left of `stream`, in pieces."""
    # `read` would lose what it had gathered if a cut-off archive failed before the piece was full.
    read = getattr(stream, "read1", stream.read)
    while chunk := read(CHUNK_BYTES):
        yield chunk


def look_ahead(stream: BinaryIO, size: int) -> tuple[bytes, BinaryIO]:
    """The next `size` bytes of `stream`, and a stream that still begins with them."""
    head = b""
    while len(head) < size and (more := stream.read(size - len(head))):
        head += more
    return head, stream_of(chain([head], chunks_of(stream)))
