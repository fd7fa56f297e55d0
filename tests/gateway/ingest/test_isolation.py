import os
import threading
import time

import pytest

from gateway.ingest.isolation import isolated
from gateway.jobs import Kind, all_kinds, find_job, submit_job
from gateway.jobs.isolation import in_own_process
from gateway.jobs.runner import run_waiting_jobs
from gateway.system.processes import ProcessError


def crash(*_):
    os._exit(139)


def hang(*_):
    time.sleep(600)


def work_until_stopped(gateway, stop, tell):
    tell(gateway.settings.name)
    return stop.wait(60), os.getpid()


def test_a_parser_that_crashes_fails_its_job_at_the_first_attempt(gateway, monkeypatch):
    monkeypatch.setitem(all_kinds(), "crash", Kind("crash", in_own_process(crash)))
    job = submit_job(gateway, "crash", actor="tests")
    run_waiting_jobs(gateway)
    job = find_job(gateway, job.id)
    assert (job.status, job.attempts) == ("failed", 1)
    assert "read the file died" in job.error


def test_progress_comes_out_and_a_stop_goes_in(make_gateway):
    stop, told = threading.Event(), []

    def hear(news):
        told.append(news)
        stop.set()

    gateway = make_gateway(name="Town")
    stopped, process = isolated(gateway, work_until_stopped, stop=stop, on_progress=hear)
    assert (stopped, told) == (True, ["Town"])
    assert process != os.getpid()


def test_a_parser_that_hangs_is_ended(gateway):
    with pytest.raises(ProcessError, match="took more than"):
        isolated(gateway, hang, seconds=0.2)
