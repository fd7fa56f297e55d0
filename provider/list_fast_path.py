"""A fast path that writes a ListRecords page column by column instead of record by record.

It gives the same bytes as `elements.records` in half the time, but takes all on trust. So it is
for a repository that has made its own identifiers and metadata fit to send.
"""

from abc import abstractmethod
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from datetime import datetime
from itertools import accumulate
from typing import NamedTuple

from provider.elements import RECORD_END, RECORD_START, header_end, record_end
from provider.repository import Repository, Selection

_TOMBSTONE_START = b'<record><header status="deleted"><identifier>'
_PIECES = 5


class Heading(NamedTuple):
    """What a header says besides the identifier."""

    datestamp: datetime
    sets: tuple[str, ...]
    withheld: bool


class Columns(NamedTuple):
    """Entries in their order. One that is withheld, or has no metadata, is a tombstone."""

    changes: Sequence[int]
    identifiers: Sequence[bytes]
    keys: Sequence[str]
    """Of each entry, its key in `headings`. Neighbours mostly share one."""
    headings: Mapping[str, Heading]
    metadata: Sequence[bytes | None]
    about: Sequence[bytes | None]


class ColumnRepository(Repository):
    @abstractmethod
    def columns(self, selection: Selection, after: int, limit: int) -> Columns:
        """What `entries` would give."""

    def expect(self, selection: Selection, after: int, limit: int) -> None:
        """A hint that `columns` will be called with these arguments next."""


def page_of(columns: Columns, most: int, room: int) -> tuple[list[bytes], int]:
    """The pieces of as many ``record`` elements as fit, but at least one, and how many that is."""
    pieces = _pieces(columns)
    del pieces[most * _PIECES :]
    if sum(map(len, pieces)) > room:
        fitting = bisect_right(list(accumulate(map(len, pieces))), room) // _PIECES
        del pieces[max(fitting, 1) * _PIECES :]
    return pieces, len(pieces) // _PIECES


def _pieces(columns: Columns) -> list[bytes]:
    _, identifiers, keys, headings, metadata, about = columns
    ends = {key: header_end(each.datestamp, each.sets).encode() for key, each in headings.items()}
    middles = {key: end + b"<metadata>" for key, end in ends.items()}
    pieces = [RECORD_START, b"", b"", b"", RECORD_END] * len(identifiers)
    pieces[1::_PIECES] = identifiers
    pieces[2::_PIECES] = map(middles.__getitem__, keys)
    pieces[3::_PIECES] = metadata  # type: ignore[assignment]  # Each None is replaced below.
    if any(about):
        pieces[4::_PIECES] = map(record_end, about)
    if not all(metadata) or any(each.withheld for each in headings.values()):
        for place, key in enumerate(keys):
            if headings[key].withheld or not metadata[place]:
                tombstone = (_TOMBSTONE_START, identifiers[place], ends[key], b"", b"</record>\n")
                pieces[place * _PIECES : (place + 1) * _PIECES] = tombstone
    return pieces
