"""Harvesting sources: one, several at once, or those that are due."""

import logging
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from gateway.catalogue.mappings import mapping_named
from gateway.harvesting.harvest_state import HarvestState, next_run
from gateway.harvesting.options import KIND, Options, client_for
from gateway.harvesting.reports import HarvestReport
from gateway.harvesting.run import SourceRun
from gateway.harvesting.sources import claim_name, harvested_source
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.model.counts import Counts
from gateway.model.times import iso_time_if_any
from gateway.records.sync import following
from gateway.store import StoreError
from gateway.store.leases import Claim, ClaimError
from gateway.store.sources import Source
from harvester.addresses import endpoint
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


log = logging.getLogger(__name__)

Progress = Callable[[str, Counts], None]
"""Takes a source's name and its counts so far."""

_LOOK_EVERY = 2.0


def harvest_source(
    gateway: "Gateway",
    name: str,
    *,
    full: bool = False,
    confirm_deletions: bool = False,
    force: bool = False,
    actor: str = "",
    stop: threading.Event | None = None,
    on_progress: Progress | None = None,
    raise_store_errors: bool = False,
) -> HarvestReport:
    """Harvest one source; its records are searchable when this returns.

    Only a wrong name raises: all else is in the report. `force` overrules a partner's request to
    wait. Setting `stop` ends the run after the page in hand. `raise_store_errors` is for a caller
    that will try again when the store is back.
    """
    harvested_source(gateway, name)
    run_id, counts = None, Counts()

    def advance(so_far: Counts) -> None:
        nonlocal counts
        counts = so_far
        if on_progress:
            on_progress(name, counts)

    try:
        with ExitStack() as stack:
            if (claim := _claim(gateway, name, stack)) is None:
                problem = "Another run of this source is under way."
                return HarvestReport(name, "deferred", error=problem, advice="Wait for it to end.")
            source = harvested_source(gateway, name)
            if not force and (waiting := _still_deferred(source)):
                return waiting
            stack.enter_context(following(gateway))
            run = stack.enter_context(running(gateway, KIND, name, actor))
            run_id = run.id
            stack.push(partial(_note_failure, gateway, name, claim))
            mapping = mapping_named(gateway, source.mapping)
            client = stack.enter_context(client_for(gateway, source.url, Options.of(source), stop))
            ingest = stack.enter_context(Ingest(gateway, run, mapping=mapping, on_progress=advance))
            work = SourceRun(gateway, source, client, ingest, run, claim)
            return work.perform(full=full, confirm_deletions=confirm_deletions)
    except GatewayError as error:
        if raise_store_errors and isinstance(error, StoreError):
            raise
        return HarvestReport(name, "failed", run_id, counts, error=str(error))
    except Exception as error:
        log.exception("The harvest of %s met an unexpected error", name)
        return HarvestReport(name, "failed", run_id, counts, error=f"Unexpected: {error!r}.")


def harvest_sources(
    gateway: "Gateway",
    names: Sequence[str] = (),
    *,
    due: bool = False,
    full: bool = False,
    confirm_deletions: bool = False,
    force: bool = False,
    actor: str = "",
    on_progress: Progress | None = None,
) -> Iterator[HarvestReport]:
    """Harvest these sources, or all, several at once, and give each report as its run ends.

    With `due`, only those whose schedules call for it. At KeyboardInterrupt the runs stop after
    the page in hand, and are still reported.
    """
    waiting = [harvested_source(gateway, name) for name in dict.fromkeys(names)]
    waiting = waiting or _harvested(gateway)
    most, stop = gateway.settings.harvest_concurrency, threading.Event()

    def harvest(name: str) -> HarvestReport | None:
        if due and not _is_due(gateway, gateway.store.sources.find(name)):
            return None
        if stop.is_set():
            return HarvestReport(name, "deferred", error="It was stopped before it began.")
        return harvest_source(
            gateway,
            name,
            full=full,
            confirm_deletions=confirm_deletions,
            force=force,
            actor=actor,
            stop=stop,
            on_progress=on_progress,
        )

    with ThreadPoolExecutor(most, "harvest") as threads:
        try:
            pending: dict[Future[HarvestReport | None], Source] = {}
            while pending or waiting:
                try:
                    for source in _to_start(waiting, [*pending.values()], most):
                        waiting.remove(source)
                        pending[threads.submit(harvest, source.name)] = source
                    # With no timeout, Windows would not deliver Ctrl-C.
                    wait(pending, 0.5, FIRST_COMPLETED)
                except KeyboardInterrupt:
                    stop.set()
                for future in [each for each in pending if each.done()]:
                    del pending[future]
                    if report := future.result():
                        yield report
        finally:
            stop.set()


def due_sources(gateway: "Gateway") -> list[Source]:
    """The sources whose schedules call for a run and that nobody is harvesting, oldest first."""
    due = [source for source in _harvested(gateway) if _is_due(gateway, source)]
    return sorted(due, key=lambda source: next_run(source) or 0)


def keep_schedules(gateway: "Gateway", stop: threading.Event) -> None:
    """Start each source as it falls due, until `stop` is set. A long run holds up no other."""
    most = gateway.settings.harvest_concurrency
    active: dict[Future[None], Source] = {}
    with ThreadPoolExecutor(most, "harvest") as threads:
        while not stop.is_set():
            active = {future: source for future, source in active.items() if not future.done()}
            names = {source.name for source in active.values()}
            try:
                waiting = [each for each in due_sources(gateway) if each.name not in names]
            except StoreError as error:
                log.error("Schedules cannot be read: %s", error)
                waiting = []
            for source in _to_start(waiting, [*active.values()], most):
                active[threads.submit(_scheduled, gateway, source.name, stop)] = source
            stop.wait(_LOOK_EVERY)


def _to_start(waiting: Sequence[Source], running: Sequence[Source], most: int) -> list[Source]:
    """The sources to start now. A host takes one request at a time, so a source on a busy host
    goes last, and never gets the last free worker."""
    busy = {endpoint(source.url)[1:] for source in running}
    first, second = [], []
    for source in waiting:
        if (host := endpoint(source.url)[1:]) in busy:
            second.append(source)
        else:
            first.append(source)
        busy.add(host)
    free = most - len(running)
    return first[:free] + second[: max(free - len(first) - 1, 0)]


def _scheduled(gateway: "Gateway", name: str, stop: threading.Event) -> None:
    report = harvest_source(gateway, name, actor="schedule", stop=stop)
    level = (
        logging.INFO if report.status == "complete" and not report.surprises else logging.WARNING
    )
    told = " ".join((report.error, *report.surprises))
    log.log(level, "Harvest of %s: %s. %s. %s", name, report.status, report.counts, told)


def _harvested(gateway: "Gateway") -> list[Source]:
    return [source for source in gateway.store.sources.all() if source.kind == KIND]


def _is_due(gateway: "Gateway", source: Source | None) -> bool:
    if source is None or (due := next_run(source)) is None:
        return False
    return due <= time.time() and not gateway.store.claims.held(claim_name(source.name))


def _claim(gateway: "Gateway", name: str, stack: ExitStack) -> Claim | None:
    try:
        return stack.enter_context(gateway.store.claims.hold(claim_name(name)))
    except ClaimError:
        return None


def _still_deferred(source: Source) -> HarvestReport | None:
    standing = HarvestState.of(source)
    if standing.not_before <= time.time():
        return None
    return HarvestReport(
        source.name,
        "deferred",
        held=standing.held,
        not_before=iso_time_if_any(standing.not_before),
        error=f"The repository asked us to wait until {iso_time_if_any(standing.not_before)}.",
        advice="Harvest again after that, or now with --force.",
    )


def _note_failure(
    gateway: "Gateway", name: str, claim: Claim, kind: type[BaseException] | None, *_: object
) -> None:
    """After an error of our own, keep the schedule from starting the source again at once."""
    if kind is None or not issubclass(kind, Exception):
        return
    with gateway.store.transaction():
        claim.check()
        standing = HarvestState.of(gateway.store.sources.get(name))
        standing.last_run, standing.not_before = int(time.time()), 0
        standing.failures += 1
        gateway.store.sources.update(name, state=standing.as_json())
