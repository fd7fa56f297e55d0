"""Running queued jobs, on any number of machines."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

import msgspec

from gateway.jobs.kinds import all_kinds
from gateway.jobs.work import Work
from gateway.store import StoreError
from gateway.store.jobs import Job
from gateway.store.leases import Claim, ClaimError
from schemas import GatewayError

if TYPE_CHECKING:
    from gateway.application import Gateway


log = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
_LOOK_EVERY = 0.3
_SECONDS_BETWEEN_PROGRESS = 1.0
_SECONDS_AFTER_STORE_FAILS = 2.0
_GIVEN_UP = (
    f"It was begun {MOST_ATTEMPTS} times, and each time its worker died or lost the store. "
    "What it stored is kept. Look for the cause in the server's log, then start it again."
)


def keep_working(gateway: "Gateway", stop: threading.Event) -> None:
    """Do jobs, several at once, until `stop` is set. Those under way then go back in the queue."""
    attempts: list[_Attempt] = []
    try:
        while not stop.is_set():
            attempts = [attempt for attempt in attempts if attempt.is_alive()]
            try:
                for attempt in attempts:
                    attempt.keep_in_touch()
                room = gateway.settings.job_concurrency
                while len(attempts) < room and (taken := _take(gateway)):
                    attempts.append(taken)
                    taken.start()
            except StoreError as error:
                log.error("Jobs cannot be read: %s", error)
                stop.wait(_SECONDS_AFTER_STORE_FAILS)
            stop.wait(_LOOK_EVERY)
    finally:
        for attempt in attempts:
            attempt.work.stop.set()
        for attempt in attempts:
            attempt.join()


def run_waiting_jobs(gateway: "Gateway") -> None:
    """Do every job that waits, one after another, in this thread."""
    while attempt := _take(gateway):
        attempt.run()


def _take(gateway: "Gateway") -> "_Attempt | None":
    """Claim the oldest job that may start. A job that runs under no claim has lost its worker."""
    if not any(_available(gateway)):  # Looking takes no lock.
        return None
    jobs, now = gateway.store.jobs, int(time.time())
    with ExitStack() as stack:
        with gateway.store.transaction():
            for job in _available(gateway):
                if job.cancelling:
                    jobs.update(job.id, status="cancelled", ended=now)
                elif job.attempts >= MOST_ATTEMPTS:
                    error = f"{_GIVEN_UP} {job.error}".strip()
                    jobs.update(job.id, status="failed", ended=now, error=error)
                else:
                    claim = stack.enter_context(gateway.store.claims.hold(job.claim_name))
                    started = job.started or now
                    jobs.update(
                        job.id, status="running", started=started, attempts=job.attempts + 1
                    )
                    break
            else:
                return None
        return _Attempt(gateway, job, claim, stack.pop_all())


def _available(gateway: "Gateway") -> Iterator[Job]:
    busy = set()
    for job in gateway.store.jobs.open():
        # A kind that this release lacks is left for a worker that has it.
        if (kind := all_kinds().get(job.kind)) is None:
            continue
        if target := kind.target_of(job):
            if target in busy:
                continue
            busy.add(target)
        if not gateway.store.claims.held(job.claim_name):
            yield job


class _Attempt(threading.Thread):
    """Does one job under its claim. `job` is as it stood before it was taken."""

    def __init__(self, gateway: "Gateway", job: Job, claim: Claim, holding: ExitStack) -> None:
        super().__init__(name=job.claim_name, daemon=True)
        self.work = Work(job)
        self._gateway = gateway
        self._jobs = gateway.store.jobs
        self._claim = claim
        self._holding = holding
        self._last_told = 0.0

    def run(self) -> None:
        with self._holding:
            try:
                self._settle(self._perform())
            except (StoreError, ClaimError) as error:
                log.error("Job %s is left for another attempt: %s", self.work.job.id, error)
                with suppress(StoreError, ClaimError), self._gateway.store.transaction():
                    self._claim.check()
                    self._jobs.update(self.work.job.id, error=_storable(str(error)))

    def keep_in_touch(self) -> None:
        """Pass progress to the store, and a wish to stop from it. For the supervising thread."""
        job, progress = self._jobs.find(self.work.job.id), self.work.progress
        try:
            self._claim.check()
        except ClaimError:
            job = None
        if job is None or job.cancelling:
            self.work.stop.set()
        elif progress != job.progress and (
            time.monotonic() - self._last_told >= _SECONDS_BETWEEN_PROGRESS
        ):
            self._jobs.update(job.id, progress=progress)
            self._last_told = time.monotonic()

    def _perform(self) -> dict[str, Any]:
        job = self.work.job
        try:
            result = all_kinds()[job.kind].perform(self._gateway, self.work)
            return {"status": "done", "result": msgspec.to_builtins(result), "error": ""}
        except StoreError:
            raise
        except GatewayError as error:
            return {"status": "failed", "error": _storable(str(error))}
        except Exception as error:
            log.exception("Job %s met an unexpected error", job.id)
            return {"status": "failed", "error": _storable(f"Unexpected: {error!r}.")}

    def _settle(self, outcome: dict[str, Any]) -> None:
        job = self.work.job
        outcome |= {"ended": int(time.time())}
        with self._gateway.store.transaction():
            self._claim.check()
            if outcome["status"] == "failed" and self.work.stop.is_set():
                if (now := self._jobs.find(job.id)) and now.cancelling:
                    outcome |= {"status": "cancelled", "error": ""}
                else:
                    outcome = {"status": "queued", "attempts": job.attempts}
            self._jobs.update(job.id, progress=self.work.progress, **outcome)
        log.info("Job %s (%s): %s", job.id, job.kind, outcome["status"])


def _storable(text: str) -> str:
    return text.replace("\0", "").encode(errors="replace").decode()
