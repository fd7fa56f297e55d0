"""Listing folders, archives and compressed files, with limits on their expansion."""

import bz2
import gzip
import lzma
import os
import re
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import BinaryIO, NamedTuple, NoReturn, cast

from crosswalks.readers.base import ReadError
from crosswalks.readers.streams import CHUNK_BYTES, chunks_of, stream_of

MAX_NESTING = 4
MAX_RATIO = 500
FREE_BYTES = 64 * 1024**2
MAX_EXPANDED_BYTES = 256 * 1024**3
MAX_SPOOLED_BYTES = 8 * 1024**3
MAX_MEMBERS = 1_000_000

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, tarfile.TarError)
"""What reading a damaged, cut or forbidden file raises."""

_JUNK = re.compile(
    r"\..*[^.]|~\$.*|.*~|__MACOSX|@eaDir|\$RECYCLE\.BIN|thumbs\.db|desktop\.ini", re.I
)
_UTF8_NAME = 0x800
_DIGITS = re.compile(r"([0-9]{1,18})")


class Member(NamedTuple):
    """A file in a folder or an archive."""

    path: str
    """Relative to the folder or archive, with forward slashes."""
    size: int
    open: Callable[[], BinaryIO]


class Expansion:
    """Weighs all that is unpacked from one file, at any depth, against what was read of it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.packed = 0
        self.unpacked = 0

    def add(self, size: int) -> None:
        self.unpacked += size
        if self.exceeded:
            raise ReadError(
                f"{self.name} expands to more than {MAX_RATIO} times its size or "
                f"{MAX_EXPANDED_BYTES >> 30} GiB, which is the limit. If you trust it, "
                "unpack it yourself and give the files."
            )

    @property
    def exceeded(self) -> bool:
        return self.unpacked > min(FREE_BYTES + MAX_RATIO * self.packed, MAX_EXPANDED_BYTES)

    @contextmanager
    def watch(self, stream: BinaryIO) -> Iterator[BinaryIO]:
        """`stream`, with what is read from it counted as unpacked.

        Damage reads as the end and is raised afterwards, so the records before it are kept.
        """
        damage: list[Exception] = []

        def chunks() -> Iterator[bytes]:
            try:
                for chunk in chunks_of(stream):
                    self.add(len(chunk))
                    yield chunk
            except DAMAGE as error:
                damage.append(error)

        try:
            yield stream_of(chunks())
        except ReadError:
            if not damage:
                raise
        if damage:
            raise damage[0]


def decompressor(head: bytes) -> Callable[..., object] | None:
    """What opens a stream that begins with `head`, if it is compressed."""
    if head.startswith(b"\x1f\x8b"):
        return gzip.open
    if head.startswith(b"BZh") and head[4:10] == b"1AY&SY":
        return bz2.open
    return lzma.open if head.startswith(b"\xfd7zXZ\0") else None


def is_zip(head: bytes) -> bool:
    return head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_tar(head: bytes) -> bool:
    return head[257:263] in (b"ustar\0", b"ustar ") and b"\0" in head[:157]


@contextmanager
def seekable(stream: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """A temporary copy of `stream`, for archives that can only be read by seeking."""
    with TemporaryFile() as copy:
        while chunk := stream.read(CHUNK_BYTES):
            copy.write(chunk)
            if copy.tell() > MAX_SPOOLED_BYTES:
                raise ReadError(
                    f"{name} is over {MAX_SPOOLED_BYTES >> 30} GiB, the limit for an archive that "
                    "is piped or packed in another. Unpack it and give the files."
                )
        copy.seek(0)
        yield cast(BinaryIO, copy)


def folder_members(folder: Path, on_error: Callable[[OSError], None]) -> list[Member]:
    """The files in and beneath `folder`. Each linked folder is entered once."""
    members = []
    seen = {folder.resolve()}
    for parent, folders, files in os.walk(folder, onerror=on_error, followlinks=True):
        for name in sorted(folders):
            target = Path(parent, name).resolve()
            if _JUNK.fullmatch(name) or target in seen:
                folders.remove(name)
            else:
                seen.add(target)
        for path in (Path(parent, name) for name in files):
            # A dangling link is kept so that it is reported; a pipe or a device would block.
            if path.is_file() or not path.exists():
                size = path.stat().st_size if path.exists() else 0
                opener = cast(Callable[[], BinaryIO], partial(path.open, "rb"))
                members.append(Member(path.relative_to(folder).as_posix(), size, opener))
    return _in_order(members)


def zip_members(archive: zipfile.ZipFile, name: str, *, every: bool = False) -> list[Member]:
    """With `every`, hidden files are listed too, and a link refuses to be opened."""

    def open_member(info: zipfile.ZipInfo) -> BinaryIO:
        if every and stat.S_ISLNK(info.external_attr >> 16):
            _refuse_link(info.filename)
        try:
            return cast(BinaryIO, archive.open(info))
        except (RuntimeError, ValueError) as error:
            why = "it needs a password" if info.flag_bits & 1 else str(error)
            raise ReadError(
                f"{name}/{info.filename} cannot be unpacked: {why}. Unpack it with the program "
                "that made it and give the files."
            ) from None

    members = (
        Member(_zip_path(info), info.file_size, partial(open_member, info))
        for info in archive.infolist()
        if not info.filename.endswith(("/", "\\"))
    )
    return list(members) if every else _in_order(_limited(members, name))


def _zip_path(info: zipfile.ZipInfo) -> str:
    path = info.filename.replace("\\", "/")
    if not info.flag_bits & _UTF8_NAME:
        # Most programs write UTF-8, and many of them do not say so.
        with suppress(UnicodeError):
            return path.encode("cp437").decode()
    return path


def tar_members(archive: tarfile.TarFile, name: str, *, every: bool = False) -> list[Member]:
    """With `every`, hidden files are listed too, and a symbolic link refuses to be opened."""

    def open_member(info: tarfile.TarInfo) -> BinaryIO:
        # A hard link is how tar stores a file a second time.
        with suppress(KeyError, RecursionError):
            if not info.issym() and (file := archive.extractfile(info)):
                return cast(BinaryIO, file)
        _refuse_link(info.name)

    members = (
        Member(info.name.removeprefix("./"), info.size, partial(open_member, info))
        for info in archive
        if info.isfile() or (every and not info.isdir())
    )
    return list(members) if every else _in_order(_limited(members, name))


def _refuse_link(path: str) -> NoReturn:
    raise ReadError(f"{path!r} is a link, which could leave its package, so it is refused.")


def _limited(members: Iterable[Member], name: str) -> Iterator[Member]:
    for count, member in enumerate(members, 1):
        if count > MAX_MEMBERS:
            raise ReadError(f"{name} holds over {MAX_MEMBERS:,} files, the limit. Split it.")
        yield member


def _in_order(members: Iterable[Member]) -> list[Member]:
    """Without hidden files and system litter, and sorted so that page2 precedes page10."""
    wanted = (each for each in members if not is_junk(each.path))
    return sorted(wanted, key=lambda member: (natural_order(member.path), member.path))


def is_junk(path: str) -> bool:
    return any(map(_JUNK.fullmatch, path.split("/")))


def natural_order(path: str) -> list[int | str]:
    parts = _DIGITS.split(path.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]
