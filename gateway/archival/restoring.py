"""Putting one package's record back, under its own source and id."""

from collections.abc import Mapping
from hashlib import sha256
from typing import TYPE_CHECKING, NamedTuple

import msgspec

from crosswalks.packages.trees import Tree, normal
from gateway.archival.adopting import adopt, needed_visibility
from gateway.archival.checking import all_values
from gateway.archival.model import (
    PROVENANCE_FILE,
    ArchivalError,
    EditionEntry,
    RecordDocument,
    RecordEntry,
    decoded,
)
from gateway.archival.payload import entry_of
from gateway.assets.checksums import Checksums
from gateway.catalogue.revisions import with_values
from gateway.model.editions import Edition
from gateway.preservation.provenance import Provenance, restore_provenance
from gateway.records.edition_changes import EditionChange
from gateway.store.stored import Author, StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

MOST_JSON_BYTES = 512 * 1024**2


class Payload(NamedTuple):
    """A package whose files have their digests."""

    tree: Tree
    places: Mapping[str, str]

    def place(self, path: str) -> str:
        if normal(path) not in self.places:
            raise ArchivalError(f"The package lacks {path!r:.200}.")
        return self.places[normal(path)]

    def read(self, path: str) -> bytes:
        return self.tree.read(self.place(path), MOST_JSON_BYTES)


class Received(NamedTuple):
    """A record whose files are among the assets, ready to be stored."""

    document: RecordDocument
    original: bytes = b""
    provenance: Provenance | None = None


def receive(
    gateway: "Gateway", document: RecordDocument, payload: Payload | None, *, keep: bool
) -> Received:
    entry = document.record
    if payload is None:
        if entry.state == "live" or entry.editions:
            raise ArchivalError("Only a deleted record without files can do without a package.")
        return Received(document)
    original = payload.read(entry.original.path) if entry.original else b""
    if entry.original and sha256(original).hexdigest() != entry.original.sha256:
        raise ArchivalError(f"{entry.original.path} differs from its checksum.")
    provenance = None
    if PROVENANCE_FILE in payload.places:
        provenance = decoded(payload.read(PROVENANCE_FILE), Provenance, PROVENANCE_FILE)
    # Read even if the home has that asset: to name a digest must not be enough to get its bytes.
    kept = {(f.sha256, f.size) for edition in entry.editions for f in edition.files if f.sha256}
    for digest, size in sorted(kept):
        path = entry.assets[digest]
        opener = payload.tree.opener(payload.place(path))
        if keep:
            with opener() as stream:
                gateway.assets.add(stream, Checksums(path, {"sha256": digest}, size))
    return Received(document, original, provenance)


def is_same(gateway: "Gateway", stored: StoredRecord, entry: RecordEntry) -> bool:
    """Whether the stored record has the package's description and files."""
    ours = entry_of(gateway, stored)
    compared = ("state", "values", "correction", "original", "editions")
    return all(getattr(ours, name) == getattr(entry, name) for name in compared)


def store_record(gateway: "Gateway", received: Received, author: Author) -> list[str]:
    """Gives warnings. Call it in a transaction in which the record was found to be absent.

    The record, its editions and all that closes it appear in one step.
    """
    entry, library = received.document.record, received.document.library
    adopt(gateway, library, {each.attribute for each in all_values(entry)})
    needed, warnings = needed_visibility(gateway, library, entry.source), []
    if needed > entry.visibility:
        warnings.append(
            "Some records were closed by a source or collection that is open in this home, so "
            "each of them is withheld by itself."
        )
    row = _row(entry, received.original)._replace(own_visibility=max(entry.visibility, needed))
    if entry.state == "live":
        row = with_values(row, entry.values, gateway.attributes)
    else:
        row = row.erasure() if entry.state == "erased" else row.tombstone()
    change = EditionChange(gateway, row)
    for each in entry.editions:
        change.put_files(edition_of(each), each.files, each.main)
    gateway.store.changes.publish([change.record], author)
    if received.provenance:
        refused = restore_provenance(gateway, entry.id, received.provenance)
        warnings += [f"Record {entry.id}: {each}" for each in refused]
    return warnings


def edition_of(entry: EditionEntry) -> Edition:
    """Without its files."""
    return Edition(
        entry.number, entry.state, "", None, 0, entry.created, entry.published, entry.actor
    )


def _row(entry: RecordEntry, data: bytes) -> StoredRecord:
    row = StoredRecord(
        0,
        entry.id,
        entry.source,
        entry.identifier,
        set_list=" ".join(sorted(set(entry.sets))),
        origin_json=msgspec.json.encode(entry.origin).decode() if entry.origin else "",
        created=entry.created,
        mapping=entry.mapping,
        repair_list="\n".join(entry.repairs),
        correction_json=msgspec.json.encode(entry.correction).decode() if entry.correction else "",
    )
    if original := entry.original:
        row = row._replace(
            checksum=original.sha256,
            original_format=original.format,
            original_encoding=original.encoding,
            original_data=data,
        )
    return row
