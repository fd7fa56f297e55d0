"""The pages of an edition, as one audience may have them: sizes, text, words and pictures."""

from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath
from typing import Literal, NamedTuple

import msgspec

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of, may_read
from gateway.derivatives import tasks
from gateway.derivatives.contents import contents_of
from gateway.derivatives.documents import Document, documents_of, limits_of, source_of
from gateway.derivatives.model import (
    MOST_DRAWN,
    Contents,
    DerivativeError,
    Leaf,
    Region,
    Size,
    Word,
)
from gateway.derivatives.worker import in_worker
from gateway.model.audience import Audience
from gateway.model.editions import Edition, File
from gateway.store.stored import StoredRecord

Quality = Literal["default", "color", "gray", "bitonal"]
Encoding = Literal["jpeg", "png", "gif", "webp", "tiff"]

_decode_words = msgspec.json.Decoder(list[Word]).decode


class Place(NamedTuple):
    """One leaf of one document."""

    document: Document
    position: int
    """From 0."""
    leaf: Leaf


class Page(NamedTuple):
    number: int
    """From 1: among the edition's pages if it `is_viewed`, and otherwise within its file."""
    picture: Place
    wording: Place
    """Where its text is from: the same place, or the OCR that was deposited with it."""
    is_viewed: bool = True

    @property
    def file(self) -> File:
        return self.picture.document.file

    @property
    def width(self) -> int:
        return self.picture.leaf.width

    @property
    def height(self) -> int:
        return self.picture.leaf.height

    @property
    def label(self) -> str:
        """Its printed number or its title, if it has one."""
        is_whole_file = self.picture.document.format == "image"
        return self.picture.leaf.label or (self.file.label if is_whole_file else "")

    @property
    def text(self) -> str:
        return self.wording.leaf.text


def readable_documents(
    catalogue: Catalogue, stored: StoredRecord, edition: Edition, audience: Audience
) -> list[Document]:
    """In the order of reading."""
    documents = documents_of(catalogue, files_of(catalogue, stored, edition))
    readable = (
        d for d in documents if all(may_read(stored, edition, f, audience) for f in d.files)
    )
    return in_reading_order(edition, readable)


def in_reading_order(edition: Edition, documents: Iterable[Document]) -> list[Document]:
    main = edition.main

    def order(document: Document) -> tuple[bool, int]:
        if main and main.page:  # The main file is one of a run of scans.
            return not document.file.page, document.file.page
        return main not in document.files, document.file.page

    return sorted(documents, key=order)


def is_viewed(edition: Edition, document: Document) -> bool:
    """Whether a document's pages are among the edition's."""
    return document.is_drawn and (document.file.use == "original" or document.file == edition.main)


def pages_of(
    catalogue: Catalogue,
    stored: StoredRecord,
    edition: Edition,
    audience: Audience,
    *,
    derive: bool = True,
) -> list[Page]:
    """The pages that can be drawn. Files that `audience` may not read are as if not there."""
    found = texts_of(catalogue, stored, edition, audience, derive=derive)
    return [page for page in found if page.is_viewed]


def texts_of(
    catalogue: Catalogue,
    stored: StoredRecord,
    edition: Edition,
    audience: Audience,
    *,
    derive: bool = True,
) -> list[Page]:
    """`pages_of`, and after them the text of all other files, such as a DOCX or a supplement."""
    documents = readable_documents(catalogue, stored, edition, audience)
    read = [(each, contents_of(catalogue, stored, each, derive=derive)) for each in documents]
    return arrange(edition, read)


def arrange(edition: Edition, read: Sequence[tuple[Document, Contents]]) -> list[Page]:
    """Number the pages, and give each the OCR that has its page number or its name."""
    pages: list[Page] = []
    firsts: dict[int | str, int] = {}
    for document, contents in read:
        if is_viewed(edition, document) and contents.leaves:
            firsts.setdefault(_stem(document.file), len(pages))
            firsts.setdefault(document.file.page, len(pages))
            for place in _places(document, contents):
                pages.append(Page(len(pages) + 1, place, place))
    if set(firsts).isdisjoint(document.file.page or -1 for document, _ in read):
        # No picture has a page number, so those of the OCR count through a PDF or DjVu file.
        firsts |= {page.number: page.number - 1 for page in pages}
    others: list[Page] = []
    # What has word boxes goes first.
    for document, contents in sorted(read, key=lambda pair: not pair[1].is_layout):
        if is_viewed(edition, document):
            continue
        file = document.file
        is_ocr = contents.is_layout or (file.use == "ocr" and file.page)
        first = firsts.get(file.page or _stem(file)) if is_ocr else None
        for place in _places(document, contents):
            at = len(pages) if first is None else first + place.position
            is_free = at < len(pages) and pages[at].wording is pages[at].picture
            if is_free and (place.leaf.text or not pages[at].text):
                pages[at] = pages[at]._replace(wording=place)
            elif place.leaf.text or place.leaf.is_scan:
                others.append(Page((file.page or 1) + place.position, place, place, False))
    return pages + others


def _places(document: Document, contents: Contents) -> list[Place]:
    return [Place(document, *each) for each in enumerate(contents.leaves)]


def _stem(file: File) -> str:
    return PurePosixPath(file.name).stem.removesuffix(".alto").removesuffix(".hocr")


def ocr_name(position: int) -> str:
    """The name of the derivative that holds the words which our own OCR found on a leaf."""
    return f"words-{position + 1}.json"


def page_words(catalogue: Catalogue, page: Page) -> list[Word]:
    """In the order of reading, and in the page's pixels. Empty if its text has no boxes."""
    document, position, leaf = page.wording
    if not (leaf.text and leaf.width and leaf.height):
        return []
    if leaf.is_recognised:
        words = _decode_words(catalogue.assets.read(document.key(ocr_name(position))) or b"[]")
    else:
        with source_of(catalogue, document) as source:
            words = in_worker(limits_of(catalogue), tasks.words, source, position)
    return [word.scaled(page.width / leaf.width, page.height / leaf.height) for word in words]


def render_page(
    catalogue: Catalogue,
    page: Page,
    *,
    region: Region | None = None,
    size: Size | None = None,
    mirror: bool = False,
    rotation: float = 0,
    quality: Quality = "default",
    encoding: Encoding = "jpeg",
) -> bytes:
    """A `region` of a page scaled to exactly `size`, then mirrored, then turned clockwise."""
    left, top, width, height = region = region or (0, 0, page.width, page.height)
    size = size or (width, height)
    is_inside = min(left, top) >= 0 and left + width <= page.width and top + height <= page.height
    if not is_inside or min(width, height, *size) < 1:
        raise DerivativeError("The region or the size is empty, or reaches outside the page.")
    if size[0] * size[1] > MOST_DRAWN:
        raise DerivativeError(f"A picture may have {MOST_DRAWN:,} pixels at most.")
    document, position, _ = page.picture
    with source_of(catalogue, document) as source:
        how = region, size, (mirror, rotation), quality, encoding
        return in_worker(limits_of(catalogue), tasks.render, source, position, *how)
