"""`EditionChange`: a record's editions as one transaction alters them."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from msgspec.structs import replace

from gateway.assets.errors import AssetError
from gateway.catalogue.editions import edition_numbered, files_of
from gateway.catalogue.manifests import write_manifest
from gateway.model.editions import Edition, File, encode_editions
from gateway.preservation.provenance import attest
from gateway.preservation.upkeep import safeguard
from gateway.records.errors import EditError, expect_version
from gateway.records.versioning import current_record
from gateway.store.stored import Author, StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway


class EditionChange:
    def __init__(self, gateway: "Gateway", record: StoredRecord) -> None:
        self._gateway = gateway
        self.record = record
        """With the editions as they stand so far; after the change, as it was stored."""
        self.now = int(time.time())
        self.changed = False

    @property
    def next_number(self) -> int:
        return max((each.number for each in self.record.editions), default=0) + 1

    def edition(self, number: int) -> Edition:
        return edition_numbered(self.record, number)

    def files(self, edition: Edition | None) -> list[File]:
        return files_of(self._gateway, self.record, edition) if edition else []

    def put(self, edition: Edition, *, instead_of: int | None = None) -> None:
        others = [e for e in self.record.editions if e.number not in (edition.number, instead_of)]
        self.record = self.record._replace(editions_json=encode_editions([*others, edition]))
        self._await(edition.published)

    def put_files(self, edition: Edition, files: Sequence[File], main: str | None) -> None:
        listing = self._gateway.store.files.add_list(self.record.id, files)
        chosen = next((each for each in files if each.path == main), None)
        self.put(replace(edition, listing=listing, main=chosen, count=len(files)))
        self._await(*(each.embargo for each in files))

    def revise_files(self, revision: Callable[[File], File]) -> None:
        """Apply `revision` in every edition. Only who may read a file is ever changed so."""
        for edition in self.record.editions:
            old = self.files(edition)
            if (new := [revision(each) for each in old]) != old:
                self.put_files(edition, new, edition.main.path if edition.main else None)

    def _await(self, *moments: int) -> None:
        coming = (moment for moment in moments if moment > self.now)
        self._gateway.store.files.add_embargoes(self.record.id, coming)


@contextmanager
def changing_editions(
    gateway: "Gateway", record_id: str, author: Author, version: int | None = None
) -> Iterator[EditionChange]:
    """One transaction, which makes a version of the record if the block changed anything."""
    with gateway.store.transaction():
        old = editable_record(gateway, record_id, version)
        change = EditionChange(gateway, old)
        yield change
        if change.record != old:
            gateway.store.changes.publish([change.record], author)
            change.record, change.changed = current_record(gateway, record_id), True
            attest(gateway, record_id)
    # The change is made, so it must not be reported as failed. The worker writes what is due.
    with suppress(AssetError, OSError):
        write_manifest(gateway, change.record)
    if change.changed and not gateway.store.database.in_transaction:
        safeguard(gateway, record_id)


def editable_record(gateway: "Gateway", record_id: str, version: int | None) -> StoredRecord:
    stored = current_record(gateway, record_id)
    expect_version(stored, version)
    if stored.deleted:
        raise EditError(f"The record {stored.id} is deleted. Restore a version of it first.")
    return stored
