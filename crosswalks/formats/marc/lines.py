"""Splitting line-based MARC files (MarcEdit, Aleph) into records."""

from collections.abc import Callable, Iterator

from crosswalks.readers.base import MAX_RECORD_BYTES
from schemas import Item, Original

StartsRecord = Callable[[bytes, list[bytes], bool], bool]
"""Takes a line, the lines of the record so far, and whether a blank line lies between them."""

_TOO_LARGE = f"The record is larger than {MAX_RECORD_BYTES // 2**20} MiB, the limit for one record."


def items_of_lines(
    chunks: Iterator[bytes], name: str, original_format: str, starts_record: StartsRecord
) -> Iterator[Item]:
    """One item for each group of lines, whatever the file's line ends."""
    for number, (line, lines, size) in enumerate(_groups(chunks, starts_record), 1):
        yield Item(
            Original(original_format, b"\n".join(lines)),
            f"{name}, record {number} (line {line})",
            problem=_TOO_LARGE if size > MAX_RECORD_BYTES else None,
        )


def _groups(
    chunks: Iterator[bytes], starts_record: StartsRecord
) -> Iterator[tuple[int, list[bytes], int]]:
    lines: list[bytes] = []
    first = size = 0
    after_blank = False
    for number, line in enumerate(_lines(chunks), 1):
        line = line.removeprefix(b"\xef\xbb\xbf")  # Files that were joined keep their marks.
        if not line.strip(b" \t\x1a\x00"):
            after_blank = True
            continue
        if lines and starts_record(line, lines, after_blank):
            yield first, lines, size
            lines, size = [], 0
        if not lines:
            first = number
        if size <= MAX_RECORD_BYTES:
            lines.append(line)
        size += len(line) + 1
        after_blank = False
    if lines:
        yield first, lines, size


def _lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for chunk in chunks:
        # The last line waits, as it may be unfinished, if only by the second half of its CR LF.
        *lines, rest = (rest + chunk).splitlines(keepends=True)
        for line in lines:
            yield line.rstrip(b"\r\n")
        if len(rest) > MAX_RECORD_BYTES:
            yield rest
            rest = b""
    yield rest.rstrip(b"\r\n")
