"""Deposited files in a backup. Each asset is the member ``assets/SHA256``, streamed both ways."""

import time
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import IO

import msgspec

from gateway.assets.checksums import Checksums
from gateway.assets.errors import AssetError
from gateway.assets.store import CHUNK, Assets

_FOLDER = "assets/"


class ArchivedAssets(msgspec.Struct, frozen=True):
    count: int = 0
    size: int = 0
    lost: tuple[str, ...] = ()
    """Those that were missing or damaged when the backup was made."""


def write_assets(
    archive: zipfile.ZipFile,
    assets: Assets,
    digests: Iterable[str],
    on_progress: Callable[[int], object],
) -> ArchivedAssets:
    """One lost file must not cost the library its backup of all the others."""
    count, size, lost = 0, 0, []
    for digest in digests:
        # Not compressed: nearly all documents are already.
        member = zipfile.ZipInfo(_FOLDER + digest, time.gmtime()[:6])
        try:
            with archive.open(member, "w", force_zip64=True) as output:
                assets.copy(digest, output)
        except AssetError:
            lost.append(digest)
        else:
            count, size = count + 1, size + member.file_size
        on_progress(count)
    return ArchivedAssets(count, size, tuple(lost))


def members(
    archive: zipfile.ZipFile, listed: ArchivedAssets
) -> Iterator[tuple[IO[bytes], Checksums]]:
    """Each sound asset as a stream, and what it must add up to."""
    names = (name for name in archive.namelist() if name.startswith(_FOLDER))
    digests = sorted({name.removeprefix(_FOLDER) for name in names}.difference(listed.lost))
    if len(digests) != listed.count:
        raise ValueError(f"there are {len(digests)}, not {listed.count}")
    for digest in digests:
        with archive.open(_FOLDER + digest) as stream:
            yield stream, Checksums(digest, {"sha256": digest})


def read_through(stream: IO[bytes], checksums: Checksums) -> None:
    while data := stream.read(CHUNK):
        checksums.update(data)
    checksums.check()
