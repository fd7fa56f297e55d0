"""The library's list of private fields, and stored records as the public and staff get them.

Every route that sends an original, or hands one to a writer, goes through this module.
"""

from functools import lru_cache

import msgspec

from crosswalks import Mapping
from crosswalks.disclosure import Disclosure
from crosswalks.privacy import BUILT_IN, Privacy
from crosswalks.writers import Writer
from gateway.catalogue.base import Catalogue
from gateway.catalogue.mappings import mapping_of
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema, Original, Record

_KIND = "private-fields"


def privacy_of(catalogue: Catalogue) -> Privacy:
    """The rules as they stand now: the same object until they change."""
    stored = catalogue.store.documents.get(_KIND)
    return _decode(stored) if stored else BUILT_IN


def save_privacy(catalogue: Catalogue, privacy: Privacy) -> None:
    """Keep the list. Bringing records into line with it is the caller's work."""
    catalogue.store.documents.put(_KIND, "", msgspec.json.encode(privacy.fields).decode())


def public_original(catalogue: Catalogue, stored: StoredRecord) -> Original | None:
    """None if there is no original, or only staff may read it."""
    return _disclosure_of(catalogue, stored).public_original(stored.record)


def public_record(catalogue: Catalogue, stored: StoredRecord, writer: Writer) -> Record:
    if not writer.uses_original:
        return stored.record._replace(original=None)
    return _disclosure_of(catalogue, stored).public_record(stored.record, writer)


def whole_record(catalogue: Catalogue, stored: StoredRecord) -> Record:
    """The record for staff and for exports, with its private fields."""
    if not (stored.correction_json and stored.original_data):
        return stored.record
    return _disclosure_of(catalogue, stored).whole_record(stored.record)


@lru_cache(maxsize=32)
def disclosure(
    attributes: AttributeSchema, privacy: Privacy, mapping: Mapping | None
) -> Disclosure:
    return Disclosure(attributes, privacy, mapping)


def _disclosure_of(catalogue: Catalogue, stored: StoredRecord) -> Disclosure:
    # Only a correction makes the mapping matter.
    mapping = (
        mapping_of(catalogue, stored.source, stored.mapping) if stored.correction_json else None
    )
    return disclosure(catalogue.attributes, privacy_of(catalogue), mapping)


@lru_cache(maxsize=4)
def _decode(stored: str) -> Privacy:
    return Privacy(msgspec.json.decode(stored, type=tuple[str, ...]))
