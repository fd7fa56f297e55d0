"""Previewing, doing and undoing a batch. It makes one run in each source that it changes."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING
from uuid import uuid4

from gateway.catalogue.revisions import Revision
from gateway.editing.batch import BATCH
from gateway.editing.batch.actions import Action, revision_for
from gateway.editing.batch.selection import Selection, chunks
from gateway.editing.undoing import UndoReport, undo_run
from gateway.ingest.run_log import running
from gateway.model.audience import Audience
from gateway.model.counts import Counts
from gateway.records.errors import EditError
from gateway.records.sync import catch_up
from gateway.records.versioning import authored
from gateway.store.runs import Run
from gateway.store.stored import StoredRecord

if TYPE_CHECKING:
    from gateway.application import Gateway

_EXAMPLES = 10
_RUNS_SEARCHED = 10_000

Progress = Callable[[int, float | None], None]
"""Takes how many records are done and, where it is known, their share of the whole."""


@dataclass(slots=True)
class BatchReport:
    """What a batch did, or with no `runs` what it would do."""

    as_of: int
    """The store's last change when the records were chosen."""
    counts: Counts = field(default_factory=Counts)
    runs: list[int] = field(default_factory=list)
    examples: list[str] = field(default_factory=list)
    """The ids of the first few records that change."""
    skipped: dict[str, int] = field(default_factory=dict)
    """How many records were left alone, by cause: ``permission``, ``changed`` or ``unfit``."""

    @property
    def status(self) -> str:
        return "partial" if self.counts.skipped else "complete"

    def as_json(self) -> dict[str, object]:
        return {
            "status": self.status,
            **self.counts.as_json(),
            "runs": self.runs,
            "examples": self.examples,
            "left_alone": self.skipped,
            "as_of": self.as_of,
        }


def preview_batch(
    gateway: "Gateway", selection: Selection, action: Action, on_progress: Progress | None = None
) -> BatchReport:
    revision = revision_for(gateway, action, selection.permissions, dry_run=True)
    catch_up(gateway)
    report = BatchReport(gateway.store.changes.state().change)
    for rows in selection.rows(gateway):
        _revised(rows, revision, selection, report)
        if on_progress:
            on_progress(report.counts.seen, None)
    return report


def run_batch(
    gateway: "Gateway",
    selection: Selection,
    action: Action,
    *,
    actor: str = "",
    note: str = "",
    key: str = "",
    on_progress: Progress | None = None,
) -> BatchReport:
    """Do `action` to the records. The runs share `key`, by which they are undone together."""
    store, key = gateway.store, key or uuid4().hex
    revision = revision_for(gateway, action, selection.permissions)
    author = authored(actor, BATCH, note)
    report = BatchReport(store.changes.state().change)
    due = _due_by_source(gateway, selection, action, report, on_progress)
    total = report.counts.seen + sum(map(len, due.values()))
    try:
        for source, ids in due.items():
            with running(gateway, BATCH, source, actor, batch=key, verb=action.verb) as run:
                report.runs.append(run.id)
                counts = Counts()
                for chunk in chunks(ids):
                    with store.transaction():
                        rows = filter(selection.permissions.may_see, _whole(gateway, chunk))
                        changed, some = _revised(rows, revision, selection, report)
                        store.changes.publish(changed, author._replace(run=run.id))
                        counts += some
                        store.runs.count(run.id, counts)
                    if on_progress:
                        on_progress(report.counts.seen, report.counts.seen / total)
                store.runs.finish(run.id, "partial" if counts.skipped else "complete")
    finally:
        catch_up(gateway)
    return report


def runs_of_batch(gateway: "Gateway", key: str) -> list[Run]:
    """Newest first, with those of attempts that were cut short."""
    runs = gateway.store.runs.latest(kind=BATCH, limit=_RUNS_SEARCHED)
    return [run for run in runs if run.details.get("batch") == key]


def undo_batch(
    gateway: "Gateway",
    key: str,
    *,
    actor: str = "",
    audience: Audience | None = None,
    on_progress: Callable[[Counts], None] | None = None,
) -> list[UndoReport]:
    return [
        undo_run(gateway, run.id, actor=actor, audience=audience, on_progress=on_progress)
        for run in runs_of_batch(gateway, key)
    ]


def _whole(gateway: "Gateway", ids: list[str]) -> list[StoredRecord]:
    return sorted(gateway.store.records.many(ids).values())


def _due_by_source(
    gateway: "Gateway",
    selection: Selection,
    action: Action,
    report: BatchReport,
    on_progress: Progress | None,
) -> dict[str, list[str]]:
    """The ids of the records that are to change. The others are counted in `report`.

    So a source in which nothing changes gets no run, and writers do not wait while this looks.
    """
    revision = revision_for(gateway, action, selection.permissions, dry_run=True)
    due: dict[str, list[str]] = defaultdict(list)
    for rows in selection.rows(gateway):
        for row in _revised(rows, revision, selection, report)[0]:
            due[row.source].append(row.id)
        report.counts.updated = report.counts.deleted = 0
        if on_progress:
            on_progress(report.counts.seen, None)
    report.examples.clear()
    return due


def _revised(
    rows: Iterable[StoredRecord], revision: Revision, selection: Selection, report: BatchReport
) -> tuple[list[StoredRecord], Counts]:
    """The rows that change, as they are to be, and the counts of all. Both go in `report` too."""
    changed, counts = [], Counts()
    for row in rows:
        new = _verdict(row, revision, selection)
        if isinstance(new, str):
            counts.skipped += 1
            report.skipped[new] = report.skipped.get(new, 0) + 1
        elif new == row:
            counts.unchanged += 1
        else:
            changed.append(new)
            counts.deleted += new.deleted
            counts.updated += not new.deleted
    report.counts += counts
    report.examples += [row.id for row in changed[: _EXAMPLES - len(report.examples)]]
    return changed, counts


def _verdict(row: StoredRecord, revision: Revision, selection: Selection) -> StoredRecord | str:
    """The record as it is to be, or why it is left alone."""
    try:
        new = revision(row)
    except EditError:
        return "unfit"
    if new == row:
        return row
    if not selection.permissions.may_edit(row):
        return "permission"
    if selection.previewed_at is not None and row.change > selection.previewed_at:
        return "changed"
    return new
