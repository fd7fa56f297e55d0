"""One harvest run of one source: reading its lists, saving its state, and reporting."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from gateway.harvesting.harvest_state import HarvestState, Sweep, sweep_is_due
from gateway.harvesting.loop_detection import Echoes
from gateway.harvesting.options import Options
from gateway.harvesting.reports import HarvestReport
from gateway.harvesting.sources import keep_survey, probe
from gateway.harvesting.surprises import Surprises
from gateway.harvesting.surveys import Resurvey
from gateway.harvesting.sweeping import how_to_confirm, sweep
from gateway.harvesting.units import Units
from gateway.ingest.batches import Batch
from gateway.ingest.pipeline import Ingest
from gateway.model.counts import Counts
from gateway.model.times import iso_time_if_any
from gateway.store.leases import Claim
from gateway.store.runs import Run
from gateway.store.sources import Source
from harvester import Client, Deferred, Harvest, HarvestError, Page, State, Verdict
from harvester.date_ranges import as_time, shift

if TYPE_CHECKING:
    from gateway.application import Gateway


_HABITS_LAST = 90 * 86_400
_FALLBACK = "oai_dc"
_SEE_QUARANTINE = "`gateway quarantine list` shows the quarantined records."


class SourceRun:
    """Its maker holds the source's claim, so nobody else writes the source's state."""

    def __init__(
        self,
        gateway: "Gateway",
        source: Source,
        client: Client,
        ingest: Ingest,
        run: Run,
        claim: Claim,
    ) -> None:
        self._gateway = gateway
        self._source = source
        self._client = client
        self._ingest = ingest
        self._run = run
        self._claim = claim
        self._options = Options.of(source)
        self._standing = HarvestState.of(source)
        self._seen = gateway.store.seen_records(source.name)
        self._echoes = Echoes(gateway, source.name, self._standing.harvests_us)
        self._units = Units(gateway, source)
        self._surprises = Surprises(gateway, source, run)
        self._resurvey = Resurvey(gateway, source.name)
        self._skipped = 0
        self._warnings: list[str] = []

    def perform(self, *, full: bool, confirm_deletions: bool) -> HarvestReport:
        self._begin(full or confirm_deletions)
        full, resumed = self._standing.sweep is not None, self._standing.resume is not None
        verdict = Verdict("failed")
        try:
            if not self._options.prefix:
                self._choose_prefix()
            verdict = self._read_lists(full, resumed)
            self._surprises.count_tombstones(self._ingest.counts)
            if verdict.next_since and full:
                verdict = self._sweep(verdict, confirm_deletions)
        except HarvestError as error:
            verdict = _cut_short(verdict, error)
        if verdict.next_since and not verdict.not_before:
            self._refresh_survey()
        return self._end(verdict, full, resumed)

    def _begin(self, full: bool) -> None:
        standing, store, now = self._standing, self._gateway.store, self._run.started
        due = standing.since is None or sweep_is_due(self._options, standing, now)
        with store.transaction():
            if full or (standing.resume is None and (due or standing.sweep)):
                self._seen.clear()
                standing.sweep = Sweep(store.changes.state().change, self._seen.count_live())
                standing.resume = None
                if standing.memory_since + _HABITS_LAST < now:
                    standing.memory, standing.memory_since = standing.memory.without_habits(), now
            standing.last_run = standing.not_before = 0
            self._save()

    def _choose_prefix(self) -> None:
        source, found, warnings = probe(self._gateway, self._client, self._source)
        self._warnings += warnings
        self._options = Options.of(source)
        sources = self._gateway.store.sources
        with self._gateway.store.transaction():
            options = {"prefix": self._options.prefix, **sources.get(source.name).options}
            sources.update(source.name, options=options)
            self._standing = HarvestState.of(keep_survey(self._gateway, source.name, found))

    def _read_lists(self, full: bool, resumed: bool) -> Verdict:
        """The run's own list, and then the changes, if that list is stuck or was begun earlier."""
        standing = self._standing
        resume = State.from_json(standing.resume) if standing.resume else None
        verdict = self._read(None if full else standing.since, resume, keep_place=True)
        if not verdict.resumable:
            standing.resume = None
        if verdict.next_since:
            standing.since = verdict.next_since
            if not resumed:
                return verdict
            latest = self._read(standing.since, keep_place=False)
            standing.since = latest.next_since or standing.since
            return replace(latest, received=verdict.received, announced=verdict.announced)
        if verdict.not_before or self._client.stop.is_set():
            return verdict
        if full and not verdict.resumable:
            standing.sweep, standing.doubt = None, verdict.problem
            standing.full_failures += 1
            standing.last_full = self._run.started
        since = standing.since if full else None
        if not since and resume and resume.started and verdict.resumable:
            since = shift(as_time(resume.started), -self._gateway.settings.harvest_overlap)
        if not since:
            return verdict
        changes = self._read(since, keep_place=False)
        if full and standing.since and changes.next_since:
            standing.since = changes.next_since
        if changes.not_before:
            return replace(verdict, status="deferred", not_before=changes.not_before)
        return replace(verdict, status="partial") if changes.received else verdict

    def _read(self, since: str | None, resume: State | None = None, *, keep_place: bool) -> Verdict:
        standing, options = self._standing, self._options
        # A library's own mapping may leave out what must not be shown, and fits one format only.
        may_fall_back = options.allow_dc or not self._source.mapping
        harvest = Harvest(
            self._client,
            options.prefix,
            sets=options.sets,
            since=since,
            resume=resume,
            accept_short=options.accept_short,
            overlap=self._gateway.settings.harvest_overlap,
            memory=replace(standing.memory, many_sets=self._resurvey.many_sets),
            fallbacks=[_FALLBACK] if may_fall_back and _FALLBACK in standing.formats else [],
        )
        self._ingest.feed(self._batches(harvest, keep_place))
        verdict = harvest.verdict
        self._warnings += verdict.warnings
        self._surprises.rivals += verdict.rivals
        standing.memory, standing.static = verdict.memory, self._client.is_static
        return verdict

    def _batches(self, pages: Iterable[Page], keep_place: bool) -> Iterator[Batch]:
        for page in pages:
            page = page._replace(items=self._units.of(page.items))
            kept = self._echoes.without(page.items)
            skipped = len(page.items) - len(kept)
            yield Batch(kept, partial(self._checkpoint, page, skipped, keep_place))

    def _checkpoint(self, page: Page, skipped: int, keep_place: bool) -> None:
        headers = [item.header for item in page.items if item.header]
        if self._standing.sweep and self._standing.sweep.live:
            self._seen.add(header.identifier for header in headers)
        self._resurvey.sets_met.update(*(header.sets for header in headers))
        self._surprises.see(page.items)
        if keep_place:
            self._standing.resume = page.state.to_json()
        self._standing.harvests_us = self._echoes.heard
        self._save()
        self._skipped += skipped

    def _sweep(self, verdict: Verdict, confirmed: bool) -> Verdict:
        standing = self._standing
        self._seen.add(verdict.lacking)
        try:
            held = sweep(
                self._gateway,
                self._source.name,
                self._client,
                standing,
                self._options,
                confirmed=confirmed,
                store=self._store,
                warn=self._warnings.append,
            )
        except HarvestError as error:
            standing.sweep, standing.doubt = None, f"The sweep is unfinished. {error.problem}"
            standing.full_failures += 1
            standing.last_full = self._run.started
            raise
        standing.sweep, standing.last_sweep = None, self._run.started
        standing.doubt, standing.full_failures = "", 0
        with self._gateway.store.transaction():
            self._seen.clear()
            self._save()
        if not held:
            return verdict
        problem = f"{verdict.problem} {held}".strip()
        return replace(
            verdict, status="partial", problem=problem, advice=how_to_confirm(self._source.name)
        )

    def _store(self, batches: Iterable[Batch]) -> None:
        kept = (self._echoes.without(self._units.of(batch.items)) for batch in batches)
        self._ingest.feed(Batch(items, self._claim.check) for items in kept)

    def _refresh_survey(self) -> None:
        found = self._resurvey.ask(self._client, self._standing, self._options, self._warnings)
        if found:
            with self._gateway.store.transaction():
                self._save()
                source = keep_survey(self._gateway, self._source.name, found)
                self._standing = HarvestState.of(source)

    def _end(self, verdict: Verdict, full: bool, resumed: bool) -> HarvestReport:
        standing, run, store = self._standing, self._run, self._gateway.store
        counts = self._ingest.counts + Counts(skipped=self._skipped)
        complete = verdict.status == "complete"
        if complete or not self._client.stop.is_set():
            standing.last_run = run.started
        if complete:
            standing.last_complete = run.started
        # An early retry brings neither held deletions nor records that are known to fail.
        settled = verdict.next_since and not (full and standing.full_failures)
        standing.failures = 0 if complete or settled else standing.failures + 1
        surprises = self._surprises.sentences(counts)
        standing.not_before = int(verdict.not_before.timestamp()) + 1 if verdict.not_before else 0
        report = HarvestReport(
            self._source.name,
            verdict.status,
            run.id,
            counts,
            full=full,
            resumed=resumed,
            received=verdict.received,
            announced=verdict.announced,
            held=standing.held,
            not_before=iso_time_if_any(standing.not_before),
            error=verdict.problem,
            advice=verdict.advice or (_SEE_QUARANTINE if counts.quarantined else ""),
            warnings=[*surprises, *self._all_warnings(verdict, counts, full)],
            rejections=[str(rejection) for rejection in self._ingest.rejections],
            surprises=surprises,
            lacking=standing.memory.retry,
            causes=list(self._ingest.causes),
        )
        with store.transaction():
            self._save()
            store.runs.count(run.id, counts)
            store.runs.finish(run.id, report.status, **report.details)
        return report

    def _all_warnings(self, verdict: Verdict, counts: Counts, full: bool) -> Sequence[str]:
        standing = self._standing
        warnings = [*self._warnings, *self._ingest.warnings]
        warnings += self._surprises.warnings(counts, self._options.prefix, verdict)
        if standing.held and (not full or verdict.status == "complete"):
            warnings.append(
                f"{standing.held} deletions are held. {how_to_confirm(self._source.name)}"
            )
        if standing.doubt and not full:
            warnings.append(
                f"The copy may not be exact, as the last full harvest was not. {standing.doubt}"
            )
        return list(dict.fromkeys(warnings))

    def _save(self) -> None:
        store = self._gateway.store
        with store.transaction():
            self._claim.check()
            store.sources.save_state(self._source.name, self._standing.as_json())


def _cut_short(verdict: Verdict, error: HarvestError) -> Verdict:
    """`verdict` after an error outside the list: before it, or in the sweep."""
    verdict = replace(verdict, problem=error.problem, advice=error.advice)
    if isinstance(error, Deferred):
        return replace(verdict, status="deferred", not_before=error.not_before)
    if verdict.next_since:
        return replace(
            verdict, status="partial", problem=f"The sweep is unfinished. {error.problem}"
        )
    return verdict
