"""`Edition` and `File`: the documents that a record holds, and who may read them."""

import time
from collections.abc import Iterable
from typing import Literal, get_args

import msgspec

from gateway.model.audience import Access

Use = Literal["original", "supplement", "ocr", "licence", "master"]
State = Literal["draft", "published", "withdrawn"]

USES: tuple[Use, ...] = get_args(Use)
ACCESS_NAMES = {each.name.lower(): each for each in Access}


class File(msgspec.Struct, frozen=True):
    """One file of an edition. Times are seconds since 1970."""

    path: str
    """Its name in the edition, with ``/`` between folders."""
    sha256: str = ""
    """The name of its asset. Empty if the file is only an address."""
    size: int = 0
    media_type: str = "application/octet-stream"
    pronom: str = ""
    use: Use = "original"
    page: int = 0
    """Its place in the order of pages, from 1; zero if it is not one page. OCR has its image's."""
    label: str = ""
    access: Access = Access.PUBLIC
    embargo: int = 0
    """Until this time only staff may read it."""
    url: str = ""
    """Where the file is, if it is not kept here."""

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def is_embargoed(self, now: float | None = None) -> bool:
        return self.embargo > (time.time() if now is None else now)


class Edition(msgspec.Struct, frozen=True):
    """A numbered list of files, as a record's row holds it. The store has the list itself."""

    number: int
    state: State
    listing: str
    """The name of its list of files in the store, which is a digest of that list."""
    main: File | None = None
    """None only if it has no files."""
    count: int = 0
    created: int = 0
    published: int = 0
    """When it became public, or will. Zero if it never was published."""
    actor: str = ""

    def is_live(self, now: float | None = None) -> bool:
        """Whether it is published, and its date has come."""
        return self.state == "published" and self.published <= (time.time() if now is None else now)


decode_editions = msgspec.json.Decoder(tuple[Edition, ...]).decode


def encode_editions(editions: Iterable[Edition]) -> str:
    ordered = sorted(editions, key=lambda each: each.number)
    return msgspec.json.encode(ordered).decode() if ordered else ""


def access_needed(edition: Edition, file: File, now: float | None = None) -> Access:
    """What a reader must be cleared for at `now`, which by default is the present."""
    return file.access if edition.is_live(now) and not file.is_embargoed(now) else Access.PRIVATE
