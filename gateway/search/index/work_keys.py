"""The keys that two records must share one of to be compared as duplicates.

One slip or change in a title leaves its beginning or its end as it was, so each has a key.
"""

from collections.abc import Sequence
from functools import lru_cache
from zlib import crc32

from gateway.search.text.folding import fold
from gateway.search.text.names import surname
from gateway.search.text.titles import content_words, short_title, without_notes
from schemas import Value

COLUMNS = ("work_high", "work_low")
"""Each holds two of a record's keys, so that a hit's keys can be read without the store."""

_MOST_NAMES = 30
_surname = lru_cache(maxsize=8192)(surname)


def work_keys(
    title: Value, filed: str, year: int | None, creators: Sequence[str], number: str
) -> list[int]:
    """Four keys of 32 bits, with 0 for any that the record lacks. `filed` is the filing title."""
    if (text := without_notes(title.text)) != title.text and fold(text):
        title, filed = title._replace(text=text), fold(text)
    words = content_words(filed)
    short = short_title(title, filed)
    keys = ["".join((words if short == filed else content_words(short))[:8]), "", "", number]
    # Sources list a work's creators in different orders.
    name = min(filter(None, map(_surname, creators[:_MOST_NAMES])), default="")
    if year and name:
        keys[1] = f"{year} {name} {' '.join(word[:4] for word in words[:2])}"
        keys[2] = f"{year} {name} {' '.join(word[:4] for word in words[-2:])}"
    return [crc32(key.encode()) for key in keys]


def packed(keys: Sequence[int]) -> tuple[int, int]:
    return keys[0] << 32 | keys[1], keys[2] << 32 | keys[3]


def unpacked(high: int | None, low: int | None) -> frozenset[int]:
    halves = (half for both in (high, low) if both for half in divmod(both, 1 << 32))
    return frozenset(filter(None, halves))
