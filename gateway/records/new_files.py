"""Taking in a file's bytes, before any edition names them."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO
from urllib.parse import unquote

from gateway.assets.checksums import Checksums
from gateway.assets.media_types import UNKNOWN, identify, type_by_name
from gateway.catalogue.base import Catalogue
from gateway.model.audience import Access
from gateway.model.editions import USES, File, Use
from gateway.records.errors import EditError
from schemas import clean_text
from schemas.text import is_web_link

Content = Path | bytes | IO[bytes] | Callable[[], AbstractContextManager[IO[bytes]]]
"""A file on the disk, its bytes, an open stream, or a function that opens one."""

_LONGEST_PATH, _LONGEST_NAME, _LONGEST_LABEL, _LAST_PAGE = 1000, 255, 500, 1_000_000
# Control characters, bytes that were not text, and the marks that can disguise a suffix.
_UNFIT = re.compile("[\0-\x1f\x7f-\x9f\ud800-\udfff\u202d\u202e\ufffe\uffff]")
_MEDIA_TYPE = re.compile(r"[\w.+-]+/[\w.+-]+", re.ASCII)
_CLOSED_USES = ("licence", "master")


@dataclass(frozen=True, slots=True)
class NewFile:
    """A file to deposit: its `content`, or only its `url`.

    What is None is taken from the file that it replaces, so a closed file's successor is closed.
    """

    path: str
    content: Content | None = None
    url: str = ""
    use: Use | None = None
    """By default ``original``."""
    page: int | None = None
    label: str | None = None
    access: Access | None = None
    """By default public; private for a licence or a master."""
    embargo: int | None = None
    checksums: Mapping[str, str] = field(default_factory=dict)
    """Hexadecimal digests by algorithm, all of which the content must have."""
    size: int | None = None
    """The size that the content must have."""
    media_type: str = ""
    """Believed only where the content does not tell."""


def receive(catalogue: Catalogue, new: NewFile, replaced: File | None = None) -> File:
    """Check a file and keep its bytes. Until a deposit names them, they are an orphan."""
    path = clean_path(new.path)
    old = replaced or File(path)
    use, page = new.use or old.use, old.page if new.page is None else new.page
    label = clean_text(old.label if new.label is None else new.label)
    if use not in USES:
        raise EditError(f"{use!r} is not a use of a file. Choose among {', '.join(USES)}.")
    if not 0 <= page <= _LAST_PAGE or len(label) > _LONGEST_LABEL:
        raise EditError(
            f"{path} needs a page number up to {_LAST_PAGE:,}, and a label of at most "
            f"{_LONGEST_LABEL} characters."
        )
    usual = Access.PRIVATE if use in _CLOSED_USES and use != old.use else old.access
    access = usual if new.access is None else new.access
    embargo = max(old.embargo if new.embargo is None else new.embargo, 0)
    declared = new.media_type.partition(";")[0].strip().lower()
    declared = declared if _MEDIA_TYPE.fullmatch(declared) else UNKNOWN
    if new.content is None:
        if not is_web_link(new.url) or _UNFIT.search(new.url):
            raise EditError(f"{path} needs either content or an http or https address.")
        media_type = type_by_name(path) if declared == UNKNOWN else declared
        return File(path, "", 0, media_type, "", use, page, label, access, embargo, new.url)
    checksums = Checksums(path, new.checksums, new.size)
    with (
        _opened(new.content) as stream,
        catalogue.assets.receiving(stream, checksums, path) as (asset, copy),
    ):
        media_type, pronom = identify(copy)
    media_type = declared if media_type == UNKNOWN else media_type
    return File(path, *asset, media_type, pronom, use, page, label, access, embargo)


def clean_path(path: str) -> str:
    """A file's path as it is kept: in NFC, with ``/`` between folders, and within its edition."""
    if _UNFIT.search(path):
        raise EditError(
            f"The name {path!a} has a control character, or is not in UTF-8. Rename the file."
        )
    whole = unicodedata.normalize("NFC", path).replace("\\", "/")
    names = [name for name in whole.split("/") if name not in ("", ".")]
    if not names or ".." in names or re.match(r"/|[A-Za-z]:/", whole):
        raise EditError(f"{path!r} is not a path within an edition. Give one like scans/1.tif.")
    cleaned = "/".join(names)
    if len(cleaned.encode()) > _LONGEST_PATH or any(len(n) > _LONGEST_NAME for n in names):
        raise EditError(
            f"The path {cleaned[:60]!r}… is too long. A name may have {_LONGEST_NAME} characters, "
            f"and a path {_LONGEST_PATH:,} bytes."
        )
    return cleaned


def files_at(place: str) -> Iterator[NewFile]:
    """A web address, a file, or a folder's files by their paths in it, page 2 before page 10.

    A folder's hidden files, and its links to anything outside it, are not part of it.
    """
    if is_web_link(place):
        yield NewFile(name_in(place), url=place)
        return
    path = Path(place)
    if not path.exists():
        raise EditError(f"There is no file or folder {place!r}. Nothing was deposited.")
    if not path.is_dir():
        yield NewFile(path.name, path)
        return
    root = path.resolve()
    found = {each.relative_to(path).as_posix(): each for each in path.rglob("*") if each.is_file()}
    for name in sorted(found, key=natural_order):
        if "/." not in f"/{name}" and found[name].resolve().is_relative_to(root):
            yield NewFile(name, found[name])


def name_in(url: str) -> str:
    """A name for a file that is only an address: the last step of its path, else its host."""
    return unquote(re.split(r"[?#]", url)[0].rstrip("/").rpartition("/")[2]).replace("/", "_")


def natural_order(name: str) -> list[str | int]:
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _opened(content: Content) -> AbstractContextManager[IO[bytes]]:
    if isinstance(content, Path):
        return content.open("rb")
    if isinstance(content, bytes):
        return io.BytesIO(content)
    return content() if callable(content) else nullcontext(content)
