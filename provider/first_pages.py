"""Letting a client that reads only first pages find a live record.

The official validator takes the first set that has any headers, reads one page of them, and gives
up if all are tombstones. Tombstones stay for good, and the oldest come first.
"""

from collections.abc import Sequence
from itertools import islice

from provider.repository import Repository, Selection

MOST_TOMBSTONES = 100_000
"""How far the first page of a set's headers may grow to reach a live record."""


def first_page_length(repository: Repository, selection: Selection, usual: int) -> int:
    """`usual`, or as many headers as it takes for one to be live."""
    if selection.headers_only and selection.set and not (selection.start or selection.end):
        for most in (1, usual, MOST_TOMBSTONES):
            read, live = _until_live(repository, selection, most)
            if live:
                return max(read, usual)
            if read < most:
                break
    return usual


def leading_set(repository: Repository, specs: Sequence[str], page: int) -> int:
    """The place in `specs` of the set to list first: 0, unless tombstones would be met first."""
    selections = (Selection("oai_dc", spec, headers_only=True) for spec in specs)
    filled: dict[int, Selection] = {}
    for place, selection in enumerate(selections):
        read, live = _until_live(repository, selection, 1)
        if live or (read and _until_live(repository, selection, page)[1]):
            return place if filled else 0
        if read:
            filled[place] = selection
    for place, selection in filled.items():
        if ":" not in specs[place] and _until_live(repository, selection, MOST_TOMBSTONES)[1]:
            return place
    return 0


def _until_live(repository: Repository, selection: Selection, most: int) -> tuple[int, bool]:
    """How many headers were read, and whether the last of them is live."""
    read = 0
    for read, entry in enumerate(islice(repository.entries(selection, 0, most), most), 1):
        if not entry.deleted:
            return read, True
    return read, False
