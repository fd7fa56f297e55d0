"""Making an imported package's files its record's editions, once, and around what staff did."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import msgspec
from msgspec.structs import replace

from gateway.catalogue.editions import files_of
from gateway.ingest.attachments import Attachment, Attachments, FileCounts, Version
from gateway.model.audience import Access, Visibility
from gateway.model.editions import Edition, File
from gateway.records.asset_removal import remove_unless_used
from gateway.records.deposits import deposit
from gateway.records.edition_changes import changing_editions
from gateway.records.erased_files import erased_from
from gateway.records.unseen_members import outsider
from gateway.records.versioning import current_record
from gateway.store.runs import Run
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

_DOCUMENT = "package"
_KEPT_CLOSED = "files that were closed here stay closed; `gateway file access` opens them"
_ERASED = "files that were erased here are left out; `gateway file add` can deposit them again"


class _Receipt(NamedTuple):
    """What a record's last package brought."""

    digest: str
    run: int
    edition: int
    listing: str
    created: int


class PackageEditions:
    def __init__(self, gateway: "Gateway", run: Run, attachments: Attachments) -> None:
        self.counts = FileCounts()
        self._gateway, self._run, self._attachments = gateway, run, attachments
        self._seen: dict[str, str] = {}
        self._due: list[tuple[str, Attachment, list[Version]]] = []
        self._refused: set[str] = set()

    @property
    def has_met_files(self) -> bool:
        return bool(self._seen)

    def clashes(self, record_id: str, attachment: Attachment) -> bool:
        """Whether this run has brought other files under the same key."""
        return self._seen.get(record_id, attachment.digest) != attachment.digest

    def plan(self, record: StoredRecord, old: StoredRecord | None, attachment: Attachment) -> bool:
        """Queue the record's next editions for `deposit`. False if it has had these files."""
        record_id = record.id
        if record_id in self._seen:
            return False
        self._seen[record_id] = digest = attachment.digest
        receipt = self._receipt(old) if old else None
        *earlier, last = self._without_erased(record_id, attachment) if old else attachment.versions
        if (receipt and receipt.digest == digest) or (
            attachment.versions[-1].files and not last.files
        ):
            return False
        present = _latest(old) if old else None
        held = {f.path: f for f in files_of(self._gateway, old, present)} if old and present else {}
        if present:
            since = receipt.created if receipt else present.created
            earlier = [each for each in earlier if (each.created or 0) > since]
        if present and not (receipt and receipt.listing == present.listing):
            kept = [_no_more_open(file, held.get(file.path)) for file in last.files]
            if kept != last.files:
                self._attachments.note(attachment.package.item, _KEPT_CLOSED)
            earlier, last = [], last._replace(files=kept)
        is_draft = attachment.package.draft
        if present and present.state == "draft" and not is_draft:
            held = {}
        is_closed = is_draft or not self._is_public(record)
        for file in last.files:
            if _state(file) != _state(held.get(file.path)):
                if is_closed or file.access != Access.PUBLIC or file.is_embargoed():
                    self.counts.closed += 1
                else:
                    self.counts.public += 1
        self._due.append((record_id, attachment, [*earlier, last]))
        return True

    def deposit(self) -> None:
        """Call it in the transaction that has stored the records."""
        due, self._due = self._due, []
        for record_id, attachment, versions in due if self._run.id else ():
            if current_record(self._gateway, record_id).deleted:  # By a later item of the batch.
                continue
            for files, main, created in versions:
                edition = deposit(
                    self._gateway,
                    record_id,
                    files,
                    whole=True,
                    main=main,
                    state="draft" if attachment.package.draft else "published",
                    paginate=attachment.package.paginate,
                    created=created,
                    author=self._run.author,
                ).edition
            self._close_earlier(record_id, versions[-1].files)
            # With staff's restrictions in it, the list is not the package's own to overrule.
            listing = edition.listing if versions[-1] == attachment.versions[-1] else ""
            receipt = _Receipt(
                attachment.digest, self._run.id, edition.number, listing, edition.created
            )
            self._gateway.store.documents.put(
                _DOCUMENT, record_id, msgspec.json.encode(receipt).decode()
            )

    def refuse(self, files: Iterable[File]) -> None:
        """Note erased files, whose bytes were kept before their record was known."""
        self._refused.update(file.sha256 for file in files if file.sha256)

    def remove_refused(self) -> None:
        """Call it when the run has ended, since a later package may need the same bytes."""
        for digest in self._refused if self._run.id else ():
            remove_unless_used(self._gateway, digest)

    def _without_erased(self, record_id: str, attachment: Attachment) -> list[Version]:
        is_erased, versions = erased_from(self._gateway.store, record_id), []
        erased = {f for each in attachment.versions for f in each.files if is_erased(f)}
        if not erased:
            return attachment.versions
        self.refuse(erased)
        self._attachments.note(attachment.package.item, _ERASED)
        for files, main, created in attachment.versions:
            kept = [file for file in files if file not in erased]
            has_main = any(main in (file.path, file.name) for file in kept)
            versions.append(Version(kept, main if has_main else None, created))
        return [*(each for each in versions[:-1] if each.files), versions[-1]]

    def _is_public(self, record: StoredRecord) -> bool:
        """The record may not be stored yet, and then lacks its source's visibility."""
        store = self._gateway.store
        source = store.sources.find(record.source)
        visibility = max(record.own_visibility, source.visibility if source else 0)
        return visibility < Visibility.HIDDEN and outsider(store).admits(record.sets)

    def _close_earlier(self, record_id: str, files: list[File]) -> None:
        """What a package closes must not stay open as an earlier edition's file of that path."""
        closed = {f.path: f for f in files if f.access != Access.PUBLIC or f.is_embargoed()}
        if closed and len(current_record(self._gateway, record_id).editions) > 1:
            with changing_editions(self._gateway, record_id, self._run.author) as change:
                change.revise_files(lambda each: _no_more_open(each, closed.get(each.path)))

    def _receipt(self, stored: StoredRecord) -> _Receipt | None:
        """None if the record is deleted, or the run that brought the package was undone."""
        store = self._gateway.store
        if stored.deleted or not (body := store.documents.get(_DOCUMENT, stored.id)):
            return None
        receipt = msgspec.json.decode(body, type=_Receipt)
        edition = next((each for each in stored.editions if each.number == receipt.edition), None)
        if edition and (edition.state == "withdrawn" or edition.listing != receipt.listing):
            undos = store.runs.latest(kind="undo", source=stored.source, limit=1000)
            if any(each.details.get("undoes") == receipt.run for each in undos):
                return None
        return receipt if edition else None


def _latest(stored: StoredRecord) -> Edition | None:
    return next((each for each in reversed(stored.editions) if each.state != "withdrawn"), None)


def _state(file: File | None) -> object:
    return file and (file.sha256, file.url, file.access, file.embargo)


def _no_more_open(file: File, other: File | None) -> File:
    if other is None:
        return file
    return replace(
        file, access=max(file.access, other.access), embargo=max(file.embargo, other.embargo)
    )
