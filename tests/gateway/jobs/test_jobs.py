import subprocess
import sys
import threading
import time

import pytest

from gateway.jobs import Kind, all_kinds, cancel_job, find_job, runner, submit_job
from gateway.jobs.runner import MOST_ATTEMPTS, run_waiting_jobs
from gateway.server.periodic import JOBS
from gateway.server.worker import working
from gateway.store import StoreError
from schemas import GatewayError
from tests.gateway.stocking import on_both_databases

pytestmark = on_both_databases

DYING_WORKER = """
import os, sys
from gateway import Gateway
from gateway.jobs import Kind, all_kinds
from gateway.jobs.runner import run_waiting_jobs
all_kinds()["echo"] = Kind("echo", lambda gateway, work: os._exit(9))
run_waiting_jobs(Gateway(sys.argv[1]))
"""


@pytest.fixture(autouse=True)
def release(monkeypatch):
    """Adds kinds for the tests. A job of the kind `long` runs until this event is set."""
    released = threading.Event()

    def long(gateway, work):
        while not released.wait(0.01):
            work.advance(7, 0.5)
        return {"finished": True}

    def failing(gateway, work):
        errors = {"known": GatewayError, "unknown": KeyError, "store": StoreError}
        raise errors[work.job.arguments["error"]]("No\0 luck")

    kinds = {"long": long, "failing": failing, "echo": lambda gateway, work: work.job.arguments}
    for name, perform in kinds.items():
        monkeypatch.setitem(all_kinds(), name, Kind(name, perform))
    monkeypatch.setattr(runner, "_LOOK_EVERY", 0.01)
    yield released
    released.set()


def once(gateway, job, test):
    deadline = time.monotonic() + 30
    while not test(now := find_job(gateway, job.id)):
        assert time.monotonic() < deadline, now
        time.sleep(0.01)
    return now


def ended(gateway, job):
    return once(gateway, job, lambda now: not now.is_open)


def under_way(gateway, job):
    return once(gateway, job, lambda now: now.progress)


def test_a_job_ends_with_its_result_or_its_error(gateway):
    jobs = [submit_job(gateway, "failing", actor="a", error=each) for each in ("known", "unknown")]
    jobs.append(submit_job(gateway, "echo", actor="a", text="Łódź", numbers=[1]))
    run_waiting_jobs(gateway)
    known, unknown, echo = (find_job(gateway, job.id) for job in jobs)
    assert (known.status, known.error) == ("failed", "No luck")
    assert unknown.error.startswith("Unexpected: KeyError")
    assert (echo.status, echo.result) == ("done", {"text": "Łódź", "numbers": [1]})


def test_a_double_click_makes_one_job_and_a_wrong_kind_none(gateway):
    first, second = (submit_job(gateway, "echo", actor="a", numbers=[1]) for _ in range(2))
    assert first.id == second.id != submit_job(gateway, "echo", actor="a", numbers=[2]).id
    with pytest.raises(GatewayError, match="echo"):
        submit_job(gateway, "ecko", actor="a")


def test_a_long_job_holds_up_only_the_jobs_of_its_source(gateway, release):
    long = submit_job(gateway, "long", actor="a", source="maps")
    behind = submit_job(gateway, "echo", actor="a", source="maps")
    beside = submit_job(gateway, "echo", actor="a", source="books")
    with working(gateway, [JOBS]):
        assert ended(gateway, beside).status == "done"
        assert under_way(gateway, long).progress == {"done": 7, "share": 0.5}
        assert find_job(gateway, behind.id).status == "queued"
        release.set()
        assert ended(gateway, behind).status == "done"


def test_a_shutdown_puts_a_job_back_for_the_next_start(gateway, release):
    job = submit_job(gateway, "long", actor="a")
    with working(gateway, [JOBS]):
        under_way(gateway, job)
    put_back = find_job(gateway, job.id)
    assert (put_back.status, put_back.attempts) == ("queued", 0)
    release.set()
    run_waiting_jobs(gateway)
    assert find_job(gateway, job.id).result == {"finished": True}


def test_a_job_is_cancelled_whether_it_waits_or_runs(gateway):
    waiting, runs = (submit_job(gateway, kind, actor="a") for kind in ("echo", "long"))
    cancel_job(gateway, waiting.id)
    with working(gateway, [JOBS]):
        under_way(gateway, runs)
        cancel_job(gateway, runs.id)
        assert ended(gateway, runs).status == "cancelled"
    assert (ended(gateway, waiting).status, ended(gateway, waiting).started) == ("cancelled", None)


def test_a_job_is_taken_over_when_its_worker_dies(gateway):
    job = submit_job(gateway, "echo", actor="a", text="again")
    died = subprocess.run([sys.executable, "-c", DYING_WORKER, gateway.home], check=False)
    assert (died.returncode, find_job(gateway, job.id).status) == (9, "running")
    run_waiting_jobs(gateway)
    job = find_job(gateway, job.id)
    assert (job.status, job.attempts, job.result) == ("done", 2, {"text": "again"})


def test_a_job_that_keeps_losing_the_store_is_given_up(gateway):
    job = submit_job(gateway, "failing", actor="a", error="store")
    run_waiting_jobs(gateway)
    job = find_job(gateway, job.id)
    assert (job.status, job.attempts) == ("failed", MOST_ATTEMPTS)
    assert job.error.endswith("No luck")


def test_a_worker_that_lost_its_claim_stops_and_settles_nothing(gateway):
    job = submit_job(gateway, "long", actor="a")
    with working(gateway, [JOBS]):
        under_way(gateway, job)
        gateway.store.database.execute_many("UPDATE claims SET token = ?", [("another's",)])
    job = find_job(gateway, job.id)
    assert (job.status, job.attempts) == ("running", 1)


def test_workers_that_compete_do_each_job_once(gateway, monkeypatch):
    done = []
    note = Kind("note", lambda gateway, work: done.append(work.job.id) or {})
    monkeypatch.setitem(all_kinds(), "note", note)
    jobs = [submit_job(gateway, "note", actor="a", number=number) for number in range(12)]
    with working(gateway, [JOBS, JOBS, JOBS]):
        for job in jobs:
            ended(gateway, job)
    assert sorted(done) == [job.id for job in jobs]
