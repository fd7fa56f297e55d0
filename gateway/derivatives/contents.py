"""Making, keeping and fetching the `Contents` of documents."""

import threading
from collections import OrderedDict
from uuid import uuid4

import msgspec
from msgspec.structs import replace

from gateway.assets.store import asset_key
from gateway.catalogue.base import Catalogue
from gateway.derivatives import programs, tasks
from gateway.derivatives.documents import Document, limits_of, source_of
from gateway.derivatives.model import Contents, DerivativeError
from gateway.derivatives.worker import in_worker
from gateway.store.stored import StoredRecord

_NAME = "contents.json"
_MOST_REMEMBERED = 30_000_000
"""In characters of text."""
_LEAF_COST = 300

_decode = msgspec.json.Decoder(Contents).decode


def conditions(catalogue: Catalogue) -> str:
    """All that decides whether a file can be read, apart from the file."""
    installed = filter(programs.is_installed, programs.PACKAGES)
    return " ".join([*map(str, limits_of(catalogue)), *installed])


def kept_contents(catalogue: Catalogue, document: Document) -> Contents | None:
    """None if the document has not been read yet."""
    data = catalogue.assets.read(document.key(_NAME))
    try:
        return _decode(data) if data else None
    except (msgspec.MsgspecError, UnicodeError):
        return None


def derive_contents(catalogue: Catalogue, document: Document, *, again: bool = False) -> Contents:
    """Read a document unless that is done. One that cannot be read has a `problem`."""
    kept = None if again else kept_contents(catalogue, document)
    if kept and (not kept.problem or kept.conditions == conditions(catalogue)):
        return kept
    try:
        with source_of(catalogue, document) as source:
            contents = in_worker(limits_of(catalogue), tasks.read, source)
    except DerivativeError as error:
        contents = Contents(problem=str(error))
    return keep_contents(catalogue, document, contents)


def keep_contents(catalogue: Catalogue, document: Document, contents: Contents) -> Contents:
    tried = conditions(catalogue) if contents.problem else ""
    contents = replace(contents, conditions=tried, stamp=uuid4().hex[:16])
    keep(catalogue, document, _NAME, msgspec.json.encode(contents))
    _memory.forget((str(catalogue.home), document.key(_NAME)))
    return contents


def keep(catalogue: Catalogue, document: Document, name: str, data: bytes) -> None:
    assets = catalogue.assets
    assets.write(document.key(name), data)
    # If the file was erased meanwhile, nothing else would remove this.
    if assets.storage.missing([asset_key(document.file.sha256)]):
        assets.storage.remove(document.key(name))


def contents_of(
    catalogue: Catalogue, stored: StoredRecord, document: Document, *, derive: bool = True
) -> Contents:
    """The contents, from memory if they were fetched since the record last changed.

    New text always changes the record. Without `derive`, a document not yet read is empty.
    """
    key = str(catalogue.home), document.key(_NAME)
    if known := _memory.recall(key, stored.change):
        return known
    found = derive_contents(catalogue, document) if derive else kept_contents(catalogue, document)
    if found and found.leaves:
        _memory.note(key, stored.change, found)
    return found or Contents()


class _Memory:
    """The contents that were used last. Each tile of a book needs the sizes of all its pages."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: OrderedDict[tuple[str, str], tuple[int, Contents, int]] = OrderedDict()
        self._size = 0

    def recall(self, key: tuple[str, str], change: int) -> Contents | None:
        with self._lock:
            if key not in self._kept or self._kept[key][0] != change:
                return None
            self._kept.move_to_end(key)
            return self._kept[key][1]

    def note(self, key: tuple[str, str], change: int, contents: Contents) -> None:
        size = sum(len(leaf.text) + _LEAF_COST for leaf in contents.leaves)
        with self._lock:
            self._size += size - self._kept.pop(key, (0, contents, 0))[2]
            self._kept[key] = change, contents, size
            while self._size > _MOST_REMEMBERED:
                self._size -= self._kept.popitem(last=False)[1][2]

    def forget(self, key: tuple[str, str]) -> None:
        with self._lock:
            if key in self._kept:
                self._size -= self._kept.pop(key)[2]


_memory = _Memory()
