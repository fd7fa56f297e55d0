"""The status and record count of each source."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from gateway.harvesting.harvest_state import HarvestState, next_run
from gateway.harvesting.reports import describe_run
from gateway.jobs import Job, all_kinds, latest_jobs
from gateway.model.audience import Audience
from gateway.search import IndexUnavailableError, Search
from gateway.search.query.limits import MAX_FACET_VALUES
from gateway.store.runs import Run
from gateway.store.sources import Source

if TYPE_CHECKING:
    from gateway.application import Gateway


RUNS_SHOWN = 20
LATE_AFTER = 3600
_FAILURE_SHOWN_FOR = 24 * 3600


@dataclass(frozen=True, slots=True)
class SourceHealth:
    source: Source
    records: int | None
    """None while the index is first built, and for a live partner."""
    quarantined: int
    runs: Sequence[Run]
    """The latest, newest first."""
    standing: HarvestState
    next_run: int | None

    @property
    def last_intake(self) -> Run | None:
        """The latest harvest or import. A remap says nothing of how the partner is."""
        return next((run for run in self.runs if run.kind == self.source.kind), None)

    @property
    def state(self) -> str:
        """``live``, ``running``, ``held``, ``late``, ``new``, or how the last intake ended."""
        last = self.last_intake
        if self.source.kind == "live":
            return "live"
        if last and last.status == "running":
            return "running"
        if self.standing.held:
            return "held"
        if last and last.status != "complete":
            # An import falls short by its quarantined records, and those may have been dealt with.
            unread = last.details.get("errors") or last.details.get("error")
            if last.kind != "import" or self.quarantined or unread:
                return last.status
        if self.next_run and self.next_run < time.time() - LATE_AFTER:
            return "late"
        return "complete" if self.runs or self.records else "new"


def health_of(
    gateway: "Gateway", sources: Sequence[Source], audience: Audience
) -> list[SourceHealth]:
    counts, quarantined = (
        record_counts(gateway, "source", audience),
        gateway.store.quarantine.sizes(),
    )
    found = []
    for source in sources:
        harvested = source.kind == "harvest"
        runs = gateway.store.runs.latest(source=source.name, limit=RUNS_SHOWN)
        found.append(
            SourceHealth(
                source,
                None if counts is None or source.kind == "live" else counts.get(source.name, 0),
                quarantined.get(source.name, 0),
                [as_it_stands(gateway, run) for run in runs],
                HarvestState.of(source) if harvested else HarvestState(),
                next_run(source) if harvested else None,
            )
        )
    return found


def record_counts(gateway: "Gateway", facet: str, audience: Audience) -> dict[str, int] | None:
    """The live records of each ``source`` or ``collection``, hidden ones too.

    The index knows at once what the store would have to count. None while it is first built.
    """
    search = Search(limit=0, facets=(facet,), facet_limit=MAX_FACET_VALUES)
    try:
        results = gateway.index.search(search, replace(audience, sees_hidden=True))
    except IndexUnavailableError:
        return None
    return {each.value: each.count for each in results.facets.get(facet, ())}


def recent_failures(gateway: "Gateway") -> list[Job]:
    """The last day's failed jobs that may have left work half done. A failed trial leaves none."""
    kinds, since = all_kinds(), time.time() - _FAILURE_SHOWN_FOR
    failed = (job for job in latest_jobs(gateway) if job.status == "failed" and job.kind in kinds)
    return [job for job in failed if kinds[job.kind].writes and (job.ended or 0) > since]


def as_it_stands(gateway: "Gateway", run: Run) -> Run:
    """The run, shown as failed if its process died."""
    if run.status != "running":
        return run
    now = describe_run(gateway, run)
    return replace(run, status=now["status"], details={**run.details, "error": now.get("error")})
