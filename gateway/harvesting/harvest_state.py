"""The state that a source's harvests keep between runs, and which run is due."""

from typing import Any, Self

import msgspec

from gateway.harvesting.options import Options
from gateway.harvesting.schedules import parse_schedule
from gateway.store.sources import Source
from harvester import Memory

_FIRST_RETRY = 900
_FULL_RETRY = 86_000


class Sweep(msgspec.Struct, frozen=True):
    """The store as it was when a full harvest began."""

    change: int
    live: int


class HarvestState(msgspec.Struct, kw_only=True, omit_defaults=True):
    """The shape of `Source.state`. Numbers that are times are seconds since 1970."""

    deletions: str = "no"
    """The repository's deletion policy."""
    seconds: bool = False
    formats: tuple[str, ...] = ()
    surveyed: int = 0
    """When it was last asked for these and for its sets."""
    since: str | None = None
    """Where the next incremental harvest starts, by the repository's clock."""
    resume: str | None = None
    """The `harvester.State` of an unfinished list."""
    sweep: Sweep | None = None
    """Set from the start of a full harvest to the end of its sweep."""
    last_run: int = 0
    last_complete: int = 0
    last_sweep: int = 0
    failures: int = 0
    """Runs in a row that did not reach the end."""
    not_before: int = 0
    held: int = 0
    """Deletions that wait for confirmation."""
    held_examples: tuple[str, ...] = ()
    harvests_us: bool = False
    static: bool = False
    """Whether the repository is one file, so that a full harvest costs no more than another."""
    sets_surveyed: int = 0
    unlisted_sets: tuple[str, ...] = ()
    """Sets that records name and ListSets does not."""
    memory: Memory = msgspec.field(default_factory=Memory)
    memory_since: int = 0
    """When the repository was last asked with no regard to its habits."""
    doubt: str = ""
    """Why the last full harvest was not complete."""
    full_failures: int = 0
    """Full harvests in a row that were not complete."""
    last_full: int = 0

    @classmethod
    def of(cls, source: Source) -> Self:
        return msgspec.convert(source.state, cls)

    def as_json(self) -> dict[str, Any]:
        return msgspec.json.decode(msgspec.json.encode(self), type=dict[str, Any])


def next_run(source: Source) -> int | None:
    """When the source's schedule next calls for a run; None if it has no schedule."""
    schedule, standing = parse_schedule(Options.of(source).schedule), HarvestState.of(source)
    if schedule is None:
        return None
    # A run that was stopped, killed or deferred has not had its turn.
    if not standing.last_run or standing.not_before:
        return standing.not_before
    due = schedule.after(standing.last_run)
    if standing.failures:
        due = min(due, standing.last_run + (_FIRST_RETRY << min(standing.failures - 1, 20)))
    return due


def sweep_is_due(options: Options, standing: HarvestState, now: int) -> bool:
    if standing.full_failures:
        # Once more at once, and then daily: the runs in between bring the changes.
        return standing.full_failures == 1 or standing.last_full + _FULL_RETRY <= now
    if standing.static and not options.sweep:
        return True
    # A record that leaves a set vanishes from it silently, whatever the deletion policy.
    silent = standing.deletions != "persistent" or options.sets
    # Even then a record can be backdated, and so be in no list of changes.
    usual = "daily" if standing.held else "weekly" if silent else "monthly"
    schedule = parse_schedule(options.sweep or usual)
    return schedule is not None and schedule.after(standing.last_sweep) <= now
