"""Checking the originals, the database and the index, while the gateway goes on working."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

import msgspec

from gateway.access.policy import current_policy
from gateway.catalogue.collections import Collections
from gateway.catalogue.mappings import list_mappings
from gateway.operations.findings import Finding, Verification, keep_verification
from gateway.operations.record_checks import RESTORE, examine, unpacking_fault
from gateway.preservation.audit import Damage, audit
from gateway.search import IndexUnavailableError
from gateway.search.curation.synonyms import Synonyms
from gateway.store import StoreError
from gateway.store.checksums import Checksums
from gateway.store.integrity import RECORD_TABLES, Unpackable
from gateway.store.preservation import SIGNATURES
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


Progress = Callable[[int], None]
"""Takes the number of records and earlier versions that have been read."""

_REPAIR = "Run `gateway verify --repair`, which derives it again from the records."
_REINDEX = "Run `gateway reindex` or `gateway verify --repair`. The records are not affected."
_UNDECODABLE = (msgspec.DecodeError, ValueError, TypeError)
_SETUP: dict[str, Callable[["Gateway"], object]] = {
    "attributes": lambda gateway: gateway.attributes,
    "mappings": list_mappings,
    "collections": lambda gateway: Collections(gateway.store).all(),
    "synonyms": lambda gateway: Synonyms(gateway.store).all(),
    "rights": current_policy,
}


def verify(
    gateway: "Gateway",
    *,
    repair: bool = False,
    files: bool = True,
    stop: threading.Event | None = None,
    on_progress: Progress | None = None,
) -> Verification:
    """Check everything, and keep the figures for the metrics.

    With `repair`, sets and the index are derived again if they are damaged and nothing else is.
    `files` adds a whole audit of deposited files and their manifests, which `repair` also mends.
    If `stop` is set meanwhile, the result has not `ended`, and is not kept.
    """
    stop = stop or threading.Event()
    report = _Verifier(gateway, stop, on_progress).run()
    if repair and report.findings and _repair(gateway, report.findings):
        before, report = report.findings, _Verifier(gateway, stop, on_progress).run()
        report.repaired = [each for each in before if each not in report.findings]
    if files and report.ended and all(each.part != "database" for each in report.findings):
        _audit_files(gateway, report, repair, stop)
    if report.ended:
        with suppress(StoreError):  # The findings matter more than their note in a broken store.
            keep_verification(gateway, report)
    return report


def _audit_files(
    gateway: "Gateway", report: Verification, repair: bool, stop: threading.Event
) -> None:
    def finding(damage: Damage) -> Finding:
        return Finding("manifest" if damage.place == SIGNATURES else "file", *damage[1:])

    done = audit(gateway, repair=repair, should_stop=stop.is_set)
    for damage in done.damage:
        report.note(finding(damage))
    report.repaired += map(finding, done.repaired)
    report.copies, report.signed, report.damaged_files = done.copies, done.records, len(done.damage)
    report.ended = int(time.time()) if done.complete else 0


def _repair(gateway: "Gateway", findings: list[Finding]) -> bool:
    parts = {finding.part for finding in findings}
    if parts & {"database", "record"} or not parts & {"set", "index"}:
        return False
    for finding in findings:
        if finding.part == "set":
            gateway.store.integrity.relist(finding.subject)
    if "index" in parts:
        gateway.index.rebuild()
    return True


class _Verifier:
    def __init__(
        self, gateway: "Gateway", stop: threading.Event, on_progress: Progress | None
    ) -> None:
        self._gateway = gateway
        self._integrity = gateway.store.integrity
        self._stop = stop
        self._on_progress = on_progress
        self._report = Verification(started=int(time.time()))

    def run(self) -> Verification:
        report = self._report
        for check in (
            self._structure,
            self._tables,
            self._dictionaries,
            self._records,
            self._sets,
            self._quarantine,
            self._setup,
            self._index,
        ):
            try:
                for finding in check():
                    report.note(finding)
            except StoreError as error:
                self._gateway.store.changes.state()  # An outage is not damage.
                cause = getattr(error.__cause__, "orig", error)
                failure = Finding("database", "", f"The database cannot be read: {cause}.", RESTORE)
                if failure not in report.findings:
                    report.note(failure)
            if self._stop.is_set():
                return report
        report.ended = int(time.time())
        return report

    def _structure(self) -> Iterator[Finding]:
        for fault in self._integrity.structure():
            yield Finding("database", "", f"The database file is damaged: {fault}.", RESTORE)

    def _tables(self) -> Iterator[Finding]:
        for name in self._integrity.unreadable_tables():
            yield Finding("database", name, f"The table {name} is missing or unreadable.", RESTORE)
        if self._integrity.counters_are_behind():
            problem = "The change number or the clock is behind the records."
            yield Finding("database", "state", problem, RESTORE)

    def _dictionaries(self) -> Iterator[Finding]:
        if any(each.subject == "dictionaries" for each in self._report.findings):
            return
        for number, source in self._integrity.damaged_dictionaries().items():
            problem = (
                f"The dictionary {number}, which records of {source} are packed with, differs from "
                "its SHA-256."
            )
            yield Finding("database", f"dictionary {number}", problem, RESTORE)

    def _records(self) -> Iterator[Finding]:
        """Current records come first: one that changes meanwhile is then met as a version."""
        report = self._report
        has_checksums = all(each.subject != "checksums" for each in report.findings)
        for table in RECORD_TABLES:
            current = table == "records"
            checksums: dict[int, Checksums] = {}
            for row in self._integrity.rows(table):
                report.records += current
                report.versions += not current
                if isinstance(row, int):
                    problem = f"The row of change {row} in the table {table} cannot be read."
                    yield Finding("database", table, problem, RESTORE)
                    continue
                if isinstance(row, Unpackable):
                    yield unpacking_fault(row, current=current)
                    continue
                report.originals += bool(row.original_data)
                if row.change not in checksums and has_checksums:
                    checksums = self._integrity.checksums_from(row.change)
                if finding := examine(row, checksums.get(row.change), current=current):
                    yield finding
                if (read := report.records + report.versions) % 1000 == 0:
                    if self._stop.is_set():
                        return
                    if self._on_progress:
                        self._on_progress(read)

    def _sets(self) -> Iterator[Finding]:
        for spec in self._integrity.wrong_sets():
            problem = f"The list of the set {spec} differs from what its records say."
            yield Finding("set", spec, problem, _REPAIR)

    def _quarantine(self) -> Iterator[Finding]:
        after = 0
        try:
            while entries := self._gateway.store.quarantine.entries(after=after, limit=1):
                after = entries[-1].id
                if self._stop.is_set():
                    return
        except _UNDECODABLE:
            problem = f"The quarantine's first entry after number {after} cannot be decoded."
            yield Finding("quarantine", "", problem, RESTORE)

    def _setup(self) -> Iterator[Finding]:
        for name, read in _SETUP.items():
            try:
                read(self._gateway)
            except StoreError:
                raise
            except (GatewayError, *_UNDECODABLE) as error:
                problem = f"The stored {name} cannot be read: {str(error).rstrip('.')}."
                yield Finding("setup", name, problem, RESTORE)

    def _index(self) -> Iterator[Finding]:
        # The index is measured by the records, and would be fed from them.
        if any(each.part in ("database", "record", "setup") for each in self._report.findings):
            return
        try:
            problems = self._gateway.index.check()
        except IndexUnavailableError as error:
            problems = [str(error)]
        for problem in problems:
            yield Finding("index", "", problem, _REINDEX)
