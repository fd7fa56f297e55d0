"""Finding packages: by the names in a folder or archive, and by the first bytes of a file."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from itertools import chain, islice
from posixpath import basename, dirname
from typing import BinaryIO, NamedTuple

from crosswalks.packages.bagit import DECLARATION, MANIFEST
from crosswalks.packages.dlibra import PROPERTIES
from crosswalks.packages.model import Package
from crosswalks.packages.trees import ArchiveTree, Opener, Tree
from crosswalks.readers.archives import Expansion, Member
from crosswalks.readers.base import Reader, Reading
from crosswalks.readers.decoding import readable_head
from schemas import Item
from schemas.envelope import local_name

METS_NAME = re.compile(r"(.*/)?(mets(\.[\w-]+)?|[^/]*[._-]mets)\.xml", re.IGNORECASE)
TABLE_NAME = re.compile(r".*\.(csv|tsv|xlsx?|ods)", re.IGNORECASE)

_WRAPPER = re.compile(rb"<(?:[\w.-]+:)?(?:mets|digitalObject)[\s>]")
_HEAD_BYTES = 8192


class Surroundings(NamedTuple):
    """What lies around a file that may name others."""

    tree: Tree
    """The folder that it is in."""
    stored: Mapping[str, Opener]
    """Fedora's managed datastreams, anywhere in the same input."""
    strict: bool = False
    """Whether it is surely a package, so that missing files are a fault."""

    @classmethod
    def none(cls) -> "Surroundings":
        """Of a stream or an upload, which can name no file of this machine."""
        return cls(ArchiveTree.of(list, Expansion("")), {})


Around = Callable[[], Surroundings]


def is_wrapper(head: bytes) -> bool:
    """Whether a file begins like METS or FOXML."""
    found = _WRAPPER.search(head, 0, _HEAD_BYTES)
    return found is not None and b"OAI-PMH" not in head[: found.start()]


def package_folders(members: list[Member]) -> dict[str, str]:
    """The outermost folders that are one bag or one dLibra publication, each with its kind."""
    found: dict[str, str] = {}
    for member in members:
        if member.path.endswith((".txt", PROPERTIES)):
            folder, name = dirname(member.path), basename(member.path)
            if name == DECLARATION or (
                folder not in found and MANIFEST.fullmatch(name) and _has_data(folder, members)
            ):
                found[folder] = "bag"
            elif name == PROPERTIES:
                found.setdefault(folder, "dlibra")
    return {folder: kind for folder, kind in found.items() if enclosing(folder, found) is None}


def _has_data(folder: str, members: list[Member]) -> bool:
    prefix = f"{folder}/data/".lstrip("/")
    return any(each.path.startswith(prefix) for each in members)


def enclosing(path: str, folders: Mapping[str, str]) -> str | None:
    while path != (path := dirname(path)):
        if path in folders:
            return path
    return None


def split_packages(
    reader: Reader,
    stream: BinaryIO,
    head: bytes,
    reading: Reading,
    around: Around,
) -> Iterator[Item | Package]:
    """A file's items, each with the files that it holds or names."""
    if reader.name == "xml" and is_wrapper(readable_head(head)):
        return _wrapped(reader, stream, reading, around())
    items = reader.split(stream, reading)
    first = list(islice(items, 1))
    items = chain(first, items)
    if not (first and first[0].original and first[0].original.format.startswith("table-")):
        return items
    from crosswalks.packages.spreadsheets import with_row_files

    return with_row_files(items, around().tree, reading.name, reading.notify)


def _wrapped(
    reader: Reader, stream: BinaryIO, reading: Reading, around: Surroundings
) -> Iterator[Item | Package]:
    from crosswalks.packages.descriptions import root_of
    from crosswalks.packages.embedded import Embedded
    from crosswalks.packages.fedora import foxml_package
    from crosswalks.packages.mets import mets_package

    with closing(Embedded()) as embedded:
        for item in reader.split(embedded.without_files(stream), reading):
            # What a saved OAI-PMH response holds is a partner's, and so are its files.
            root = None if item.header else root_of(item)
            if root is not None and local_name(root.tag) == "mets":
                yield mets_package(item, root, around.tree, embedded, strict=around.strict)
            elif root is not None and local_name(root.tag) == "digitalObject":
                yield foxml_package(item, root, around.tree, around.stored, embedded)
            else:
                yield item
