"""Reading a record's editions and files, and deciding who may."""

from collections.abc import Iterator
from urllib.parse import quote

from gateway.catalogue.base import Catalogue
from gateway.model.audience import Access, Audience
from gateway.model.editions import Edition, File, access_needed
from gateway.store.stored import StoredRecord
from schemas import GatewayError


class EditionError(GatewayError):
    """There is no such edition or file."""


def may_read(stored: StoredRecord, edition: Edition, file: File, audience: Audience) -> bool:
    """Whether `audience` may have the file, its name, or anything that is derived from it."""
    return stored.shown_to(audience) and (
        access_needed(edition, file) <= audience.clearance(stored.sets)
    )


def current_edition(stored: StoredRecord) -> Edition | None:
    """The newest edition that is published, and whose date has come."""
    return next((each for each in reversed(stored.editions) if each.is_live()), None)


def edition_numbered(stored: StoredRecord, number: int) -> Edition:
    for edition in stored.editions:
        if edition.number == number:
            return edition
    raise EditionError(
        f"The record {stored.id} has no edition {number}. `gateway edition list` shows them."
    )


def files_of(catalogue: Catalogue, stored: StoredRecord, edition: Edition) -> list[File]:
    """Every file of an edition, closed ones too, in order."""
    return catalogue.store.files.listed(stored.id, edition.listing)


def file_at(catalogue: Catalogue, stored: StoredRecord, edition: Edition, path: str) -> File | None:
    if edition.main and edition.main.path == path:
        return edition.main
    return next(iter(catalogue.store.files.listed(stored.id, edition.listing, path)), None)


def readable_files(
    catalogue: Catalogue, stored: StoredRecord, edition: Edition, audience: Audience
) -> list[File]:
    files = files_of(catalogue, stored, edition)
    return [each for each in files if may_read(stored, edition, each, audience)]


def readable_editions(
    catalogue: Catalogue, stored: StoredRecord, audience: Audience
) -> Iterator[tuple[Edition, list[File]]]:
    """The editions that `audience` may know of, oldest first, with the files that it may read."""
    is_staff = audience.clearance(stored.sets) == Access.PRIVATE
    for edition in stored.editions:
        if is_staff or edition.is_live():
            yield edition, readable_files(catalogue, stored, edition, audience)


def file_url(link: str, edition: Edition, file: File) -> str:
    """The address of a file, given its record's permanent link."""
    return file.url or f"{link}/editions/{edition.number}/files/{quote(file.path)}"
