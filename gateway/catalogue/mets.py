"""A stored record as METS for the public."""

from crosswalks.formats.xml.writers.mets import Contents, MetsEdition, MetsFile, MetsWriter
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import current_edition, file_url, files_of
from gateway.model.audience import Access
from gateway.model.editions import Edition, File, access_needed
from gateway.store.stored import StoredRecord
from schemas import Record


def public_mets(
    catalogue: Catalogue, stored: StoredRecord, record: Record, link: str | None, writer: MetsWriter
) -> bytes:
    """With the public files of the current edition, whoever asks. `link` is the permanent link."""
    editions = []
    if link and (edition := current_edition(stored)):
        files = files_of(catalogue, stored, edition)
        shown = [each for each in files if access_needed(edition, each) == Access.PUBLIC]
        if shown:
            listed = [mets_file(each, file_url(link, edition, each)) for each in shown]
            editions.append(mets_edition(edition, listed))
    return writer.with_contents(record, link, Contents(editions))


def mets_edition(edition: Edition, files: list[MetsFile]) -> MetsEdition:
    main = edition.main.path if edition.main else ""
    return MetsEdition(edition.number, edition.state, files, main)


def mets_file(file: File, href: str, closed: str = "") -> MetsFile:
    content = file.media_type, file.size, file.sha256
    return MetsFile(file.path, href, file.use, *content, file.page, file.label, closed)
