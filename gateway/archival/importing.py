"""Restoring the records of archival packages.

This writes to any source, so only the command line calls it. An upload never comes here.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from crosswalks.packages.trees import Tree
from crosswalks.readers.archival import LIBRARY_FILE, RECORD_FILE
from gateway.archival.adopting import adopt, adopt_names, is_empty
from gateway.archival.checking import check_document
from gateway.archival.containers import checked_payload
from gateway.archival.finding import Found
from gateway.archival.model import (
    DELETED_FILE,
    ArchivalError,
    Context,
    LibraryDocument,
    RecordDocument,
    decoded,
)
from gateway.archival.restoring import (
    MOST_JSON_BYTES,
    Payload,
    edition_of,
    is_same,
    receive,
    store_record,
)
from gateway.catalogue.manifests import update_manifests
from gateway.ingest.attachments import FileCounts
from gateway.ingest.importing import ImportReport
from gateway.ingest.inputs import Progress
from gateway.ingest.run_log import running
from gateway.model.audience import Access, Audience, Visibility
from gateway.model.counts import Counts
from gateway.model.editions import access_needed
from gateway.records.sync import following
from gateway.store import StoreError
from gateway.store.runs import Run
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway

_MOST_TOLD = 200


def import_packages(
    gateway: "Gateway",
    inputs: Sequence[Found],
    *,
    merge: bool = False,
    dry_run: bool = False,
    actor: str = "",
    on_progress: Progress | None = None,
) -> ImportReport:
    """Add the records that the home lacks. One that it has is never changed.

    Unless the home is empty, adding any takes `merge`.
    """
    with following(gateway, enabled=not dry_run), ExitStack() as stack:

        def start_run(source: str) -> Run:
            details: dict[str, Any] = {"files": [each.name for each in inputs], "collections": []}
            return stack.enter_context(running(gateway, "import", source, actor, **details))

        work = _Restoration(gateway, None if dry_run else start_run, merge)
        total = sum(len(each.packages) for each in inputs)
        for found in inputs:
            work.begin(found)
            for folder in found.packages:
                work.add_package(found.tree.within(folder), f"{found.name}/{folder}".rstrip("/"))
                if on_progress:
                    on_progress(work.counts, min(work.counts.seen / total, 1))
        return work.finish()


class _Restoration:
    """Rights and undoing go by source, so each source that gains a record has a run of its own."""

    def __init__(
        self, gateway: "Gateway", start_run: Callable[[str], Run] | None, merge: bool
    ) -> None:
        self.counts, self._files = Counts(), FileCounts()
        self._gateway, self._start_run = gateway, start_run
        self._runs: dict[str, Run] = {}
        self._was_empty = is_empty(gateway)
        self._may_add = merge or self._was_empty
        self._named: list[dict[str, str]] = []
        self._errors: list[str] = []
        self._warnings: list[str] = []

    def finish(self) -> ImportReport:
        counts, errors, status = self.counts, self._errors, "complete"
        if errors:
            status = "partial" if counts.seen > counts.skipped else "failed"
        if len(errors) > _MOST_TOLD:
            errors = [*errors[:_MOST_TOLD], f"{len(errors) - _MOST_TOLD:,} more."]
        # The errors may name other sources' records, so the runs do not keep them.
        for run in self._runs.values():
            self._gateway.store.runs.finish(run.id, status)
        if self._runs:
            update_manifests(self._gateway)
        first = next((run.id for run in self._runs.values()), None)
        sources = ", ".join(self._runs) or "packages"
        return ImportReport(
            sources, first, status, counts, errors, self._warnings, [], files=self._files
        )

    def begin(self, found: Found) -> None:
        """Take what lies beside the packages, and see that none of them is missing."""
        for folder in found.others:
            self.counts.skipped += 1
            self._errors.append(
                f"{found.name}/{folder} has no {RECORD_FILE}. If it is another system's package, "
                "import it by itself."
            )
        if not found.exports and len(found.packages) > 1:
            self._warn(
                f"{found.name} has no {LIBRARY_FILE}, so its export may not have been finished."
            )
        for folder in found.exports:
            name, prefix = f"{found.name}/{folder}".rstrip("/"), f"{folder}/".lstrip("/")
            with self._reporting(name, skipped=0):
                present = sum(each.startswith(prefix) for each in found.packages)
                self._add_export(found.tree.within(folder), name, present)

    def _add_export(self, tree: Tree, name: str, packages: int) -> None:
        summary = decoded(tree.read(LIBRARY_FILE, MOST_JSON_BYTES), LibraryDocument, LIBRARY_FILE)
        if self._was_empty and self._start_run:
            with self._gateway.store.transaction():
                adopt(self._gateway, summary.library)
            self._keep_names(summary.library)
        tombstones = 0
        if tree.find(DELETED_FILE):
            with tree.opener(DELETED_FILE)() as stream:
                while line := stream.readline(MOST_JSON_BYTES):
                    tombstones += 1
                    with self._reporting(f"{name}/{DELETED_FILE}, line {tombstones}"):
                        self._add(decoded(line, RecordDocument, "It"), None)
        if packages < summary.packages or tombstones < summary.tombstones:
            raise ArchivalError(
                f"The export had {summary.packages:,} packages and {summary.tombstones:,} "
                f"tombstones, but {packages:,} and {tombstones:,} are there."
            )

    def add_package(self, tree: Tree, name: str) -> None:
        with self._reporting(name):
            payload = Payload(tree, checked_payload(tree))
            self._add(decoded(payload.read(RECORD_FILE), RecordDocument), payload)

    def _add(self, document: RecordDocument, payload: Payload | None) -> None:
        check_document(document)
        gateway, entry = self._gateway, document.record
        if stored := gateway.store.records.get(entry.id):
            if not is_same(gateway, stored, entry):
                raise ArchivalError(
                    f"This home has the record {entry.id} in another state, and keeps it so."
                )
            self.counts.unchanged += 1
            return
        if not self._may_add:
            raise ArchivalError(
                f"It would add a record to the source {entry.source!r}, and this home is not "
                "empty. If you trust the package, give --merge."
            )
        received = receive(gateway, document, payload, keep=bool(self._start_run))
        fate = Counts(added=1) if entry.state == "live" else Counts(deleted=1)
        if self._start_run:
            self._keep_names(document.library)
            run = self._runs.get(entry.source) or self._start_run(entry.source)
            self._runs[entry.source] = run
            with gateway.store.transaction():
                if gateway.store.records.get(entry.id):
                    raise ArchivalError(f"The record {entry.id} was stored by somebody else.")
                self._warn(*store_record(gateway, received, run.author))
                gateway.store.runs.count(run.id, run.counts + fate)
            self._runs[entry.source] = replace(run, counts=run.counts + fate)
        self.counts += fate
        self._count_files(document)

    def _count_files(self, document: RecordDocument) -> None:
        """A file that several editions share counts once."""
        entry, library = document.record, document.library
        is_closed = (
            entry.state != "live"
            or max(entry.visibility, *(s.visibility for s in library.sources)) >= Visibility.HIDDEN
            or not Audience(frozenset(library.restricted)).admits(entry.sets)
        )
        every, public = set[tuple[str, str]](), set[tuple[str, str]]()
        for each in entry.editions:
            edition = edition_of(each)
            for file in each.files:
                every.add(key := (file.path, file.sha256 or file.url))
                if not is_closed and access_needed(edition, file) == Access.PUBLIC:
                    public.add(key)
        self._files.public += len(public)
        self._files.closed += len(every - public)

    def _keep_names(self, library: Context) -> None:
        if library.settings not in self._named:
            may_write = self._was_empty and not self._named
            self._warn(*adopt_names(self._gateway, library, may_write=may_write))
            self._named.append(library.settings)

    def _warn(self, *warnings: str) -> None:
        for each in warnings:
            if len(self._warnings) < _MOST_TOLD and each not in self._warnings:
                self._warnings.append(each)

    @contextmanager
    def _reporting(self, name: str, skipped: int = 1) -> Iterator[None]:
        """One faulty package costs only itself."""
        try:
            yield
        except StoreError:
            raise
        except GatewayError as error:
            self.counts.skipped += skipped
            self._errors.append(f"{name}: {error}".encode(errors="replace").decode())
