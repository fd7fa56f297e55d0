"""The state of the gateway as Prometheus metrics. Nothing here reads through the records."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING

from prometheus_client.core import GaugeMetricFamily, Metric

from gateway import __version__
from gateway.harvesting.harvest_state import HarvestState
from gateway.harvesting.options import KIND
from gateway.jobs import open_jobs
from gateway.model.audience import Audience, Visibility
from gateway.model.sets import source_set
from gateway.operations.findings import last_verification
from gateway.preservation.standing import Standing, standings
from gateway.search import IndexUnavailableError, Search
from gateway.search.query.limits import MAX_FACET_VALUES
from gateway.store.sources import Source

if TYPE_CHECKING:
    from gateway.application import Gateway


def gauges(gateway: "Gateway", audience: Audience) -> list[Metric]:
    """Sources that `audience` may not see are not named, nor its closed records counted."""
    sources = [each for each in gateway.store.sources.all() if _is_shown(each, audience)]
    return [
        *vital_signs(store_up=True),
        _single("index_lag_changes", "Changes that this node's index lacks.", index_lag(gateway)),
        *_records(gateway, audience, sources),
        *_harvests(sources),
        *_backlog(gateway, sources),
        *_verification(gateway),
        *_fixity(gateway),
    ]


def vital_signs(*, store_up: bool) -> list[Metric]:
    """What can be told with no store."""
    return [
        _labelled("info", "The release that is running.", "version", {__version__: 1}),
        _single("store_up", "Whether the store can be read.", store_up),
    ]


def index_lag(gateway: "Gateway") -> int:
    """How many of the store's changes this node's index has yet to take in."""
    return max(gateway.store.changes.state().change - gateway.index.reached(), 0)


def _is_shown(source: Source, audience: Audience) -> bool:
    hidden = source.visibility >= Visibility.HIDDEN and not audience.sees_hidden
    return not hidden and audience.admits((source_set(source.name),))


def _records(gateway: "Gateway", audience: Audience, sources: list[Source]) -> Iterator[Metric]:
    # While a first index is being built, a search would only wait and fail.
    if not gateway.index.reached() and index_lag(gateway):
        return
    search = Search("", limit=0, facets=("source",), facet_limit=MAX_FACET_VALUES, highlight=False)
    with suppress(IndexUnavailableError):
        found = gateway.index.search(search, audience)
        counts = {each.value: each.count for each in found.facets["source"]}
        names = [source.name for source in sources if source.kind != "live"]
        if len(counts) == MAX_FACET_VALUES:  # The rest may not be empty.
            names = [name for name in names if name in counts]
        yield _single("records", "Live records that the asker may see.", found.total)
        by_source = {name: counts.get(name, 0) for name in names}
        yield _labelled("source_records", "The same, by source.", "source", by_source)


def _harvests(sources: Iterable[Source]) -> Iterator[Metric]:
    standings = {each.name: HarvestState.of(each) for each in sources if each.kind == KIND}
    ages = {name: _age(standing.last_complete) for name, standing in standings.items()}
    description = "Time since the last complete harvest began; +Inf if there was none."
    yield _labelled("source_harvest_age_seconds", description, "source", ages)
    failures = {name: standing.failures for name, standing in standings.items()}
    description = "Harvests in a row that did not reach the end."
    yield _labelled("source_harvest_failures", description, "source", failures)
    held = {name: standing.held for name, standing in standings.items()}
    yield _labelled("source_held_deletions", "Deletions that await confirmation.", "source", held)


def _backlog(gateway: "Gateway", sources: list[Source]) -> Iterator[Metric]:
    sizes = gateway.store.quarantine.sizes()
    kept_back = {each.name: sizes.get(each.name, 0) for each in sources if each.kind != "live"}
    yield _labelled("source_quarantined", "Entries in the quarantine.", "source", kept_back)
    jobs = open_jobs(gateway)
    statuses = Counter(queued=0, running=0)
    statuses.update(job.status for job in jobs)
    yield _labelled("jobs", "Jobs that have not ended.", "status", statuses)
    waited = max((_age(job.created) for job in jobs if job.status == "queued"), default=0)
    yield _single("job_wait_seconds", "How long the oldest queued job has waited.", waited)


def _verification(gateway: "Gateway") -> Iterator[Metric]:
    last = last_verification(gateway)
    description = "Time since the last verification ended; +Inf if there was none."
    yield _single("verify_age_seconds", description, _age(last.ended if last else 0))
    if last:
        yield _single("verify_damaged", "What the last verification found damaged.", last.damaged)


def _fixity(gateway: "Gateway") -> Iterator[Metric]:
    found = {each.label: each for each in standings(gateway)}
    figures: dict[tuple[str, str], Callable[[Standing], float]] = {
        ("copies", "Copies of files, or records with signatures."): lambda s: s.totals.copies,
        ("unchecked", "Those that were never checked."): lambda s: s.totals.unchecked,
        ("faulty", "Those that failed their last check."): lambda s: s.totals.faulty,
        ("unreachable", "Whether the last audit could not reach it."): lambda s: bool(s.outage),
        ("oldest_check_age_seconds", "Age of the oldest check."): lambda s: _age(s.totals.oldest),
    }
    for (name, description), figure in figures.items() if found else ():
        values = {label: figure(each) for label, each in found.items()}
        yield _labelled(f"fixity_{name}", description, "place", values)


def _age(moment: int) -> float:
    return max(int(time.time()) - moment, 0) if moment else float("inf")


def _single(name: str, description: str, value: float) -> Metric:
    return GaugeMetricFamily(f"gateway_{name}", description, value)


def _labelled(name: str, description: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"gateway_{name}", description, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
