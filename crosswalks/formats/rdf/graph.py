"""A store of triples that moves to a temporary file when it outgrows memory.

RDF promises no order: a sorted dump has every blank node at its end, far from the record that
needs it. So a file is read whole before it is cut, and a large one waits on disk.
"""

import marshal
import struct
import tempfile
from array import array
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from zlib import crc32

Statements = list[tuple[str, str]]
"""The predicates and objects of one subject, in the order of the file."""

MEMORY_BYTES = 48 * 1024 * 1024
_BYTES_A_STATEMENT = 180
_BUCKETS = 1 << 22
_HEAD = struct.Struct("<QII")


class Graph:
    """Statements by subject, each subject with the line where it is first described."""

    def __init__(self) -> None:
        self._nodes: dict[str, Statements] = {}
        self._lines: dict[str, int] = {}
        self._size = 0
        self._log: _Log | None = None

    def add(self, subject: str, predicate: str, term: str, line: int) -> None:
        statements = self._nodes.get(subject)
        if statements is None:
            if self._size > MEMORY_BYTES:
                self._spill()
            statements = self._nodes[subject] = []
            self._lines[subject] = line
        statements.append((predicate, term))
        self._size += len(term) + _BYTES_A_STATEMENT

    def note(self, subject: str, predicate: str, line: int) -> None:
        """Mark a subject, without repeating the mark for each of a million mentions."""
        statements = self._nodes.get(subject)
        if not statements or (predicate, "") not in statements[-4:]:
            self.add(subject, predicate, "", line)

    def _spill(self) -> None:
        self._log = self._log or _Log()
        for subject, statements in self._nodes.items():
            self._log.append(subject, self._lines[subject], statements)
        self._nodes, self._lines, self._size = {}, {}, 0

    def __iter__(self) -> Iterator[tuple[str, int]]:
        """The subjects and their lines, in order. Nothing may be added from now on."""
        if self._log is None:
            return iter(self._lines.items())
        self._spill()
        return self._log.subjects()

    def __getitem__(self, subject: str) -> Statements:
        return self._log.find(subject)[1] if self._log else self._nodes.get(subject, [])

    def close(self) -> None:
        if self._log:
            self._log.close()


class _Log:
    """An append-only file, hashed by subject. Each entry points to the one before in its bucket."""

    def __init__(self) -> None:
        self._file: IO[bytes] = tempfile.TemporaryFile(prefix="gateway-rdf-")  # noqa: SIM115
        self._end = self._file.write(b"\0")  # so that offset 0 can end a chain
        self._buckets = array("Q", [0]) * _BUCKETS
        self.find = lru_cache(maxsize=2048)(self._find)

    def append(self, subject: str, line: int, statements: Statements) -> None:
        key = subject.encode()
        data = marshal.dumps((line, statements))
        bucket = crc32(key) % _BUCKETS
        head = _HEAD.pack(self._buckets[bucket], len(key), len(data))
        self._buckets[bucket] = self._end
        self._end += self._file.write(head + key + data)

    def _entry(self, offset: int) -> tuple[int, bytes, int]:
        self._file.seek(offset)
        previous, key_size, data_size = _HEAD.unpack(self._file.read(_HEAD.size))
        return previous, self._file.read(key_size), data_size

    def _find(self, subject: str) -> tuple[int, Statements, int]:
        """The offset of a subject's first entry, all its statements, and its first line."""
        key = subject.encode()
        offset = self._buckets[crc32(key) % _BUCKETS]
        first = line = 0
        parts = []
        while offset:
            previous, found, size = self._entry(offset)
            if found == key:
                line, statements = marshal.loads(self._file.read(size))
                parts.append(statements)
                first = offset
            offset = previous
        return first, [statement for part in reversed(parts) for statement in part], line

    def subjects(self) -> Iterator[tuple[str, int]]:
        offset = 1
        while offset < self._end:
            _, key, size = self._entry(offset)
            first, _, line = self.find(subject := key.decode())
            if first == offset:
                yield subject, line
            offset += _HEAD.size + len(key) + size

    def close(self) -> None:
        self.find.cache_clear()
        self._file.close()
