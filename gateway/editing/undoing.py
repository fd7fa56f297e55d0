"""Undoing a whole import, harvest or remap. An undo is a run, and can be undone too."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Self

from gateway.editing.batch import BATCH
from gateway.editing.undo_plan import UNDO, Reversal, Verdict
from gateway.harvesting.harvest_state import HarvestState
from gateway.harvesting.options import KIND as HARVEST
from gateway.harvesting.sources import claim_name
from gateway.ingest.run_log import running
from gateway.model.audience import Audience
from gateway.model.counts import Counts
from gateway.model.times import iso_time
from gateway.records.errors import EditError
from gateway.records.sync import following
from gateway.store.leases import ClaimError
from gateway.store.runs import Run
from gateway.store.stored import StoredRecord
from schemas import AttributeSchema

if TYPE_CHECKING:
    from gateway.application import Gateway


_LISTED = 100
_CHANGING = ("added", "updated", "deleted")


@dataclass(frozen=True, slots=True)
class LeftAlone:
    """A record that was changed since the run, and its latest version."""

    id: str
    identifier: str
    title: str
    version: int
    modified: str
    actor: str
    reason: str
    run: int | None

    @classmethod
    def of(cls, row: StoredRecord, attributes: AttributeSchema) -> Self:
        when = iso_time(row.modified)
        title = attributes.title(row.record) or ""
        run = row.run or None
        return cls(row.id, row.identifier, title, row.version, when, row.actor, row.reason, run)


@dataclass(slots=True)
class UndoReport:
    """What an undo did, or with no `run` what it would do.

    In its counts, ``added`` is brought back, ``updated`` set back, ``unchanged`` already as it
    was, and ``skipped`` left alone.
    """

    source: str
    undoes: int
    run: int | None = None
    counts: Counts = field(default_factory=Counts)
    left_alone: list[LeftAlone] = field(default_factory=list)
    """The first few. The function of that name gives them all."""
    warnings: Sequence[str] = ()

    @property
    def status(self) -> str:
        return "partial" if self.counts.skipped else "complete"

    def as_json(self) -> dict[str, object]:
        return {
            "source": self.source,
            "run": self.run,
            "undoes": self.undoes,
            "status": self.status,
            **self.counts.as_json(),
            "left_alone": [asdict(each) for each in self.left_alone],
            "warnings": list(self.warnings),
        }

    def note(self, verdicts: Sequence[Verdict], attributes: AttributeSchema) -> None:
        for fate, row in verdicts:
            setattr(self.counts, fate, getattr(self.counts, fate) + 1)
            if fate == "skipped" and row and len(self.left_alone) < _LISTED:
                self.left_alone.append(LeftAlone.of(row, attributes))


def changed_by(counts: Counts) -> int:
    return counts.added + counts.updated + counts.deleted


def undoable(gateway: "Gateway", run_id: int) -> Run:
    """The run, if it can be undone now."""
    store = gateway.store
    run = store.runs.get(run_id)
    if run.status == "running" and store.claims.held(f"run {run.id}"):
        raise EditError(f"Run {run.id} is still at work. Stop it, or wait for it to end.")
    if run.compacted:
        raise EditError(
            f"Run {run.id} can no longer be undone: `gateway compact` has dropped versions that "
            "this needs. A backup from before then has them."
        )
    source = store.sources.find(run.source, removed=True)
    if source and source.removed:
        raise EditError(
            f"The source {run.source!r} of run {run.id} was removed. Add it again first."
        )
    return run


def preview_undo(
    gateway: "Gateway", run_id: int, audience: Audience | None = None, *, most: int | None = None
) -> UndoReport:
    """What `undo_run` would do; with `most`, to about that many of the first records."""
    undone = undoable(gateway, run_id)
    report = UndoReport(undone.source, undone.id)
    for verdicts in Reversal(gateway, run_id, audience):
        report.note(verdicts, gateway.attributes)
        if most is not None and report.counts.seen >= most:
            break
    report.warnings = _warnings(gateway, undone, report.counts)
    return report


def undo_run(
    gateway: "Gateway",
    run_id: int,
    *,
    actor: str = "",
    audience: Audience | None = None,
    on_progress: Callable[[Counts], None] | None = None,
) -> UndoReport:
    """Put every record that a run changed back as it was, unless it has been changed since.

    Records that are closed to `audience` are left alone too. If this is cut short, calling it
    again finishes the work.
    """
    store, undone = gateway.store, undoable(gateway, run_id)
    reversal = Reversal(gateway, run_id, audience)
    with (
        following(gateway),
        _undisturbed(gateway, undone),
        running(gateway, UNDO, undone.source, actor, undoes=undone.id) as run,
    ):
        report = UndoReport(undone.source, undone.id, run.id)
        while _take_back_some(gateway, reversal, undone, run, report):
            if on_progress:
                on_progress(report.counts)
        report.warnings = _warnings(gateway, undone, report.counts)
        store.runs.finish(run.id, report.status, warnings=list(report.warnings))
    return report


def left_alone(
    gateway: "Gateway", run_id: int, audience: Audience | None = None
) -> Iterator[LeftAlone]:
    """Every record of a run that has been changed since. An undo does not alter the list."""
    for verdicts in Reversal(gateway, run_id, audience):
        attributes = gateway.attributes
        for fate, row in verdicts:
            if fate == "skipped" and row:
                yield LeftAlone.of(row, attributes)


def _take_back_some(
    gateway: "Gateway", reversal: Reversal, undone: Run, run: Run, report: UndoReport
) -> bool:
    """One transaction. Returns whether there was anything left to look at."""
    store = gateway.store
    with store.transaction():
        if (verdicts := reversal.next_batch()) is None:
            return False
        rows = [row for fate, row in verdicts if row and fate in _CHANGING]
        if rows and _came_from_partner(gateway, undone):
            _ask_for_everything(gateway, undone.source)
        store.changes.publish(rows, run.author)
        report.note(verdicts, gateway.attributes)
        store.runs.count(run.id, report.counts)
    return True


@contextmanager
def _undisturbed(gateway: "Gateway", undone: Run) -> Iterator[None]:
    """Keeps harvests of the source, and other undoing in it, away."""
    with ExitStack() as stack:
        try:
            stack.enter_context(gateway.store.claims.hold(claim_name(undone.source)))
        except ClaimError:
            raise EditError(
                f"{undone.source!r} is being harvested, or one of its runs undone. "
                "Try again when that ends."
            ) from None
        yield


def _came_from_partner(gateway: "Gateway", undone: Run) -> bool:
    source = gateway.store.sources.find(undone.source)
    return source is not None and source.kind == HARVEST and undone.kind not in ("remap", BATCH)


def _ask_for_everything(gateway: "Gateway", name: str) -> None:
    """An incremental harvest would never be sent the undone changes again, and so never agree."""
    standing = HarvestState.of(gateway.store.sources.get(name))
    standing.since = standing.resume = standing.sweep = None
    gateway.store.sources.update(name, state=standing.as_json())


def _warnings(gateway: "Gateway", undone: Run, counts: Counts) -> list[str]:
    if not changed_by(counts):
        return []
    warnings = []
    if _came_from_partner(gateway, undone):
        warnings.append(
            "The next harvest will be a full one, and takes whatever the "
            "partner then offers. Hold its schedule until the partner has mended the fault."
        )
    if undone.kind == "remap":
        warnings.append(
            "The mapping itself is not set back. Until it is, the next remap or harvest applies it."
        )
    if undone.counts.quarantined:
        warnings.append("What the run put in the quarantine stays there until you discard it.")
    return warnings
