"""Signing a record's published editions.

An edition has a complete manifest and, while some of its files are closed, one of only its public
files. A change of access or of the description adds manifests, and the earlier ones stay.
"""

import time
from collections.abc import Iterator, Sequence
from hashlib import sha256

from gateway.catalogue.arks import ark_of
from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import current_edition, files_of
from gateway.model.audience import Access
from gateway.model.editions import Edition, File, access_needed
from gateway.model.times import iso_time
from gateway.preservation.events import note
from gateway.preservation.keys import SigningError, signing_key
from gateway.preservation.manifests import (
    Manifest,
    as_json,
    content_of,
    description_of,
    entries,
    fits,
    name_of,
)
from gateway.preservation.signatures import key_id, sign
from gateway.store.checksums import Checksums
from gateway.store.files import listing_of
from gateway.store.preservation import SignedManifest
from gateway.store.stored import StoredRecord

OUTDATED = "outdated sidecars"
"""Documents that name the records whose sidecars hold what the store dropped on purpose."""


def sign_editions(catalogue: Catalogue, stored: StoredRecord) -> None:
    """Sign what is not signed yet. `stored` must have been read in the present transaction."""
    manifests = catalogue.store.signed_manifests
    # Undoing a run can make an edition a draft again, whose files may then change.
    drafts = {each.number for each in stored.editions if each.state == "draft"}
    if void := [each.name for each in manifests.of(stored.id) if each.edition in drafts]:
        manifests.remove(stored.id, void)
        catalogue.store.documents.put(OUTDATED, stored.id, "")
    signed = set()
    for edition, files in list(unsigned(catalogue, stored)):
        manifests.put(stored.id, _signed(catalogue, stored, edition, files))
        signed.add(edition.number)
    for number in sorted(signed):
        note(catalogue, stored.id, "digital signature generation", edition=number)


def unsigned(catalogue: Catalogue, stored: StoredRecord) -> Iterator[tuple[Edition, list[File]]]:
    """Each list of files that lacks its manifest."""
    if stored.deleted:
        return
    contents = [*filter(None, map(content_of, catalogue.store.signed_manifests.of(stored.id)))]
    described, current = sha256(description_of(stored)).hexdigest(), current_edition(stored)
    for edition in (each for each in stored.editions if each.state == "published"):
        files = files_of(catalogue, stored, edition)
        earlier = [each for each in contents if each.edition == edition.number]
        # A signature must never vouch for rows that were damaged. The audit reports those.
        if listing_of(files) != edition.listing or not all(fits(each, files) for each in earlier):
            continue
        have = {e.files for e in earlier if edition != current or e.description_sha256 == described}
        public = [each for each in files if access_needed(edition, each) == Access.PUBLIC]
        for wanted in (files, public) if edition.is_live() and public != files else (files,):
            if entries(wanted) not in have:
                yield edition, wanted


def has_sound_lists(catalogue: Catalogue, stored: StoredRecord) -> bool:
    return all(listing_of(files_of(catalogue, stored, e)) == e.listing for e in stored.editions)


def _signed(
    catalogue: Catalogue, stored: StoredRecord, edition: Edition, files: Sequence[File]
) -> SignedManifest:
    kept = catalogue.store.integrity.checksums_from(stored.change).get(stored.change)
    if kept and kept.content != Checksums.of(stored).content:
        raise SigningError("Its description is damaged.")
    key, description = signing_key(catalogue), description_of(stored)
    content = Manifest(
        library=catalogue.settings.name,
        record=stored.id,
        ark=ark_of(catalogue, stored),
        edition=edition.number,
        published=iso_time(edition.published),
        signed=iso_time(int(time.time())),
        key=key_id(key.public_key().public_bytes_raw()),
        description_sha256=sha256(description).hexdigest(),
        complete=len(files) == edition.count,
        files=entries(files),
    )
    data = as_json(content)
    return SignedManifest(
        name_of(data), edition.number, content.key, data, description, *sign(key, data)
    )
