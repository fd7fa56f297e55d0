"""Reading a folder or an archive: which of its files are records, and which belong to one."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from posixpath import basename, dirname
from typing import BinaryIO, NamedTuple

from crosswalks.packages.bags import bag_packages
from crosswalks.packages.dlibra import PROPERTIES, publications
from crosswalks.packages.dspace import simple_archive_package
from crosswalks.packages.finding import (
    METS_NAME,
    TABLE_NAME,
    Around,
    Surroundings,
    enclosing,
    is_wrapper,
    package_folders,
)
from crosswalks.packages.model import Package, item_of
from crosswalks.packages.trees import Opener, Tree, normal
from crosswalks.readers import simple_archive
from crosswalks.readers.archives import Member
from crosswalks.readers.base import ReadError
from schemas import Item

Found = Iterator[Item | Package]

_COMPANION = re.compile(
    r"(.*/)?((readme|licen[cs]e|copying|changelog|(md5|sha\d+)sums)(\.txt)?|[^/]*\.(md|log|md5"
    r"|sha\d+|xsd|xslt?|dtd|pdf|docx?|odt|epub|djvu|jpe?g|png|gif|tiff?|jp2|mp[34]|wav))",
    re.IGNORECASE,
)
_BAGS_OWN = re.compile(
    r"(data/|metadata/)?((mets(\.[\w-]+)?|[^/]*[._-]mets|foxml)\.xml|metadata\.(csv|tsv|xlsx|ods))",
    re.IGNORECASE,
)
_FILE_COLUMN = re.compile(rb"file|plik", re.IGNORECASE)
_HEAD_BYTES = 8192
_ROWS_TRIED = 1000


class Readers(NamedTuple):
    """The ways in which the walk reads one file."""

    member: Callable[[Member, Around], Found]
    """Reports its progress and its errors."""
    quietly: Callable[[Opener, str, Around], Found]
    """Given a file's name too. It raises its errors, and always looks for files."""
    guarded: Callable[[str, Found], Found]
    """Reports the errors of reading the folder of that name."""


@dataclass
class Folder:
    members: list[Member]
    tree: Tree
    name: str
    readers: Readers
    with_files: bool

    def __post_init__(self) -> None:
        self._packages = package_folders(self.members)
        loose = [each for each in self.members if not self._is_in_package(each)]
        groups, self.content = simple_archive.group_items(loose)
        self._stored = _stored_datastreams(loose, self.tree)
        self._find_named_files([group[0] for group in groups])
        claimed = self.tree.claimed
        groups = [g for g in groups if not claimed or normal(g[0].path) not in claimed]
        self.companions = [group[0] for group in groups if _COMPANION.fullmatch(group[0].path)]
        self._groups = [group for group in groups if not _COMPANION.fullmatch(group[0].path)]

    @property
    def is_empty(self) -> bool:
        return not self._groups and not self._packages

    @property
    def bytes_not_walked(self) -> int:
        walked = sum(member.size for group in self._groups for member in group)
        return sum(member.size for member in self.members) - walked

    def records(self) -> Found:
        for folder, kind in self._packages.items():
            tree, name = self.tree.within(folder), self._name_of(folder)
            inner, read = partial(self._in_bag, tree, name), self._reader(tree, name)
            yield from self.readers.guarded(
                name,
                bag_packages(tree, name, read, inner, validate=self.with_files)
                if kind == "bag"
                else publications(tree, name, read),
            )
        for group in self._groups:
            around = partial(self._around, self.tree, group[0].path)
            found = (each for member in group for each in self.readers.member(member, around))
            if basename(group[0].path) != simple_archive.MAIN:
                yield from found
                continue
            items = list(map(item_of, found))
            items = items if len(group) == 1 else list(simple_archive.merge(items))
            if self.with_files and items:
                yield _archive_item(items, self.tree.within(dirname(group[0].path)), len(group))
            yield from items[self.with_files :]

    def _is_in_package(self, member: Member) -> bool:
        return bool(self._packages) and enclosing(member.path, self._packages) is not None

    def _name_of(self, path: str) -> str:
        return f"{self.name}/{path.encode(errors='replace').decode()}".removesuffix("/")

    def _around(self, tree: Tree, path: str) -> Surroundings:
        strict = basename(path).lower() == "mets.xml"
        return Surroundings(tree.within(dirname(path)), self._stored, strict)

    def _reader(self, top: Tree, name: str) -> Callable[[Tree, str], Found]:
        def read(tree: Tree, path: str) -> Found:
            whole = f"{name}/{tree.prefix.removeprefix(top.prefix)}{path}"
            return self.readers.quietly(tree.opener(path), whole, lambda: self._around(tree, path))

        return read

    def _find_named_files(self, members: list[Member]) -> None:
        """Have METS, FOXML and tables claim their files, lest those be read as records first."""
        if len(members) < 2:
            return
        has_media = any(_COMPANION.fullmatch(each.path) for each in members)
        only_tables = all(TABLE_NAME.fullmatch(each.path) for each in members)
        for member in members:
            path, is_table = member.path, TABLE_NAME.fullmatch(member.path)
            if not (is_table or METS_NAME.fullmatch(path) or (has_media and path.endswith(".xml"))):
                continue
            was_claimed = normal(path) in self.tree.claimed
            with suppress(ReadError):
                if not was_claimed and self._may_name_files(path, only_tables):
                    self._claim_for(path)
            if not was_claimed:
                self.tree.claimed.discard(normal(path))

    def _may_name_files(self, path: str, only_tables: bool) -> bool:
        with self.tree.opener(path)() as stream:
            head = stream.read(_HEAD_BYTES).replace(b"\0", b"")
        if not TABLE_NAME.fullmatch(path):
            return is_wrapper(head)
        return bool(_FILE_COLUMN.search(head)) if path.lower().endswith("sv") else not only_tables

    def _claim_for(self, path: str) -> None:
        has_files = False
        for count, found in enumerate(self._reader(self.tree, self.name)(self.tree, path)):
            has_files = has_files or isinstance(found, Package)
            if count >= _ROWS_TRIED and not has_files:
                return

    def _in_bag(self, bag: Tree, name: str) -> Iterator[Package]:
        """The packages of another kind that a bag's payload consists of."""
        paths, read = bag.paths(), self._reader(bag, name)
        if f"data/{PROPERTIES}" in paths:
            yield from publications(bag.within("data"), name, read)
            return
        for path in filter(_BAGS_OWN.fullmatch, paths):
            if any(isinstance(each, Package) for each in read(bag, path)):
                yield from (e if isinstance(e, Package) else Package(e) for e in read(bag, path))
                return
        members = [Member(path, 0, partial(_open, bag, path)) for path in paths]
        for group in simple_archive.group_items(members)[0]:
            folder = bag.within(dirname(group[0].path))
            if basename(group[0].path) == simple_archive.MAIN and folder.find("contents"):
                parts = [item_of(each) for member in group for each in read(bag, member.path)]
                if items := list(simple_archive.merge(parts)):
                    yield _archive_item(items, folder, len(group))


def _open(tree: Tree, path: str) -> BinaryIO:
    return tree.opener(path)()


def _archive_item(items: list[Item], folder: Tree, parts: int) -> Package:
    """Any part of the metadata may hold the embargo, so with one unread the files stay closed."""
    data = items[0].original.data if items[0].original else b""
    is_whole = len(items) == 1 and (parts == 1 or data.count(b"<dublin_core") >= parts)
    return simple_archive_package(items[0], folder, is_whole=is_whole)


def _stored_datastreams(members: list[Member], tree: Tree) -> Mapping[str, Opener]:
    if not (paths := [each.path for each in members if "+" in each.path or "%2F" in each.path]):
        return {}
    from crosswalks.packages.fedora import stored_name

    return {name: tree.opener(path) for path in paths if (name := stored_name(path))}
