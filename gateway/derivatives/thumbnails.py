"""Thumbnails: of a record's first page, or copied from the partner that it was harvested from."""

from hashlib import sha256

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import current_edition
from gateway.derivatives import tasks
from gateway.derivatives.contents import conditions, contents_of, keep
from gateway.derivatives.documents import Document, limits_of, source_of
from gateway.derivatives.model import DerivativeError, Source
from gateway.derivatives.pages import is_viewed, readable_documents
from gateway.derivatives.worker import in_worker
from gateway.model.audience import Audience
from gateway.store.stored import StoredRecord
from schemas.text import is_web_link

BOX = (400, 400)
PICTURE, FAILURE = "thumbnail.jpg", "thumbnail-failure.txt"


def pictured_document(
    catalogue: Catalogue, stored: StoredRecord, audience: Audience
) -> Document | None:
    """The document whose first page stands for the record, to this audience."""
    if (edition := current_edition(stored)) is None:
        return None
    documents = readable_documents(catalogue, stored, edition, audience)
    drawn = [each for each in documents if each.is_drawn and each.file.use != "ocr"]
    return min(drawn, key=lambda each: not is_viewed(edition, each), default=None)


def has_thumbnail(catalogue: Catalogue, stored: StoredRecord, document: Document) -> bool:
    """Whether one is made, or can be expected. This starts no worker."""
    if not catalogue.assets.storage.missing([document.key(PICTURE)]):
        return True
    contents = contents_of(catalogue, stored, document, derive=False)
    return bool(contents.leaves) and not thumbnail_problem(catalogue, document)


def thumbnail_problem(catalogue: Catalogue, document: Document) -> str:
    """Why its first page could not be drawn, under the present limits."""
    noted = (catalogue.assets.read(document.key(FAILURE)) or b"").decode(errors="replace")
    tried, _, problem = noted.partition("\n")
    return problem if problem and tried == conditions(catalogue) else ""


def thumbnail_of(catalogue: Catalogue, stored: StoredRecord, document: Document) -> bytes | None:
    """A JPEG, made when it is first asked for. A failure is kept too, and not tried each time."""
    if picture := catalogue.assets.read(document.key(PICTURE)):
        return picture
    leaves = contents_of(catalogue, stored, document).leaves
    if not leaves or thumbnail_problem(catalogue, document):
        return None
    try:
        with source_of(catalogue, document) as source:
            size = leaves[0].width, leaves[0].height
            picture = in_worker(limits_of(catalogue), tasks.thumbnail, source, BOX, size)
    except DerivativeError as error:
        keep(catalogue, document, FAILURE, f"{conditions(catalogue)}\n{error}".encode())
        return None
    keep(catalogue, document, PICTURE, picture)
    return picture


def shrunk(catalogue: Catalogue, data: bytes) -> bytes:
    """A picture from elsewhere as a thumbnail. Drawn anew, it keeps nothing but its pixels."""
    limits = limits_of(catalogue)
    with catalogue.assets.draft() as path:
        path.write_bytes(data)
        return in_worker(
            limits, tasks.thumbnail, Source("image", path, path.name, limits.pixels), BOX
        )


def partner_url(stored: StoredRecord) -> str | None:
    """The thumbnail that a record's description links to."""
    links = (v.text for v in stored.values if "thumbnail" in (v.kind, v.qualifier))
    return next(filter(is_web_link, links), None)


def copies_folder(source: str, record_id: str = "") -> str:
    """Where the copies of a source's thumbnails are kept, or those of one of its records."""
    folder = f"thumbnails/{_digest(source)}"
    return f"{folder}/{record_id[:2]}/{record_id}" if record_id else folder


def copy_key(stored: StoredRecord, url: str) -> str:
    return f"{copies_folder(stored.source, stored.id)}/{_digest(url)}.jpg"


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()[:16]
