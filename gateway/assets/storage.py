"""`Storage`: what the asset store needs of a folder or a bucket."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple, Protocol
from urllib.parse import unquote, urlsplit

from gateway.assets.errors import AssetError
from gateway.assets.folder import FolderStorage


class Storage(Protocol):
    """Whole objects under keys such as ``sha256/ab/cd/abcd…``. A failure is an `OSError`."""

    @property
    def incoming(self) -> Path:
        """A local folder, perhaps not yet made, in which to write what is then `put`."""

    def put(self, key: str, draft: Path) -> None:
        """Keep a file from `incoming`, whole and durably or not at all. It may be moved."""

    def open(self, key: str) -> BinaryIO:
        """A stream that can seek. `FileNotFoundError` if there is no such object."""

    def path(self, key: str) -> Path | None:
        """Where the object would lie on this machine, if the storage is a folder."""

    def missing(self, keys: Iterable[str]) -> list[str]:
        """Those of `keys` that name no object."""

    def remove(self, key: str) -> None:
        """It is no error if there is no such object."""

    def walk(self, folder: str) -> Iterator[tuple[str, float]]:
        """The key of each object beneath `folder`, and when it was written."""


class Asset(NamedTuple):
    sha256: str
    size: int


def open_storage(location: str, home: Path) -> Storage:
    """`location` is a folder, which may be relative to the home, or an ``s3://`` URL."""
    if location.startswith("s3://"):
        try:
            from gateway.assets.s3 import S3Storage
        except ImportError:
            raise AssetError("S3 storage needs a library: pip install 'oai-gateway[s3]'") from None
        return S3Storage(location, home / "assets" / "incoming")
    if location.startswith("file://"):
        return FolderStorage(Path(unquote(urlsplit(location).path)))
    if "://" in location:
        scheme = location.partition(":")[0]
        raise AssetError(f"Files cannot be kept at a {scheme}: address. Give a folder or s3://.")
    return FolderStorage(home / Path(location).expanduser())
