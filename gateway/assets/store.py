"""`Assets`: bytes by SHA-256, with what is derived from them and each record's manifest."""

import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, BinaryIO
from uuid import uuid4

from gateway.assets.checksums import Checksums
from gateway.assets.copies import LocalCopies
from gateway.assets.errors import AssetError
from gateway.assets.storage import Asset, Storage

CHUNK = 2**20

_DIGEST = re.compile(r"[0-9a-f]{64}")
_SUFFIX = re.compile(r"\.[A-Za-z0-9]{1,10}\Z")


def asset_key(sha256: str) -> str:
    if not _DIGEST.fullmatch(sha256):
        raise AssetError(f"{sha256!r} is not a SHA-256.")
    return f"sha256/{sha256[:2]}/{sha256}"


def derived_key(sha256: str, name: str = "") -> str:
    """Where to keep something made from an asset. It is removed with the asset."""
    return f"derived/{asset_key(sha256).removeprefix('sha256/')}/{name}".rstrip("/")


def manifest_key(record_id: str) -> str:
    return f"records/{record_id[:2]}/{record_id}.json"


class Assets:
    """An asset is written aside, synced and renamed, so one that exists is whole."""

    def __init__(self, storage: Storage) -> None:
        self.storage = storage
        self._copies = LocalCopies()

    def add(self, stream: IO[bytes], checksums: Checksums | None = None) -> Asset:
        """Keep the rest of `stream`, unless it fails its `checksums`."""
        with self.receiving(stream, checksums or Checksums("The file", {})) as (asset, _):
            return asset

    @contextmanager
    def receiving(
        self, stream: IO[bytes], checksums: Checksums, name: str = ""
    ) -> Iterator[tuple[Asset, Path]]:
        """Like `add`, but the block can first look at a local copy with the suffix of `name`."""
        with self.draft(name) as draft:
            with draft.open("wb", buffering=0) as file:
                while data := stream.read(CHUNK):
                    checksums.update(data)
                    with self._keeping():
                        _write_all(file, data)
            checksums.check()
            yield Asset(checksums.sha256, checksums.size), draft
            # Written even if it is there already, which mends a damaged copy.
            self.put(asset_key(checksums.sha256), draft)

    def open(self, sha256: str) -> BinaryIO:
        try:
            return self.storage.open(asset_key(sha256))
        except FileNotFoundError:
            raise AssetError(
                f"The asset {sha256} is missing from {self.storage}. Check the setting asset_url, "
                "or deposit the same file again."
            ) from None
        except OSError as error:
            raise AssetError(f"Cannot read from {self.storage}: {_cause(error)}.") from error

    def copy(self, sha256: str, output: IO[bytes]) -> None:
        """Write an asset out. If it turns out to be damaged, that is an `AssetError`."""
        checksums = Checksums(sha256, {})
        with self.open(sha256) as stream:
            while data := stream.read(CHUNK):
                checksums.update(data)
                output.write(data)
        if checksums.sha256 != sha256:
            raise AssetError(
                f"The asset {sha256} in {self.storage} is damaged. Deposit the same file again."
            )

    @contextmanager
    def local(self, sha256: str) -> Iterator[Path]:
        """The asset as a file on this machine, for reading during the block."""
        self.open(sha256).close()  # Another machine may have erased it.
        if path := self.storage.path(asset_key(sha256)):
            yield path
        else:
            with self._copies.using(sha256, lambda: self._fetched(sha256)) as copy:
                yield copy

    @contextmanager
    def _fetched(self, sha256: str) -> Iterator[Path]:
        with self.draft() as draft:
            with self.open(sha256) as stream, self._keeping(), draft.open("wb") as file:
                shutil.copyfileobj(stream, file, CHUNK)
            yield draft

    def missing(self, digests: Iterable[str]) -> list[str]:
        with self._keeping():
            return [key.rpartition("/")[2] for key in self.storage.missing(map(asset_key, digests))]

    def remove(self, sha256: str) -> None:
        """Remove an asset and all that was derived from it."""
        self._copies.discard(sha256)
        with self._keeping():
            for key, _ in list(self.storage.walk(derived_key(sha256))):
                self.storage.remove(key)
            self.storage.remove(asset_key(sha256))

    def read(self, key: str) -> bytes | None:
        """A small object, such as a derivative or a manifest; None if there is none."""
        try:
            with self.storage.open(key) as stream:
                return stream.read()
        except FileNotFoundError:
            return None

    def write(self, key: str, data: bytes) -> None:
        with self.draft() as draft:
            with self._keeping():
                draft.write_bytes(data)
            self.put(key, draft)

    def put(self, key: str, draft: Path) -> None:
        """Keep a file that was written at a path from `draft`."""
        with self._keeping():
            self.storage.put(key, draft)

    @contextmanager
    def draft(self, name: str = "") -> Iterator[Path]:
        """An unused local path with the suffix of `name`. What is left there is removed."""
        suffix = _SUFFIX.search(name)
        path = self.storage.incoming / f"{uuid4().hex}{suffix[0] if suffix else ''}"
        with self._keeping():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.touch()
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    @contextmanager
    def _keeping(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise AssetError(
                f"Cannot keep files in {self.storage}: {_cause(error)}. "
                "Make room or mend the cause, then try again."
            ) from error


def _write_all(file: BinaryIO, data: bytes) -> None:
    """A disk that is filling up takes part of a write, and refuses only the next."""
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]


def _cause(error: OSError) -> str:
    return str(error.strerror or error).rstrip(".")
