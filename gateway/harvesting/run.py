"""One harvest run of one source: listing, sweeping for deletions, and saving its state."""

import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from gateway.harvesting.harvest_state import HarvestState, Sweep, sweep_is_due
from gateway.harvesting.loop_detection import Echoes
from gateway.harvesting.options import Options
from gateway.harvesting.reports import HarvestReport
from gateway.harvesting.sources import keep_survey, partner_sets, probe
from gateway.harvesting.units import Units, wholes
from gateway.ingest.batches import Batch, batched
from gateway.ingest.pipeline import Ingest
from gateway.model.counts import Counts
from gateway.model.times import iso_time_if_any
from gateway.store.leases import Claim
from gateway.store.runs import Run
from gateway.store.sources import Source
from harvester import (
    Client,
    Deferred,
    Harvest,
    HarvestError,
    Page,
    State,
    Verdict,
    recheck,
    survey,
)
from schemas import Item

if TYPE_CHECKING:
    from gateway.application import Gateway


_SURVEY_LASTS = 86_400
# So few deletions are believed even in a small source, unless they would empty it.
_FEW = 5
_EXAMPLES = 5
_SEE_QUARANTINE = "`gateway quarantine list` shows the records that were kept back."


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
        self._since: str | None = None
        self._skipped = 0
        self._sets_met: set[str] = set()
        self._warnings: list[str] = []

    def perform(self, *, full: bool, confirm_deletions: bool) -> HarvestReport:
        self._begin(full or confirm_deletions)
        full, resumed = self._standing.sweep is not None, self._standing.resume is not None
        verdict = Verdict("failed")
        try:
            if not self._options.prefix:
                self._choose_prefix()
            verdict = self._read_list()
            if resumed and verdict.status == "complete":
                # What changed since the list was begun, perhaps days ago.
                latest = self._read_list()
                verdict = replace(latest, received=verdict.received, announced=verdict.announced)
            if verdict.status == "complete":
                verdict = self._sweep(verdict, confirm_deletions)
        except HarvestError as error:
            verdict = _cut_short(verdict, error)
        if verdict.status == "complete":
            self._refresh_survey()
        return self._end(verdict, full, resumed)

    def _begin(self, full: bool) -> None:
        standing, store = self._standing, self._gateway.store
        due = standing.since is None or sweep_is_due(self._options, standing, self._run.started)
        unfinished = standing.resume is not None
        with store.transaction():
            if full or (not unfinished and (due or standing.sweep)):
                self._seen.clear()
                standing.sweep = Sweep(store.changes.state().change, self._seen.count_live())
                standing.resume = None
            standing.last_run = standing.not_before = 0
            self._save()
        self._since = None if standing.sweep else standing.since

    def _choose_prefix(self) -> None:
        source, found, warnings = probe(self._gateway, self._client, self._source)
        self._warnings += warnings
        self._options = Options.of(source)
        sources = self._gateway.store.sources
        with self._gateway.store.transaction():
            options = {"prefix": self._options.prefix, **sources.get(source.name).options}
            sources.update(source.name, options=options)
            self._standing = HarvestState.of(keep_survey(self._gateway, source.name, found))

    def _read_list(self) -> Verdict:
        standing, options = self._standing, self._options
        harvest = Harvest(
            self._client,
            options.prefix,
            sets=options.sets,
            since=self._since,
            resume=State.from_json(standing.resume) if standing.resume else None,
            accept_short=options.accept_short,
            overlap=self._gateway.settings.harvest_overlap,
        )
        self._ingest.feed(self._batches(harvest))
        verdict = harvest.verdict
        self._warnings += verdict.warnings
        if not verdict.resumable:
            standing.resume = None
        if verdict.status == "complete":
            standing.since = self._since = verdict.next_since
        return verdict

    def _batches(self, pages: Iterable[Page]) -> Iterator[Batch]:
        for page in pages:
            page = page._replace(items=self._units.of(page.items))
            kept = self._echoes.without(page.items)
            yield Batch(kept, partial(self._checkpoint, page, len(page.items) - len(kept)))

    def _checkpoint(self, page: Page, skipped: int) -> None:
        headers = [item.header for item in page.items if item.header]
        if self._standing.sweep and self._standing.sweep.live:
            self._seen.add(header.identifier for header in headers)
        self._sets_met.update(*(header.sets for header in headers))
        self._standing.resume = page.state.to_json()
        self._standing.harvests_us = self._echoes.heard
        self._save()
        self._skipped += skipped

    def _sweep(self, verdict: Verdict, confirmed: bool) -> Verdict:
        standing = self._standing
        if (sweep := standing.sweep) is None:
            return verdict
        missing = self._seen.count_unseen(sweep.change) if sweep.live else 0
        # A confirmation is of the number that was shown, not of whatever has gone since.
        allowed = (standing.held or missing) if confirmed else 0
        held = missing if self._is_mass(missing - allowed, sweep.live - allowed) else 0
        if missing and not held:
            unseen = wholes(self._seen.unseen(sweep.change, missing))
            found = recheck(self._client, unseen, self._options.prefix, sets=self._options.sets)
            self._ingest.feed(self._checked(found))
        examples = self._seen.unseen(sweep.change, _EXAMPLES) if held else []
        standing.held, standing.held_examples = held, tuple(examples)
        standing.sweep, standing.last_sweep = None, self._run.started
        with self._gateway.store.transaction():
            self._seen.clear()
            self._save()
        if not held:
            return verdict
        problem = (
            f"{held} of the {sweep.live} stored records are no longer listed, such as "
            f"{examples[0]}. Their deletion is held."
        )
        return replace(verdict, status="partial", problem=problem, advice=self._how_to_confirm)

    def _is_mass(self, missing: int, live: int) -> bool:
        share = self._gateway.settings.sweep_hold_share
        return missing > share * live and (missing > _FEW or missing == live > 1)

    def _checked(self, items: Iterable[Item]) -> Iterator[Batch]:
        for batch in batched(items):
            yield Batch(self._echoes.without(self._units.of(batch.items)), self._claim.check)

    @property
    def _how_to_confirm(self) -> str:
        command = f"gateway harvest {self._source.name} --confirm-deletions"
        return f"Ask the partner whether they are really gone; if so, run `{command}`."

    def _refresh_survey(self) -> None:
        """Learn the names of new sets, and any new deletion policy."""
        name, standing = self._source.name, self._standing
        unnamed = self._sets_met.difference(partner_sets(self._gateway, name))
        if not unnamed and time.time() < standing.surveyed + _SURVEY_LASTS:
            return
        try:
            with self._client.briefly():
                found = survey(self._client)
        except HarvestError as error:
            self._warnings.append(f"The names of sets were not brought up to date. {error.problem}")
            return
        with self._gateway.store.transaction():
            self._save()
            self._standing = HarvestState.of(keep_survey(self._gateway, name, found))

    def _end(self, verdict: Verdict, full: bool, resumed: bool) -> HarvestReport:
        standing, run, store = self._standing, self._run, self._gateway.store
        counts = self._ingest.counts + Counts(skipped=self._skipped)
        complete = verdict.status == "complete"
        if complete or not self._client.stop.is_set():
            standing.last_run = run.started
        if complete:
            standing.last_complete = run.started
        only_held = full and standing.sweep is None
        standing.failures = 0 if complete or only_held else standing.failures + 1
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
            warnings=self._all_warnings(complete),
            rejections=[str(rejection) for rejection in self._ingest.rejections],
        )
        with store.transaction():
            self._save()
            store.runs.count(run.id, counts)
            store.runs.finish(run.id, report.status, **report.details)
        return report

    def _all_warnings(self, complete: bool) -> Sequence[str]:
        warnings = list(dict.fromkeys([*self._warnings, *self._ingest.warnings]))
        if complete and self._standing.held:
            warnings.append(f"{self._standing.held} deletions are held. {self._how_to_confirm}")
        return warnings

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
    if verdict.status == "complete":
        return replace(
            verdict, status="partial", problem=f"The sweep is unfinished. {error.problem}"
        )
    return verdict
