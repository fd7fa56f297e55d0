"""`Package`: an item with the files that came with it."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from posixpath import basename, splitext
from typing import Literal, NamedTuple

import msgspec

from crosswalks.packages.access import CLOSED, OPEN, Rule
from crosswalks.packages.trees import Opener, Tree, normal
from schemas import Item, Original

Use = Literal["original", "supplement", "ocr", "licence", "master"]

ALGORITHMS = ("md5", "sha1", "sha224", "sha256", "sha384", "sha512")
_LICENCE = re.compile(r"(licen[cs]e|licencja|copying)([._-](txt|md|rdf|text|html?|pdf))?", re.I)
_OCR = re.compile(r".*(\.hocr|[._-]alto\.xml|(^|/)[^/]*alto/[^/]*\.xml)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class PackedFile:
    """A file that a package holds, or with a `url` one that it only points to."""

    path: str
    open: Opener | None = None
    url: str = ""
    use: Use = "original"
    page: int = 0
    label: str = ""
    rule: Rule = OPEN
    checksums: Mapping[str, str] = field(default_factory=dict)
    size: int | None = None
    media_type: str = ""


class FileSet(NamedTuple):
    """An object's files at one time."""

    files: Sequence[PackedFile]
    main: str | None = None
    created: int | None = None
    """In seconds since 1970, where the package tells."""


class Package(NamedTuple):
    """Its files can be opened only until the next item is drawn."""

    item: Item
    versions: Sequence[FileSet] = ()
    """Oldest first. There are none if the package has no files."""
    draft: bool = False
    paginate: bool = False
    """Whether images are pages in their order, because nothing states the pages."""
    notes: Sequence[str] = ()
    problem: str | None = None
    """Why none of it may be taken."""


Read = Callable[[Tree, str], Iterator[Item | Package]]
"""Reads the file at a path of a tree, in whatever format it is."""


def item_of(found: Item | Package) -> Item:
    return found.item if isinstance(found, Package) else found


def described(position: str, fields: Iterable[tuple[str, str]]) -> Item:
    """An item for what has no description of its own: a row, with standard headings."""
    row = [(heading, text.encode(errors="replace").decode()) for heading, text in fields if text]
    return Item(Original("table-row", msgspec.json.encode(row)), position)


def plain_file(tree: Tree, path: str, rule: Rule) -> PackedFile:
    """A file of which only the name is known."""
    use: Use = "ocr" if _OCR.fullmatch(path) else "original"
    if _LICENCE.fullmatch(basename(path)):
        use, rule = "licence", CLOSED
    return PackedFile(normal(path), tree.opener(path), use=use, rule=rule)


def with_distinct_paths(files: Iterable[PackedFile]) -> list[PackedFile]:
    """Repositories let two files of one object have the same name. The second gets a number."""
    distinct: dict[str, PackedFile] = {}
    copies: dict[str, int] = {}
    for file in files:
        path, (stem, suffix) = file.path, splitext(file.path)
        while path in distinct:
            copies[file.path] = copies.get(file.path, 1) + 1
            path = f"{stem} ({copies[file.path]}){suffix}"
        distinct[path] = replace(file, path=path)
    return list(distinct.values())


def declared_checksum(kind: str, digest: str, notes: list[str]) -> dict[str, str]:
    algorithm = re.sub(r"[-_ ]", "", kind.lower())
    if digest.strip().lower() in ("", "none") or algorithm == "disabled":
        return {}
    if not algorithm:
        algorithm = {32: "md5", 40: "sha1", 64: "sha256", 128: "sha512"}.get(len(digest), "")
    if algorithm in ALGORITHMS:
        return {algorithm: digest}
    notes.append(f"checksums of the kind {kind!r} cannot be checked")
    return {}
