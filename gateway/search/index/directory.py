"""The index's directory on disk, which the processes of one machine share.

    index/position.json   which generation is current, and how far it has followed the store
    index/<generation>/   tantivy's files; a rebuild makes a new generation beside the old

The position is written after each commit, so it is never ahead of the index, and replaying
from it is harmless.
"""

import json
import secrets
import shutil
import time
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import msgspec
from filelock import BaseFileLock, FileLock
from tantivy import Filter, Index, TextAnalyzerBuilder, Tokenizer

from gateway.search.index.schema import FORMAT, SCHEMA, SORT_KEY, filing
from gateway.store import Store
from gateway.system.atomic_files import replacing
from schemas import AttributeSchema, GatewayError

_HEARTBEAT_SECONDS = 5
_SEGMENT_PARTS = ("idx", "pos", "term", "fast", "fieldnorm", "store")


class IndexUnavailableError(GatewayError):
    """The index is still being built, or cannot be written."""


class Position(msgspec.Struct, frozen=True):
    """How far one generation has followed which store."""

    generation: str
    identity: str
    format: int
    change: int = 0
    last: tuple[str, int, int] = ("", 0, 0)
    """The id, change number and datestamp of the last record indexed."""
    opstamp: int = 0
    """Tantivy's number for the commit. If the index has another, it holds more than is noted."""
    plan: dict[str, tuple[str, bool]] = {}
    """How each attribute met so far was filed."""

    def follows(self, store: Store) -> bool:
        """Whether the store has been through all that is indexed. A restored one has not."""
        state = store.changes.state()
        if self.identity != state.identity or self.change > state.change:
            return False
        record_id, change, datestamp = self.last
        row = store.records.many([record_id], original=False).get(record_id)
        if row is None:
            return not record_id
        return row.change > change or (row.change, row.datestamp) == (change, datestamp)

    def fits(self, attributes: AttributeSchema) -> bool:
        return all(filing(attributes, each) == filed for each, filed in self.plan.items())


_decode_position = msgspec.json.Decoder(Position).decode


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._position = path / "position.json"
        self._busy = path / "busy"
        self._wanted = path / "commit-wanted"

    def lock(self, name: str) -> BaseFileLock:
        """A lock that shuts out other threads and processes, and dies with its holder."""
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        return FileLock(self.path / f"{name}.lock")

    def position(self) -> Position | None:
        """None if there is no index that this release can read."""
        try:
            position = _decode_position(self._position.read_bytes())
        except (OSError, msgspec.DecodeError, UnicodeDecodeError):
            return None
        return position if position.format == FORMAT else None

    def save(self, position: Position) -> None:
        """Only the holder of the write lock may."""
        with replacing(self._position) as file:
            file.write(msgspec.json.encode(position))

    def discard(self, generation: str) -> None:
        """Stop using a generation, unless it has been replaced already."""
        with self.lock("write"):
            if (position := self.position()) and position.generation == generation:
                self._position.unlink(missing_ok=True)

    def create(self, identity: str) -> Position:
        generation = secrets.token_hex(6)
        (self.path / generation).mkdir(mode=0o700, parents=True)
        Index(SCHEMA, str(self.path / generation))
        return Position(generation, identity, FORMAT)

    def open(self, generation: str, *, to_write: bool = False) -> Index:
        index = Index.open(str(self.path / generation))
        if index.schema != SCHEMA:
            raise ValueError("its fields are not those of this release")
        index.config_reader("manual")
        whole = TextAnalyzerBuilder(Tokenizer.raw()).build()
        index.register_fast_field_tokenizer(SORT_KEY, whole)
        # A text column is always indexed too, at some cost, unless its tokenizer finds nothing.
        nothing = TextAnalyzerBuilder(Tokenizer.raw()).filter(Filter.remove_long(1)).build()
        index.register_tokenizer(SORT_KEY, nothing if to_write else whole)
        return index

    def remove_all_but(self, generation: str | None) -> None:
        """What cannot be removed yet, because Windows has it open, goes the next time."""
        for entry in self.path.iterdir():
            if entry.is_dir() and entry.name != generation:
                shutil.rmtree(entry, ignore_errors=True)

    def damage(self, generation: str) -> list[str]:
        """The files of a generation that are missing, or differ from their checksums."""
        folder = self.path / generation
        try:
            before = set(_segment_files(folder))
            broken = {name for name in before if not _is_whole(folder / name)}
            # A merge may have taken files away meanwhile.
            if broken := broken.intersection(_segment_files(folder)):
                return sorted(broken)
            self.open(generation)
        except (OSError, ValueError, LookupError, TypeError):
            return ["meta.json"]
        return []

    def set_busy(self, busy: bool) -> None:
        """Tell readers that a long job is being indexed, so that they do not wait for it."""
        with suppress(OSError):
            self._busy.touch() if busy else self._busy.unlink()

    def is_busy(self) -> bool:
        try:
            return abs(time.time() - self._busy.stat().st_mtime) < _HEARTBEAT_SECONDS
        except OSError:
            return False

    def want_commit(self) -> None:
        """Ask whoever is writing to commit soon."""
        self._wanted.touch()

    def commit_is_wanted(self) -> bool:
        try:
            self._wanted.unlink()
        except OSError:
            return False
        return True


def _segment_files(folder: Path) -> Iterator[str]:
    for segment in json.loads((folder / "meta.json").read_bytes())["segments"]:
        stem = segment["segment_id"].replace("-", "")
        yield from (f"{stem}.{part}" for part in _SEGMENT_PARTS)
        if segment["deletes"]:
            yield f"{stem}.{segment['deletes']['opstamp']}.del"


def _is_whole(path: Path) -> bool:
    """Tantivy ends each file with a JSON footer, the footer's length and a magic number."""
    try:
        with path.open("rb") as file:
            file.seek(-8, 2)
            length = int.from_bytes(file.read(4), "little")
            left = file.seek(-8 - length, 2)
            expected, checksum = json.loads(file.read(length))["crc"], 0
            file.seek(0)
            while chunk := file.read(min(left, 1 << 20)):
                checksum, left = zlib.crc32(chunk, checksum), left - len(chunk)
    except (OSError, ValueError, LookupError, TypeError):
        return False
    return bool(checksum == expected)


def is_tantivy_failure(error: BaseException) -> bool:
    """Tantivy reports a broken file as a ValueError, or as a panic that has no class to import."""
    return isinstance(error, ValueError) or type(error).__name__ == "PanicException"
