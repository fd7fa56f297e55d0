"""Compacting the store: which earlier versions go, what that costs, and doing it."""

import re
import time
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gateway.store.compacting import Compacting
from gateway.store.repacking import Repacking
from gateway.store.runs import Run
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway

_AGE = re.compile(r"([0-9]{1,6}) *([a-z]*)")
_DAY = 86400
_UNITS = {
    **dict.fromkeys(("h", "hour", "hours"), 3600),
    **dict.fromkeys(("", "d", "day", "days"), _DAY),
    **dict.fromkeys(("w", "week", "weeks"), 7 * _DAY),
    **dict.fromkeys(("mo", "month", "months"), 31 * _DAY),
    **dict.fromkeys(("y", "year", "years"), 366 * _DAY),
}


@dataclass(frozen=True, slots=True)
class Plan:
    changes: Sequence[int]
    """The change numbers of the versions that go, oldest first."""
    runs: Sequence[Run]
    """Those that can be undone now, but no longer then."""


@dataclass(frozen=True, slots=True)
class Compacted:
    bytes_before: int
    bytes_after: int
    settled: bool
    """If not, a reader was in the way, and the files shrink once it has ended."""


def parse_age(text: str) -> int:
    """The seconds in ``90d`` or ``2 years``. Months and years count as their longest."""
    match = _AGE.fullmatch(text.strip().lower())
    if not match or match[2] not in _UNITS:
        raise GatewayError(f"{text!r} is not an age. Write one like 12h, 90d, 8w, 6mo or 2y.")
    return int(match[1]) * _UNITS[match[2]]


def plan_compaction(
    gateway: "Gateway", *, keep: int | None = None, older_than: int | None = None
) -> Plan:
    """What goes if each record keeps `keep` versions, and all of the last `older_than` seconds.

    The current version counts as one, and an age runs from when a version was replaced. With
    neither limit, no version goes.
    """
    if keep is not None and keep < 1:
        raise GatewayError("At least the current version must be kept.")
    changes, run_ids = array("q"), set()
    if keep is not None or older_than is not None:
        cutoff = float("inf") if older_than is None else time.time() - older_than
        for version in Compacting(gateway.store.database).old_versions():
            if version.later >= (keep or 1) and version.replaced <= cutoff:
                changes.append(version.change)
                run_ids |= {version.run, version.next_run}
    runs = map(gateway.store.runs.get, sorted(run_ids - {0}))
    return Plan(changes, [run for run in runs if not run.compacted])


def compact(
    gateway: "Gateway", plan: Plan, on_step: Callable[[str], None] = lambda step: None
) -> Compacted:
    """Carry out a plan. No record changes, so harvesters and the index notice nothing."""
    store, compacting = gateway.store, Compacting(gateway.store.database)
    before = compacting.size()
    # First, so that no undo goes by half a history if this is cut short.
    with store.transaction():
        for run in plan.runs:
            store.runs.mark_compacted(run.id)
    on_step("dropping versions")
    compacting.drop(plan.changes)
    on_step("packing records")
    Repacking(store.database).pack_all()
    on_step("returning the space")
    settled = compacting.return_space()
    return Compacted(before, compacting.size(), settled)
