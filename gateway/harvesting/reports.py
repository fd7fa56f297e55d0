"""Reports on runs and sources, as text and as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

from gateway.harvesting.harvest_state import HarvestState, next_run
from gateway.harvesting.options import KIND
from gateway.harvesting.sources import claim_name, partner_sets
from gateway.model.causes import Cause
from gateway.model.counts import Counts
from gateway.model.times import iso_time_if_any
from gateway.store.runs import Run
from gateway.store.sources import Source

if TYPE_CHECKING:
    from gateway.application import Gateway


@dataclass(frozen=True, slots=True)
class HarvestReport:
    """How the harvest of one source ended."""

    source: str
    status: str
    run: int | None = None
    """None if no run was begun."""
    counts: Counts = field(default_factory=Counts)
    full: bool = False
    resumed: bool = False
    received: int = 0
    announced: int | None = None
    held: int = 0
    """Deletions that wait for confirmation."""
    not_before: str | None = None
    error: str = ""
    advice: str = ""
    warnings: Sequence[str] = ()
    rejections: Sequence[str] = ()
    surprises: Sequence[str] = ()
    """What the partner did that somebody should look at. Each is among the warnings too."""
    lacking: Mapping[str, str] = field(default_factory=dict)
    """Why each listed record could not be had, by identifier."""
    causes: Sequence[Cause] = ()
    """Why records were quarantined, each reason once and with its count."""

    @property
    def details(self) -> dict[str, Any]:
        """What is kept with the run, beside its status and counts."""
        names = (each.name for each in fields(self)[4:] if each.name != "causes")
        return {name: getattr(self, name) for name in names}

    def as_json(self) -> dict[str, Any]:
        head = {"source": self.source, "run": self.run, "status": self.status}
        return head | self.counts.as_json() | self.details


def overall_status(reports: Sequence[HarvestReport]) -> str:
    """``complete`` only if every run was, with no quarantine or surprise; ``failed`` if all."""
    if all(r.status == "complete" and not (r.counts.quarantined or r.surprises) for r in reports):
        return "complete"
    return "failed" if all(each.status == "failed" for each in reports) else "partial"


def describe_run(gateway: "Gateway", run: Run) -> dict[str, Any]:
    status, details = run.status, dict(run.details)
    if status == "running" and not gateway.store.claims.held(f"run {run.id}"):
        # Read again, in case it ended a moment ago.
        if (run := gateway.store.runs.get(run.id)).status != "running":
            return describe_run(gateway, run)
        status, details["error"] = "failed", "Its process died. Run it again to finish."
    return {
        "run": run.id,
        "kind": run.kind,
        "source": run.source,
        "actor": run.actor,
        "started": iso_time_if_any(run.started),
        "ended": iso_time_if_any(run.ended),
        "status": status,
        **run.counts.as_json(),
        **details,
    }


def describe_source(gateway: "Gateway", source: Source, *, runs: int = 1) -> dict[str, Any]:
    """A source of any kind, with its latest runs."""
    store = gateway.store
    described: dict[str, Any] = {
        "name": source.name,
        "kind": source.kind,
        "title": source.title,
        "url": source.url,
        "mapping": source.mapping,
        "records": store.seen_records(source.name).count_live(),
        "quarantined": store.quarantine.sizes().get(source.name, 0),
    }
    if source.kind == KIND:
        standing, due = HarvestState.of(source), next_run(source)
        described |= {
            "prefix": "",
            "sets": [],
            "schedule": "",
            **source.options,
            "formats": list(standing.formats),
            "granularity": "seconds" if standing.seconds else "days",
            "deletions": standing.deletions,
            "partner_sets": partner_sets(gateway, source.name),
            "running": store.claims.held(claim_name(source.name)),
            "resumable": standing.resume is not None,
            "since": standing.since,
            "last_complete": iso_time_if_any(standing.last_complete),
            "last_sweep": iso_time_if_any(standing.last_sweep),
            "next_run": None
            if due is None
            else iso_time_if_any(max(due, datetime.now(UTC).timestamp())),
            "not_before": iso_time_if_any(standing.not_before),
            "held": standing.held,
            "held_examples": list(standing.held_examples),
            "doubt": standing.doubt,
            "lacking": standing.memory.retry,
        }
    latest = store.runs.latest(source=source.name, limit=runs)
    return described | {"runs": [describe_run(gateway, run) for run in latest]}
