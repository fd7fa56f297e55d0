"""Reading items from files, folders, archives and pipes, with format detection."""

import io
import os
import re
import sys
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, cast

from crosswalks.packages.finding import Around, Surroundings, split_packages
from crosswalks.packages.folders import Folder, Found, Readers
from crosswalks.packages.model import item_of
from crosswalks.packages.trees import ArchiveTree, FolderTree, Opener, Tree
from crosswalks.readers import (
    Reader,
    ReadError,
    Reading,
    archives,
    detect_reader,
    reader_for,
    reader_names,
)
from crosswalks.readers.archival import refuse_archival
from crosswalks.readers.archives import Expansion, Member
from crosswalks.readers.decoding import codec_name, readable_head
from crosswalks.readers.streams import look_ahead
from schemas import Item

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


Source = str | os.PathLike[str] | BinaryIO
"""A file, a folder, ``-`` for standard input, or an open binary stream."""

_HEAD_BYTES = 64 * 1024
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_NOT_METADATA = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"GIF8": "an image",
    b"II*\0": "an image",
    b"Rar!": "a RAR archive; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
}


def _ignore(_: object) -> None:
    pass


def _raise(error: ReadError) -> None:
    raise error


def read_items(
    source: Source,
    format: str | None = None,
    encoding: str | None = None,
    *,
    name: str | None = None,
    record_path: str | None = None,
    notify: Callable[[str], None] = _ignore,
    on_error: Callable[[ReadError], None] = _raise,
    progress: Callable[[int], None] = _ignore,
) -> Iterator[Item]:
    """Every item in `source`, in order. Formats, encodings and packing are told by content.

    `name` stands for the source in positions and messages. `record_path` says where records lie
    in XML of no known kind. `notify` takes what the user should know. `on_error` takes the error
    of each file that cannot be read to its end, and reading goes on if it returns. `progress`
    takes the number of further bytes read, which add up to `source_size`.

    A `format` or `encoding` that does not exist is refused at once.
    """
    reading = Reading("", encoding, notify, record_path)
    found = read_packages(source, format, reading, name, on_error, progress, with_files=False)
    return (item_of(each) for each in found)


def read_packages(
    source: Source,
    format: str | None,
    reading: Reading,
    name: str | None = None,
    on_error: Callable[[ReadError], None] = _raise,
    progress: Callable[[int], None] = _ignore,
    *,
    with_files: bool = True,
) -> Found:
    """As `read_items`, but an item that has files comes as a `Package` with them."""
    # MARC has encodings of its own, which only its readers can judge.
    encoding = reading.encoding
    if encoding and not re.fullmatch(r"marc[-_ ]?8|ansel|iso[-_ ]?5426", encoding, re.IGNORECASE):
        codec_name(encoding)
    reader = reader_for(format) if format else None
    return _Walk(reader, reading, on_error, progress, with_files).source(source, name)


def source_size(source: Source) -> int | None:
    """The bytes that reading `source` will take, or None if that cannot be known."""
    if not isinstance(source, str | os.PathLike) or source == "-":
        return None
    try:
        if (path := Path(source)).is_dir():
            return sum(member.size for member in archives.folder_members(path, _ignore))
        return path.stat().st_size if path.is_file() else None
    except OSError:
        return None


class _Counted(io.RawIOBase):
    """A file that tells how much of it has been read."""

    def __init__(self, file: BinaryIO, count: Callable[[int], None]) -> None:
        self._file = file
        self._count = count

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return hasattr(self._file, "seekable") and self._file.seekable()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        try:
            return self._file.seek(offset, whence)
        except (ValueError, OverflowError) as error:  # A damaged archive points anywhere.
            raise OSError(str(error)) from None

    def readinto(self, buffer: "WriteableBuffer") -> int:
        target = memoryview(buffer)
        data = self._file.read(len(target))
        target[: len(data)] = data
        self._count(len(data))
        return len(data)


@dataclass(frozen=True, slots=True)
class _Walk:
    """One call of `read_items`, on its way down through folders and archives."""

    reader: Reader | None
    reading: Reading
    on_error: Callable[[ReadError], None]
    progress: Callable[[int], None]
    with_files: bool

    def source(self, source: Source, name: str | None) -> Found:
        if source == "-":
            # A thread that waits in the buffer holds its lock, and Python would abort at Ctrl-C.
            unbuffered = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
            source, name = cast(BinaryIO, unbuffered), name or "standard input"
        if not isinstance(source, str | os.PathLike):
            name = name or str(getattr(source, "name", "the input"))
            with self._reporting(name):
                yield from self._outermost(source, name, None, Surroundings.none)
            return
        path = Path(source)
        name = name or os.fsencode(path if path.name else path.resolve()).decode(errors="replace")
        with self._reporting(name):
            if path.is_dir():
                members = archives.folder_members(path, self._folder_error)
                yield from self._members(members, FolderTree(path), name, None, 0)
            else:
                around = partial(Surroundings, FolderTree(path.parent), {})
                with path.open("rb") as file:
                    yield from self._outermost(file, name, source_size(path), around)

    def _folder_error(self, error: OSError) -> None:
        self.on_error(_unreadable(str(error.filename), error))

    @contextmanager
    def _reporting(self, name: str, expansion: Expansion | None = None) -> Iterator[None]:
        """Hands a file's failure to the caller, unless it condemns the archive around it."""
        try:
            yield
        except (ReadError, *archives.DAMAGE) as error:
            if expansion and expansion.exceeded:
                raise
            self.on_error(error if isinstance(error, ReadError) else _unreadable(name, error))

    def _outermost(self, file: BinaryIO, name: str, size: int | None, around: Around) -> Found:
        expansion = Expansion(name)
        left = sys.maxsize if size is None else size

        def count(length: int) -> None:
            nonlocal left
            # An archive's parts can be read twice, which must not count twice.
            length = min(length, left)
            left -= length
            expansion.packed += length
            self.progress(length)

        try:
            counted = io.BufferedReader(_Counted(file, count))
            yield from self._file(counted, name, expansion, 0, around)
        finally:
            if size:
                self.progress(left)

    def _file(
        self, file: BinaryIO, name: str, expansion: Expansion, depth: int, around: Around
    ) -> Found:
        start = file.tell() if file.seekable() else None
        head, stream = look_ahead(file, _HEAD_BYTES)
        decompress = archives.decompressor(head)
        if not (decompress or archives.is_zip(head) or archives.is_tar(head)):
            yield from self._split(self._reader(head, name), stream, head, name, around)
            return
        if depth >= archives.MAX_NESTING:
            raise ReadError(
                f"{name} is packed more than {archives.MAX_NESTING} levels deep, which is the "
                "limit. Unpack it and give the files."
            )
        with ExitStack() as stack:
            if decompress:
                unpacked = stack.enter_context(cast(Any, decompress(stream)))
                watched = stack.enter_context(expansion.watch(unpacked))
                yield from self._file(watched, name, expansion, depth + 1, around)
                return
            if start is None:
                file = stack.enter_context(archives.seekable(stream, name))
            file.seek(start or 0)
            if archives.is_zip(head):
                yield from self._zip(file, name, expansion, depth + 1, around)
            else:
                with tarfile.open(fileobj=file, mode="r:") as tar:
                    members = archives.tar_members(tar, name)
                    every = partial(archives.tar_members, tar, name, every=True)
                    tree = ArchiveTree.of(every, expansion)
                    yield from self._members(members, tree, name, expansion, depth + 1)

    def _split(
        self, reader: Reader, file: BinaryIO, head: bytes, name: str, around: Around
    ) -> Found:
        reading = replace(self.reading, name=name)
        if self.with_files:
            return split_packages(reader, file, head, reading, around)
        return reader.split(file, reading)

    def _zip(
        self, file: BinaryIO, name: str, expansion: Expansion, depth: int, around: Around
    ) -> Found:
        try:
            archive = zipfile.ZipFile(file)
        except (ValueError, NotImplementedError) as error:
            raise _unreadable(name, error) from None
        with archive:
            members = archives.zip_members(archive, name)
            paths = {member.path for member in members}
            if workbook := _workbook_format(archive, paths):
                expansion.packed = max(expansion.packed, file.seek(0, os.SEEK_END))
                expansion.add(sum(member.size for member in members))
                file.seek(0)
                yield from self._split(reader_for(workbook), file, b"", name, around)
            elif "[Content_Types].xml" in paths or {"mimetype", "content.xml"} <= paths:
                raise ReadError(f"{name} is an office document. Save its table as .xlsx or CSV.")
            else:
                every = partial(archives.zip_members, archive, name, every=True)
                tree = ArchiveTree.of(every, expansion)
                yield from self._members(members, tree, name, expansion, depth)

    def _members(
        self, members: list[Member], tree: Tree, name: str, expansion: Expansion | None, depth: int
    ) -> Found:
        refuse_archival((member.path for member in members), name)
        quiet = replace(self, reading=replace(self.reading, notify=_ignore), with_files=True)

        def quietly(opener: Opener, name: str, around: Around) -> Found:
            with opener() as file:
                yield from quiet._file(file, name, expansion or Expansion(name), depth, around)

        def guarded(name: str, found: Found) -> Found:
            with self._reporting(name, expansion):
                yield from found

        member = partial(self._member, name, expansion, depth)
        folder = Folder(members, tree, name, Readers(member, quietly, guarded), self.with_files)
        if not self.with_files:
            self._pass_over(folder.content, name, "the content of Simple Archive items")
        self._pass_over(folder.companions, name, "documents and media")
        if expansion is None:
            self.progress(folder.bytes_not_walked)
        if folder.is_empty:
            raise ReadError(f"{name} holds no files to read. Check that it is the right one.")
        yield from folder.records()

    def _member(
        self, parent: str, expansion: Expansion | None, depth: int, member: Member, around: Around
    ) -> Found:
        name = f"{parent}/{member.path.encode(errors='replace').decode()}"
        with self._reporting(name, expansion), member.open() as file:
            if not member.size:
                self.reading.notify(f"{name} is empty.")
            elif expansion is None:
                yield from self._outermost(file, name, member.size, around)
            else:
                with expansion.watch(file) as watched:
                    yield from self._file(watched, name, expansion, depth, around)

    def _pass_over(self, members: list[Member], name: str, kind: str) -> None:
        if members:
            examples = ", ".join(member.path for member in members[:3])
            more = f" and {len(members) - 3:,} more" if len(members) > 3 else ""
            self.reading.notify(f"{name}: passed over {kind}: {examples}{more}.")

    def _reader(self, head: bytes, name: str) -> Reader:
        text = readable_head(head)
        if len(head) < _HEAD_BYTES and not text.strip():
            raise ReadError(f"{name} is empty. Check the export or the download that made it.")
        if self.reader:
            return self.reader
        if head.startswith(_OLD_OFFICE):
            return reader_for("xls")
        for signature, kind in _NOT_METADATA.items():
            if head.startswith(signature):
                raise ReadError(f"{name} cannot be read as records: it is {kind}.")
        if reader := detect_reader(text):
            return reader
        raise ReadError(
            f"{name} is in no format that is recognised; it begins "
            f"{text[:40].decode(errors='replace')!r}. If it is one of "
            f"{', '.join(reader_names())}, name it with --format."
        )


def _workbook_format(archive: zipfile.ZipFile, paths: set[str]) -> str | None:
    if {"mimetype", "content.xml"} <= paths:
        with archive.open("mimetype") as media_type:
            return "ods" if b"spreadsheet" in media_type.read(100) else None
    return "xlsx" if "xl/workbook.xml" in paths else None


def _unreadable(name: str, error: BaseException) -> ReadError:
    if isinstance(error, FileNotFoundError):
        return ReadError(f"There is no file or folder {name}. Check the name.")
    if isinstance(error, OSError) and error.strerror:
        return ReadError(f"{name} cannot be read: {error.strerror}.")
    return ReadError(
        f"{name} is damaged or cut off ({error}), so it was not read to its end. "
        "Get a fresh copy and run the command again."
    )
