"""Finding archival packages in a folder, a zip or a tar."""

import re
import tarfile
import zipfile
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from crosswalks.packages.trees import ArchiveTree, FolderTree, Tree
from crosswalks.readers import archives
from crosswalks.readers.archival import LIBRARY_FILE, RECORD_FILE
from crosswalks.readers.base import ReadError

_PACKAGE = re.compile(rf"(?:(.*)/)?(?:data|v\d+/content)/{re.escape(RECORD_FILE)}")
_DECLARATION = re.compile(r"(?:(.*)/)?(?:bagit\.txt|0=ocfl_object_1\.\d)")


class Found(NamedTuple):
    name: str
    tree: Tree
    packages: list[str]
    """The folder of each."""
    exports: list[str]
    """The folders that an export finished writing."""
    others: list[str]
    """The folders of bags and objects that do not say that they are ours."""


def find_packages(place: str, stack: ExitStack) -> Found | None:
    """None if there are none. An ordinary import then says what else is wrong with `place`."""
    with suppress(ReadError, ValueError, NotImplementedError, *archives.DAMAGE):
        if tree := _tree(Path(place), stack):
            paths = [path for path in tree.paths() if ".unfinished/" not in path]
            packages = _folders(_PACKAGE, paths)
            split = (path.rpartition("/") for path in paths)
            exports = [folder for folder, _, name in split if name == LIBRARY_FILE]
            if packages or exports:
                others = (f for f in _folders(_DECLARATION, paths) if not _is_in(f, packages))
                name = place.encode(errors="replace").decode()
                return Found(name, tree, sorted(packages), exports, sorted(others))
    return None


def _folders(pattern: re.Pattern[str], paths: list[str]) -> set[str]:
    return {found[1] or "" for found in map(pattern.fullmatch, paths) if found}


def _is_in(folder: str, packages: set[str]) -> bool:
    steps = folder.split("/")
    return any("/".join(steps[:end]) in packages for end in range(len(steps) + 1))


def _tree(path: Path, stack: ExitStack) -> Tree | None:
    if path.is_dir():
        return FolderTree(path)
    if not path.is_file():
        return None
    with path.open("rb") as file:
        head = file.read(512)
    expansion = archives.Expansion(path.name)
    # Each file is read twice: to check it, and to keep it.
    expansion.packed = 2 * path.stat().st_size
    if archives.is_zip(head):
        archive = stack.enter_context(zipfile.ZipFile(path))
        members = partial(archives.zip_members, archive, path.name, every=True)
    elif archives.is_tar(head):
        tar = stack.enter_context(tarfile.open(path, "r:"))  # noqa: SIM115
        members = partial(archives.tar_members, tar, path.name, every=True)
    else:
        return None
    return ArchiveTree.of(members, expansion)
