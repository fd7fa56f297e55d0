"""`Tree`: the files of a folder or an archive, from which no path or link leads out."""

import os
import posixpath
import re
import unicodedata
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property, partial
from itertools import takewhile
from pathlib import Path
from typing import BinaryIO, cast

from crosswalks.readers.archives import DAMAGE, Expansion, Member
from crosswalks.readers.base import MAX_RECORD_BYTES, ReadError
from crosswalks.readers.streams import chunks_of, stream_of

Opener = Callable[[], BinaryIO]

_ABSOLUTE = re.compile(r"/|~/|[A-Za-z]:/|file:", re.IGNORECASE)


class PackageError(ReadError):
    """A package is incomplete, damaged or unsafe, so none of it is to be taken."""


def is_absolute(path: str) -> bool:
    return bool(_ABSOLUTE.match(path.replace("\\", "/")))


def normal(path: str) -> str:
    return unicodedata.normalize("NFC", posixpath.normpath(path.replace("\\", "/")))


def read_whole(opener: Opener, name: str, limit: int = MAX_RECORD_BYTES) -> bytes:
    with opener() as stream:
        data = stream.read(limit + 1)
    if len(data) > limit:
        raise PackageError(f"{name} is over the limit of {limit >> 20} MiB.")
    return data


class Tree(ABC):
    """Paths have forward slashes. They match in any Unicode form, and failing that in any case."""

    def __init__(self, prefix: str, claimed: set[str]) -> None:
        self.prefix = prefix
        """Where this lies in the outermost tree: nothing, or a folder and a slash."""
        self.claimed = claimed
        """The outermost tree's files that have been asked for, and so belong to a package."""

    @abstractmethod
    def within(self, folder: str) -> "Tree":
        """The tree of one of its folders."""

    @abstractmethod
    def paths(self) -> list[str]:
        """Every file and link, hidden ones too."""

    @abstractmethod
    def _locate(self, path: str) -> Member | None:
        """Given a path that is normal and stays inside."""

    def find(self, path: str) -> Member | None:
        """The file, if it is there. Raises `PackageError` if the path leads out."""
        cleaned = normal(path)
        if is_absolute(path) or cleaned.partition("/")[0] == ".." or "\0" in path:
            raise PackageError(f"The path {path!r} leaves its package, so it is refused.")
        if member := self._locate(cleaned):
            self.claimed.add(normal(self.prefix + member.path))
        return member

    def answers_to(self, path: str) -> bool:
        """Whether a relative path names something, even if by leading out."""
        try:
            return not is_absolute(path) and self.find(path) is not None
        except PackageError:
            return True

    def opener(self, path: str) -> Opener:
        """What opens a file. Any fault is raised only then, always as a `PackageError`."""
        self.answers_to(path)
        return lambda: stream_of(self._chunks(path))

    def read(self, path: str, limit: int = MAX_RECORD_BYTES) -> bytes:
        return read_whole(self.opener(path), path, limit)

    def _chunks(self, path: str) -> Iterator[bytes]:
        try:
            if (member := self.find(path)) is None:
                raise PackageError(
                    f"The file {path!r} is missing from the package. Add it, or import the "
                    "description alone with --no-files."
                )
            with member.open() as stream:
                yield from chunks_of(stream)
        except DAMAGE as error:
            cause = getattr(error, "strerror", None) or error
            raise PackageError(f"The file {path!r} cannot be read: {cause}.") from None
        except ReadError as error:
            raise PackageError(str(error)) from None


class FolderTree(Tree):
    def __init__(self, root: Path, prefix: str = "", claimed: set[str] | None = None) -> None:
        super().__init__(prefix, set() if claimed is None else claimed)
        self._root = root
        self._listings: dict[Path, dict[str, str]] = {}

    def within(self, folder: str) -> Tree:
        if not folder:
            return self
        return FolderTree(self._root / folder, f"{self.prefix}{folder}/", self.claimed)

    def paths(self) -> list[str]:
        found = []
        for parent, folders, files in os.walk(self._root, onerror=_unlistable):
            links = [name for name in folders if Path(parent, name).is_symlink()]
            found += [Path(parent, name).relative_to(self._root) for name in (*files, *links)]
        return sorted(each.as_posix() for each in found)

    def _locate(self, path: str) -> Member | None:
        place = self._root
        for name in path.split("/"):
            place /= name if os.path.lexists(place / name) else self._spelling(place, name)
        target = Path(os.path.realpath(place))
        if not target.is_relative_to(os.path.realpath(self._root)):
            raise PackageError(f"{path!r} is a link that leaves its package, so it is refused.")
        if not os.path.isfile(target):  # noqa: PTH113 - `Path.is_file` raises at a long name.
            return None
        opener = cast(Opener, partial(target.open, "rb"))
        return Member(place.relative_to(self._root).as_posix(), target.stat().st_size, opener)

    def _spelling(self, folder: Path, name: str) -> str:
        if folder not in self._listings:
            try:
                self._listings[folder] = _spellings(each.name for each in folder.iterdir())
            except OSError:
                self._listings[folder] = {}
        names = self._listings[folder]
        return names.get(name) or names.get(name.casefold(), name)


def _unlistable(error: OSError) -> None:
    raise PackageError(f"The folder {error.filename} cannot be read: {error.strerror}.")


def _spellings(names: Iterable[str]) -> dict[str, str]:
    exact = {normal(name): name for name in sorted(names)}
    return {key.casefold(): name for key, name in exact.items()} | exact


class _Listing:
    """An archive's members, which are indexed only if a package asks for one."""

    def __init__(self, members: Callable[[], Iterable[Member]], expansion: Expansion) -> None:
        self.expansion = expansion
        self._members = members

    @cached_property
    def by_path(self) -> dict[str, Member]:
        members = (each for each in self._members() if "__MACOSX/" not in each.path)
        return {re.sub(r"^(\./)+", "", each.path): each for each in members}

    @cached_property
    def ordered(self) -> list[str]:
        return sorted(self.by_path)

    @cached_property
    def spellings(self) -> dict[str, str]:
        return _spellings(self.by_path)


class ArchiveTree(Tree):
    def __init__(self, listing: _Listing, prefix: str, claimed: set[str]) -> None:
        super().__init__(prefix, claimed)
        self._listing = listing

    @classmethod
    def of(cls, members: Callable[[], Iterable[Member]], expansion: Expansion) -> Tree:
        return cls(_Listing(members, expansion), "", set())

    def _chunks(self, path: str) -> Iterator[bytes]:
        for chunk in super()._chunks(path):
            self._listing.expansion.add(len(chunk))
            yield chunk

    def within(self, folder: str) -> Tree:
        prefix = f"{self.prefix}{folder}/" if folder else self.prefix
        return ArchiveTree(self._listing, prefix, self.claimed)

    def paths(self) -> list[str]:
        ordered, prefix = self._listing.ordered, self.prefix
        rest = (ordered[at] for at in range(bisect_left(ordered, prefix), len(ordered)))
        return [path[len(prefix) :] for path in takewhile(lambda p: p.startswith(prefix), rest)]

    def _locate(self, path: str) -> Member | None:
        spellings = self._listing.spellings
        # Windows writes a zip's names in the machine's own code page, and does not say which.
        legacy = (path.encode(page, "replace").decode("cp437") for page in ("cp852", "cp866"))
        for spelling in (path, *(each for each in legacy if "?" not in each)):
            whole = normal(self.prefix + spelling)
            found = spellings.get(whole) or spellings.get(whole.casefold())
            if found and found.startswith(self.prefix):
                return self._listing.by_path[found]._replace(path=found[len(self.prefix) :])
        return None
