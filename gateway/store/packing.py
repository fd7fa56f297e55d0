"""Packing the large columns of records with zstd, unseen by all that is above the store.

A column holds either its plain bytes or one zstd frame, which names its dictionary and ends in a
checksum. Plain bytes that begin like a frame are always packed, so the two cannot be confused.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from zstandard import (
    FRAME_HEADER,
    ZstdCompressor,
    ZstdDecompressor,
    ZstdError,
    backend_features,
    get_frame_parameters,
)

from gateway.store.dictionaries import Dictionaries
from gateway.store.errors import StoreError
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.store.database import Database

PARTS = ("oai_dc", "values_json", "original_data")
"""The columns that are packed, which are the last fields of a `StoredRecord`."""
SAMPLE = 1000
"""How many records a dictionary is trained on. A source with fewer stays plain."""

Pack = Callable[[bytes], bytes]

# An edit by hand does not wait for training.
_FEWEST_TO_START_TRAINING = 20
# A damaged frame may claim any length.
_BROKEN = (ZstdError, MemoryError, OverflowError, ValueError)
_IN_ONE_CALL = "multi_decompress_to_buffer" in backend_features


class UnpackingError(StoreError):
    """A frame is damaged, or its dictionary is damaged or missing."""


def is_packed(data: object) -> bool:
    return isinstance(data, bytes) and data.startswith(FRAME_HEADER)


def dictionary_of(data: bytes) -> int:
    """The id of the dictionary that a column needs; zero for none."""
    try:
        return get_frame_parameters(data).dict_id
    except (ZstdError, TypeError):
        return 0


class Packing:
    def __init__(self, database: "Database") -> None:
        self._database = database
        self.dictionaries = Dictionaries(database)

    def records(self, query: str, parameters: Sequence[object]) -> list[StoredRecord]:
        """The rows of a query for the fields of `StoredRecord`, with or without the last."""
        return [StoredRecord(*row) for row in self.fetch(StoredRecord._fields, query, parameters)]

    def fetch(self, columns: Sequence[str], query: str, parameters: Sequence[object]) -> list[Any]:
        """`Database.fetch`, unpacked. `columns` names the query's columns, ``id`` among them."""
        try:
            return self._unpacked(columns, self._database.fetch(query, parameters))
        except UnpackingError:
            # An erasure may have packed the rows anew, and dropped their dictionary, meanwhile.
            return self._unpacked(columns, self._database.fetch(query, parameters))

    def unpack(self, column: Sequence[bytes], ids: Sequence[str]) -> Sequence[bytes]:
        """One column of the records `ids`."""
        by_dictionary = defaultdict(list)
        for place, data in enumerate(column):
            if is_packed(data):
                by_dictionary[dictionary_of(data)].append(place)
        plain = list(column)
        for number, places in by_dictionary.items():
            found = self._unpack_frames(number, [column[place] for place in places])
            for place, data in zip(places, found, strict=True):
                if not data:
                    raise UnpackingError(
                        f"The record {ids[place]} cannot be unpacked. The store at "
                        f"{self._database} is damaged: run `gateway verify`, and restore a backup."
                    )
                plain[place] = data
        return plain

    def packed(self, rows: Sequence[StoredRecord]) -> list[tuple[Any, ...]]:
        """The rows as they are to be written, in the present transaction."""
        by_source = defaultdict(list)
        for row in rows:
            by_source[row.source].append(row)
        written: list[tuple[Any, ...]] = []
        for source, some in by_source.items():
            if len(live := [row for row in some if not row.deleted]) >= _FEWEST_TO_START_TRAINING:
                self.train(source, live)
            # Column by column, so that one dictionary at a time is in the processor's cache.
            columns: list[Sequence[Any]] = list(zip(*some, strict=True))
            for place, pack in enumerate(self.packers(source), -len(PARTS)):
                columns[place] = list(map(pack, columns[place]))
            written += zip(*columns, strict=True)
        return sorted(written)

    def packers(self, source: str) -> list[Callable[[Any], bytes]]:
        """One for each of `PARTS`, good until the present transaction ends."""
        in_use = self.dictionaries.in_use(source)
        return [self._packer(in_use.get(part)) for part in PARTS]

    def train(self, source: str, arriving: Sequence[StoredRecord] = ()) -> None:
        """Give a source the dictionaries that it lacks, if it has records enough."""
        with self._database.writing():
            in_use = self.dictionaries.in_use(source)
            if lacking := [part for part in PARTS if part not in in_use]:
                sample = self._sample(source, arriving)
                for part in lacking if sample else ():
                    self.dictionaries.train(source, part, {r.id: getattr(r, part) for r in sample})

    def _sample(self, source: str, arriving: Sequence[StoredRecord]) -> Sequence[StoredRecord]:
        if (wanted := SAMPLE - len(arriving)) <= 0:
            return arriving[:SAMPLE]
        latest = "FROM records WHERE source = ? AND deleted = 0 ORDER BY change DESC LIMIT ?"
        if len(self._database.fetch(f"SELECT change {latest}", (source, wanted))) < wanted:
            return ()
        try:
            query = f"SELECT {', '.join(StoredRecord._fields)} {latest}"
            return [*arriving, *self.records(query, (source, wanted))]
        except UnpackingError:
            return ()

    def _packer(self, number: int | None) -> Pack:
        # The copy in memory is not enough: others will need the stored one to unpack the rows.
        dictionaries = self.dictionaries
        dictionary = dictionaries.get(number) if number and dictionaries.is_sound(number) else None
        if dictionary is None:
            return _left_plain
        compress = ZstdCompressor(dict_data=dictionary, write_checksum=True).compress
        return lambda data: data and compress(data)

    def _unpacked(self, columns: Sequence[str], rows: list[Any]) -> list[Any]:
        places = [at for at, name in enumerate(columns[: len(rows and rows[0])]) if name in PARTS]
        if not any(is_packed(row[place]) for place in places for row in rows):
            return rows
        turned: list[Sequence[Any]] = list(zip(*rows, strict=True))
        for place in places:
            turned[place] = self.unpack(turned[place], turned[columns.index("id")])
        return list(zip(*turned, strict=True))

    def _unpack_frames(self, number: int, frames: list[bytes]) -> list[bytes]:
        """What cannot be unpacked comes back empty, as no frame's content is."""
        dictionary = self.dictionaries.get(number) if number else None
        if number and dictionary is None:
            return [b""] * len(frames)
        # A decompressor must not be shared by threads, and a new one costs little.
        decompressor = ZstdDecompressor(dict_data=dictionary)
        if _IN_ONE_CALL and len(frames) > 1:
            # This gives up the interpreter once, and not for each frame.
            with suppress(*_BROKEN):
                found = decompressor.multi_decompress_to_buffer([*frames])
                return [found[place].tobytes() for place in range(len(frames))]
        return [_unpack_frame(decompressor, frame) for frame in frames]


def _unpack_frame(decompressor: ZstdDecompressor, frame: bytes) -> bytes:
    try:
        return decompressor.decompress(frame)
    except _BROKEN:
        return b""


def _left_plain(data: bytes) -> bytes:
    return ZstdCompressor(write_checksum=True).compress(data) if is_packed(data) else data
