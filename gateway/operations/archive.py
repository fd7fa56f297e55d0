"""The backup file: a zip archive that does not depend on the kind of database.

manifest.json   a `Manifest`
tables/NAME     the table's frames, each after its length in eight bytes
home/PATH       the files of the home
assets/SHA256   the bytes of deposited files
"""

import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path, PurePosixPath
from typing import BinaryIO

import msgspec

from gateway.assets.errors import ChecksumError
from gateway.assets.store import Assets
from gateway.operations.archived_assets import ArchivedAssets, members, read_through, write_assets
from gateway.store.copying import Frame, Layout
from gateway.store.migrate import FORMAT, is_newer
from schemas import GatewayError

_LAYOUT = 1
"""The version of the archive's own layout."""

_MANIFEST = "manifest.json"
_LENGTH_BYTES = 8
# No row of either database can be longer than a gigabyte.
_LARGEST_FRAME = 2**31
_LARGEST_FILE = 64 * 2**20
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RuntimeError, OSError)


class BackupError(GatewayError):
    """A backup cannot be made, read or restored."""


class _Versions(msgspec.Struct, frozen=True, kw_only=True):
    """The part of a manifest that every release can read."""

    layout: int
    format: str
    release: str


class StoredTable(msgspec.Struct, frozen=True):
    layout: Layout
    rows: int
    sha256: str


class Manifest(_Versions, frozen=True, kw_only=True):
    made: int
    """Seconds since 1970."""
    tables: list[StoredTable]
    files: dict[str, str]
    """The SHA-256 of each file, by its path in the home."""
    assets: ArchivedAssets = ArchivedAssets()

    @property
    def counts(self) -> dict[str, int]:
        return {each.layout.name: each.rows for each in self.tables}


class BackupWriter:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._tables: list[StoredTable] = []
        self._files: dict[str, str] = {}
        self._assets = ArchivedAssets()

    @classmethod
    @contextmanager
    def into(cls, file: BinaryIO) -> Iterator["BackupWriter"]:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            yield cls(archive)

    def add_table(self, layout: Layout, frames: Iterable[Frame]) -> None:
        digest, rows = sha256(), 0
        with self._archive.open(f"tables/{layout.name}", "w", force_zip64=True) as member:
            for frame in frames:
                member.write(len(frame.data).to_bytes(_LENGTH_BYTES))
                member.write(frame.data)
                digest.update(frame.data)
                rows += frame.rows
        self._tables.append(StoredTable(layout, rows, digest.hexdigest()))

    def add_file(self, name: str, path: Path) -> None:
        if path.stat().st_size > _LARGEST_FILE:
            raise BackupError(f"{path} is too large for a backup. Move it out of the home.")
        data = path.read_bytes()
        self._archive.writestr(f"home/{name}", data)
        self._files[name] = sha256(data).hexdigest()

    def add_assets(
        self, assets: Assets, digests: Iterable[str], on_progress: Callable[[int], object]
    ) -> None:
        self._assets = write_assets(self._archive, assets, digests, on_progress)

    def finish(self, release: str, made: int) -> Manifest:
        manifest = Manifest(
            layout=_LAYOUT,
            format=FORMAT,
            release=release,
            made=made,
            tables=self._tables,
            files=self._files,
            assets=self._assets,
        )
        self._archive.writestr(_MANIFEST, msgspec.json.format(msgspec.json.encode(manifest)))
        return manifest


class Backup:
    """A backup that is being read. Whatever is read is checked."""

    def __init__(self, path: Path, archive: zipfile.ZipFile) -> None:
        self._path = path
        self._archive = archive
        with _reading(path, "its manifest"):
            data = self._small(_MANIFEST)
            found = msgspec.json.decode(data, type=_Versions)
            if found.layout > _LAYOUT or is_newer(found.format):
                raise BackupError(
                    f"{path} was made by a newer release, {found.release}. Nothing was changed. "
                    "Upgrade oai-gateway to restore it."
                )
            self.manifest = msgspec.json.decode(data, type=Manifest)

    def check(self) -> None:
        """Read all of it."""
        self.files()
        for table in self.manifest.tables:
            for _ in self.frames(table):
                pass
        self.restore_assets(None)

    def restore_assets(self, assets: Assets | None) -> None:
        """Put the deposited files into `assets`, or only check them."""
        with _reading(self._path, "its deposited files"):
            for stream, checksums in members(self._archive, self.manifest.assets):
                (assets.add if assets else read_through)(stream, checksums)

    def frames(self, table: StoredTable) -> Iterator[bytes]:
        name, digest = table.layout.name, sha256()
        with (
            _reading(self._path, f"the table {name}"),
            self._archive.open(f"tables/{name}") as file,
        ):
            while length := int.from_bytes(file.read(_LENGTH_BYTES)):
                frame = file.read(min(length, _LARGEST_FRAME))
                digest.update(frame)
                yield frame
            if digest.hexdigest() != table.sha256:
                raise ValueError("it differs from its SHA-256")

    def files(self) -> dict[str, bytes]:
        files = {}
        for name, checksum in self.manifest.files.items():
            with _reading(self._path, f"the file {name}"):
                files[name] = self._small(f"home/{name}")
                if not _stays_inside(name):
                    raise ValueError("it would lie outside the home")
                if sha256(files[name]).hexdigest() != checksum:
                    raise ValueError("it differs from its SHA-256")
        return files

    def _small(self, member: str) -> bytes:
        with self._archive.open(member) as file:
            return file.read(_LARGEST_FILE)


@contextmanager
def opened_backup(path: Path) -> Iterator[Backup]:
    with path.open("rb") as file:
        with _reading(path, "its list of contents"):
            archive = zipfile.ZipFile(file)
        with archive:
            yield Backup(path, archive)


@contextmanager
def _reading(path: Path, part: str) -> Iterator[None]:
    try:
        yield
    except (*_BROKEN, msgspec.DecodeError, ChecksumError) as error:
        raise BackupError(
            f"{path} is damaged, or is no backup: {part} cannot be read ({error}). "
            "Nothing was restored. Use another copy, or an earlier backup."
        ) from error


def _stays_inside(name: str) -> bool:
    path = PurePosixPath(name)
    steps_are_plain = all(step != ".." and not {"\\", ":"} & set(step) for step in path.parts)
    return bool(path.parts) and steps_are_plain and not path.is_absolute()
