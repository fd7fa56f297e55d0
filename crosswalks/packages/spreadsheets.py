"""Rows that name their files in a ``file`` column."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from posixpath import basename
from urllib.parse import unquote

from crosswalks.formats.tables.rows import FILE_HEADING
from crosswalks.mapping.headings import heading_key
from crosswalks.packages.access import Rule, stated_rule
from crosswalks.packages.descriptions import cells_of
from crosswalks.packages.model import (
    ALGORITHMS,
    FileSet,
    Package,
    PackedFile,
    declared_checksum,
    plain_file,
    with_distinct_paths,
)
from crosswalks.packages.trees import PackageError, Tree, is_absolute, normal
from crosswalks.readers.archives import is_junk, natural_order
from schemas import Item
from schemas.text import is_web_link

_SAMPLE_ROWS = 1000
_SEPARATOR = re.compile(r"\s*(?:\|+|;(?=\s|\S+\.\w+)|\n)\s*")
_MAY_NAME_FILES = re.compile(rb'\["(?:file|plik)', re.IGNORECASE)


def with_row_files(
    rows: Iterator[Item], tree: Tree, name: str, notify: Callable[[str], None]
) -> Iterator[Item | Package]:
    """A ``file`` column is taken for paths once one of its cells has led to something.

    In an archive's table it may as well hold the numbers of paper files.
    """
    has_files = warned = False
    for sample in _samples(rows):
        named = [] if has_files else [path for row in sample for path in _paths(row, tree)]
        has_files = has_files or any(
            is_web_link(path) or is_absolute(path) or tree.answers_to(path) for path in named
        )
        if named and not has_files and not warned:
            warned = True
            notify(
                f"{name} names files such as {named[0]!r}, but none is there, so none were taken."
            )
        yield from (_package(row, tree) for row in sample) if has_files else sample


def _samples(rows: Iterator[Item]) -> Iterator[list[Item]]:
    """If the table breaks off, the rows before the break are given first."""
    sample: list[Item] = []
    try:
        for row in rows:
            sample.append(row)
            if len(sample) == _SAMPLE_ROWS:
                yield sample
                sample = []
    except Exception:
        yield sample
        raise
    yield sample


def _paths(row: Item, tree: Tree) -> list[str]:
    if row.original is None or not _MAY_NAME_FILES.search(row.original.data):
        return []
    cells = (
        text for heading, text in cells_of(row) if FILE_HEADING.fullmatch(heading_key(heading))
    )
    return [path for text in cells for path in _listed(text, tree) if path]


def _listed(cell: str, tree: Tree) -> list[str]:
    paths = _SEPARATOR.split(cell)
    if len(paths) > 1 and ".." not in cell and tree.answers_to(cell):
        return [cell]
    return [each for path in paths for each in _in_folder(path, tree) or [path]]


def _in_folder(path: str, tree: Tree) -> list[str]:
    """The files of a folder that a cell names with a slash at its end."""
    folder = normal(path)
    if (
        not path.endswith(("/", "\\"))
        or folder == "."
        or is_absolute(path)
        or tree.answers_to(path)
    ):
        return []
    try:
        names = [name for name in tree.within(folder).paths() if not is_junk(name)]
    except PackageError:
        return []
    return [f"{folder}/{name}" for name in sorted(names, key=natural_order)]


def _package(row: Item, tree: Tree) -> Item | Package:
    if not (paths := list(dict.fromkeys(_paths(row, tree)))):
        return row
    cells, notes = cells_of(row), list[str]()
    rule = stated_rule(cells)
    files = [_file(path, tree, rule) for path in paths]
    for heading, text in cells:
        if (kind := heading_key(heading)) in (*ALGORITHMS, "checksum"):
            if len(digests := re.split(r"[\s|;]+", text)) != len(files):
                problem = f"The row has {len(files)} files, but {len(digests)} in {heading!r}."
                return Package(row, problem=problem)
            kind = kind.removeprefix("checksum")
            files = [
                replace(file, checksums={**file.checksums, **declared_checksum(kind, each, notes)})
                for file, each in zip(files, digests, strict=True)
            ]
    return Package(row, [FileSet(with_distinct_paths(files))], paginate=True, notes=notes)


def _file(path: str, tree: Tree, rule: Rule) -> PackedFile:
    if is_web_link(path):
        name = unquote(basename(re.split("[?#]", path)[0].rstrip("/"))).replace("/", "_")
        return PackedFile(name, url=path, rule=rule)
    return plain_file(tree, path, rule)
