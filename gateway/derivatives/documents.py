"""`Document`: a deposited file that can be read, with any files that it cannot be read without."""

import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from hashlib import sha256
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import NamedTuple

from gateway.assets.errors import AssetError
from gateway.assets.store import asset_key, derived_key
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import current_edition
from gateway.derivatives.model import Format, Limits, Source
from gateway.model.editions import Edition, File
from gateway.store.stored import StoredRecord

_IMAGES = ("jpeg", "png", "gif", "tiff", "jp2", "jpx", "webp", "bmp", "avif")
_PACKAGES = ("openxmlformats", "opendocument", "epub", "macroenabled")
_PACKAGE_SUFFIXES = (".docx", ".pptx", ".xlsx", ".odt", ".odp", ".ods", ".epub")
_MARKUP_SUFFIXES = (".hocr", ".html", ".htm", ".xhtml", ".xml", ".alto")
_INDEX_NAMES = ("index.djvu", "directory.djvu")
_MOST_REMEMBERED = 100_000

_indexes: dict[str, bool] = {}


class Document(NamedTuple):
    file: File
    format: Format
    parts: tuple[File, ...] = ()
    """The files of an indirect DjVu document's pages. `file` is its index."""

    @property
    def files(self) -> tuple[File, ...]:
        """Only one who may read all of these may have what is derived from the document."""
        return self.file, *self.parts

    @property
    def is_drawn(self) -> bool:
        """Whether its pages are pictures."""
        return self.format in ("pdf", "djvu", "image")

    def key(self, name: str) -> str:
        """Where its derivative of this name is kept."""
        variant: str = self.format
        if self.parts:
            listing = ascii([(each.name, each.sha256) for each in self.parts])
            variant += "-" + sha256(listing.encode()).hexdigest()[:16]
        return derived_key(self.file.sha256, f"{variant}-{name}")


def shown_edition(stored: StoredRecord) -> Edition | None:
    """The edition that is searched: the readers' one, or until there is one, the staff's."""
    coming = (each for each in reversed(stored.editions) if each.state != "withdrawn")
    return current_edition(stored) or next(coming, None)


def format_of(file: File) -> Format | None:
    media_type, suffix = file.media_type, PurePosixPath(file.name).suffix.lower()
    if not file.sha256 or not file.size:
        return None
    if media_type == "application/pdf":
        return "pdf"
    if "djvu" in media_type:
        return "djvu"
    if media_type.removeprefix("image/") in _IMAGES:
        return "image"
    if suffix in _PACKAGE_SUFFIXES or any(word in media_type for word in _PACKAGES):
        return "package"
    if media_type in ("text/html", "application/xhtml+xml", "application/xml"):
        return "markup"
    if suffix in _MARKUP_SUFFIXES:
        return "markup"
    is_plain = media_type.startswith("text/") and media_type not in ("text/rtf", "text/css")
    return "plain" if is_plain or suffix == ".txt" else None


def documents_of(catalogue: Catalogue, files: Sequence[File]) -> list[Document]:
    """The documents among an edition's files, in order. Licences and masters are not read."""
    wanted = [each for each in files if each.use not in ("licence", "master") and each.sha256]
    folders: dict[str, list[File]] = defaultdict(list)
    for file in wanted:
        if format_of(file) == "djvu" or file.name.lower().endswith((".iff", ".djbz", ".thumb")):
            folders[file.path.rpartition("/")[0]].append(file)
    parts: dict[str, tuple[File, ...]] = {}
    for siblings in (each for each in folders.values() if len(each) > 1):
        likely = sorted(siblings, key=lambda each: each.name.lower() not in _INDEX_NAMES)
        if index := next((each for each in likely if _is_index(catalogue, each)), None):
            parts[index.path] = tuple(each for each in siblings if each is not index)
    taken = {part.path for each in parts.values() for part in each}
    return [
        Document(file, kind, parts.get(file.path, ()))
        for file in wanted
        if file.path not in taken and (kind := format_of(file))
    ]


def _is_index(catalogue: Catalogue, file: File) -> bool:
    """Whether a file is the directory of a DjVu document that is not bundled."""
    if len(_indexes) > _MOST_REMEMBERED:
        _indexes.clear()
    if (known := _indexes.get(file.sha256)) is None:
        with suppress(AssetError), catalogue.assets.open(file.sha256) as stream:
            head = stream.read(25).ljust(25)
            known = _indexes[file.sha256] = head[12:20] == b"DJVMDIRM" and head[24] < 0x80
    return bool(known)


def forget_assembled(catalogue: Catalogue, files: Sequence[File]) -> None:
    """Remove what was derived from indirect documents, since one of their pages is erased."""
    storage = catalogue.assets.storage
    for document in documents_of(catalogue, files):
        if document.parts:
            for key, _ in list(storage.walk(derived_key(document.file.sha256))):
                storage.remove(key)


def limits_of(catalogue: Catalogue) -> Limits:
    settings = catalogue.settings
    return Limits(
        settings.derivative_seconds, settings.derivative_memory, settings.derivative_pixels
    )


@contextmanager
def source_of(catalogue: Catalogue, document: Document) -> Iterator[Source]:
    """The document on this machine's disk, during the block."""
    assets, rest = catalogue.assets, (document.key(""), catalogue.settings.derivative_pixels)
    if not document.parts:
        with assets.local(document.file.sha256) as path:
            yield Source(document.format, path, *rest)
        return
    # An index finds its pages by their names.
    with TemporaryDirectory(prefix="gateway-djvu-") as folder:
        for file in document.files:
            if kept := assets.storage.path(asset_key(file.sha256)):
                Path(folder, file.name).symlink_to(kept)
            else:
                with assets.open(file.sha256) as stream, Path(folder, file.name).open("wb") as copy:
                    shutil.copyfileobj(stream, copy)
        yield Source(document.format, Path(folder, document.file.name), *rest)
