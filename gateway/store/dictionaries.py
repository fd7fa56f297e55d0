"""The zstd dictionaries: one for each packed column of each large source.

A dictionary never changes. It holds pieces of the records that it was trained on, so it lists
them, and is retired when one of them is erased. Nothing more is packed with a retired dictionary,
and it is dropped once no row needs it.
"""

import secrets
from collections.abc import Iterable, Mapping
from hashlib import sha256
from typing import TYPE_CHECKING

from zstandard import ZstdCompressionDict, ZstdError, train_dictionary

if TYPE_CHECKING:
    from gateway.store.database import Database

# Level 3 with twice the bytes takes nearly twice as long to pack, and saves a twentieth more.
_LEVEL = 1
_BYTES = 32 * 1024
_LONGEST_SAMPLE = 16 * 1024
# zstd reserves the ids outside this range.
_IDS = range(2**15, 2**31)


class Dictionaries:
    def __init__(self, database: "Database") -> None:
        self._database = database
        self._loaded: dict[int, ZstdCompressionDict] = {}

    def get(self, number: int) -> ZstdCompressionDict | None:
        """None if it is missing or damaged."""
        if (found := self._loaded.get(number)) is None and (data := self._read(number)):
            found = ZstdCompressionDict(data)
            found.precompute_compress(level=_LEVEL)
            self._loaded[number] = found
        return found

    def is_sound(self, number: int) -> bool:
        """Whether the stored copy agrees with its SHA-256."""
        return self._read(number) is not None

    def in_use(self, source: str) -> dict[str, int]:
        """The ids of those that a source's rows are packed with now, by column."""
        query = "SELECT part, id FROM dictionaries WHERE source = ? AND retired = 0"
        return dict(self._database.fetch(query, (source,)))

    def train(self, source: str, part: str, samples: Mapping[str, bytes]) -> None:
        """Keep a dictionary made from `samples`, which are by record id, if they yield one."""
        # At random, since an id from a transaction that failed may stay in somebody's memory.
        taken = {number for (number,) in self._database.fetch("SELECT id FROM dictionaries")}
        while (number := secrets.choice(_IDS)) in taken:
            pass
        pieces = [each[:_LONGEST_SAMPLE] for each in samples.values() if each]
        try:
            # With `k` and `d` given, zstd does not search for them, which takes seconds.
            made = train_dictionary(
                _BYTES, [*pieces], k=400, d=8, f=18, steps=1, dict_id=number, level=_LEVEL
            )
        except ZstdError:
            return
        data, ids = made.as_bytes(), " ".join(samples)
        self._database.execute_many(
            "INSERT INTO dictionaries (id, source, part, retired, sha256, trained_on, data)"
            " VALUES (?, ?, ?, 0, ?, ?, ?)",
            [(number, source, part, _digest(ids, data), ids, data)],
        )

    def retire_trained_on(self, ids: Iterable[str], sources: Iterable[str]) -> None:
        """Retire those that may hold pieces of these records, which are in these sources."""
        wanted = set(ids)
        query = "SELECT id, trained_on FROM dictionaries WHERE source = ? AND retired = 0"
        self._database.execute_many(
            "UPDATE dictionaries SET retired = 1 WHERE id = ?",
            [
                (number,)
                for source in sources
                for number, trained_on in self._database.fetch(query, (source,))
                if not wanted.isdisjoint(trained_on.split()) or not self.is_sound(number)
            ],
        )

    def retired(self) -> dict[int, str]:
        """The source of each, by id."""
        return dict(self._database.fetch("SELECT id, source FROM dictionaries WHERE retired = 1"))

    def drop(self, numbers: Iterable[int]) -> None:
        keys = [(number,) for number in numbers]
        self._database.execute_many("DELETE FROM dictionaries WHERE id = ? AND retired = 1", keys)
        self._loaded = {}

    def damaged(self) -> dict[int, str]:
        """The source of each that differs from its SHA-256, by id."""
        with self._database.snapshot():
            listed = self._database.fetch("SELECT id, source FROM dictionaries ORDER BY id")
            return {number: source for number, source in listed if not self.is_sound(number)}

    def _read(self, number: int) -> bytes | None:
        query = "SELECT sha256, trained_on, data FROM dictionaries WHERE id = ?"
        for digest, trained_on, data in self._database.fetch(query, (number,)):
            if isinstance(data, bytes) and _digest(str(trained_on), data) == digest:
                return data
        return None


def _digest(trained_on: str, data: bytes) -> str:
    return sha256(trained_on.encode() + data).hexdigest()
