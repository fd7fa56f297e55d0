"""A record's ARK and the links to its file and thumbnail, which go out with its description."""

import re
from typing import NamedTuple

from gateway.catalogue.editions import current_edition, file_url
from gateway.model.audience import Access
from gateway.model.editions import File, access_needed
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema, Record, Value
from schemas.record import LinkedRecord

_PICTURED = re.compile(r"application/pdf|image/(jpeg|png|gif|tiff|jp2|jpx|webp|bmp|vnd\.djvu)")


class PublicFile(NamedTuple):
    url: str
    file: File


def public_file(stored: StoredRecord, link: str) -> PublicFile | None:
    """The main file, if whoever sees the record may read it. `link` is the permanent link."""
    edition = current_edition(stored) if stored.editions_json else None
    if edition and edition.main and access_needed(edition, edition.main) == Access.PUBLIC:
        return PublicFile(file_url(link, edition, edition.main), edition.main)
    return None


def linked_record(
    stored: StoredRecord,
    link: str | None,
    attributes: AttributeSchema,
    record: Record | None = None,
    *,
    page: bool = False,
    ark: str | None = None,
) -> Record:
    """The record as it goes out, ending in its `ark` and links to its main file and thumbnail.

    `page` puts the permanent link before them, for a format that would not give it otherwise.
    A writer that uses the original needs the `record` that `gateway.catalogue.privacy` gives.
    """
    record = record or stored.record._replace(original=None)
    found = public_file(stored, link) if link else None
    if not (found or ark) or (attribute := attributes.for_role("identifier")) is None:
        return record
    links = [Value(attribute.id, ark, scheme="ARK", normal=ark)] if ark else []
    if link and found:
        links += [Value(attribute.id, link, scheme="URI", kind="landing-page")] if page else []
        links.append(Value(attribute.id, found.url, scheme="URI", kind="object"))
    if found and not found.file.url and _PICTURED.fullmatch(found.file.media_type):
        thumbnail = Value(attribute.id, f"{link}/thumbnail", scheme="URI", qualifier="thumbnail")
        links.append(thumbnail._replace(kind="thumbnail"))
    # A record that was exported and imported again has them already.
    added = {(each.attribute, each.text) for each in links}
    own = (each for each in record.values if (each.attribute, each.text) not in added)
    linked = LinkedRecord(*record._replace(values=(*own, *links)))
    linked.links = tuple(links)
    return linked
