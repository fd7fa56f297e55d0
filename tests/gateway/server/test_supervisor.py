import json
import os
import signal
import socket
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import urlsplit

import requests

from gateway.server.siblings import Siblings
from gateway.system import turns
from tests.gateway.operations.processes import posix, started, until

pytestmark = posix

# Each answer names its process, and each process that runs the tasks leaves a file.
TELLING = """
import os, flask
from gateway.server import periodic, worker
flask.request_finished.connect(
    lambda _app, response: response.headers.set("Process", os.getpid()), weak=False
)
note = lambda gateway, _stop: (gateway.home / f"tasks-{os.getpid()}").touch()
periodic.TASKS = [worker.PeriodicTask("note", 0.05, note)]
"""


def process_of(address, asker=requests):
    return int(asker.get(f"{address}/healthz", timeout=60).headers["Process"])


def keepers(home):
    return {int(file.name.removeprefix("tasks-")) for file in home.glob("tasks-*")}


def counted(address):
    lines = requests.get(f"{address}/metrics", timeout=60).text.splitlines()
    name = "gateway_requests_total"
    return sum(float(each.split()[-1]) for each in lines if name in each and "/healthz" in each)


def is_refused(address):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(address).port)) != 0


def test_processes_share_the_readers_and_one_that_dies_is_replaced(make_gateway):
    home = make_gateway(web_processes=2, log_format="json").home
    with started(home, "serve", prelude=TELLING) as server, ExitStack() as stack:
        address, answers = server.address(), Counter()

        def new_reader():
            session = stack.enter_context(requests.Session())
            answers[process := process_of(address, session)] += 1
            return session, process

        until(lambda: new_reader() and len(answers) == 2, server)
        session, process = new_reader()
        assert {process_of(address, session) for _ in range(5)} == {process}
        assert counted(address) == answers.total() + 5
        (keeper,) = until(lambda: keepers(home), server)

        os.kill(keeper, signal.SIGKILL)
        (heir,) = until(lambda: keepers(home) - {keeper}, server)
        assert heir not in answers
        assert counted(address) == answers.total() + 5
        until(lambda: new_reader()[1] == heir, server)

        server.send_signal(signal.SIGINT)
        messages = [json.loads(line)["message"] for line in server.ends_with(0).splitlines()]
    assert sum("link works once" in each for each in messages) == 1
    assert f"pid:{keeper}" in messages[-2]
    assert messages[-1] == "Stopping."
    assert is_refused(address)


def test_nothing_outlives_a_parent_that_is_killed(make_gateway, tmp_path):
    home, temporary = make_gateway(web_processes=2).home, tmp_path / "temporary"
    temporary.mkdir()
    with started(home, "serve", env={**os.environ, "TMPDIR": str(temporary)}) as server:
        address = server.address()
        assert requests.get(f"{address}/healthz", timeout=60).ok
        assert list(temporary.iterdir())
        server.kill()
        until(lambda: is_refused(address))
    assert not list(temporary.iterdir())


def test_a_connection_is_for_the_least_busy_process_and_of_equals_for_the_last(tmp_path):
    siblings = Siblings(2, tmp_path)
    busy, idle = (SimpleNamespace(requests=each, last_activity=0) for each in (["GET"], []))

    def takes(place, *channels):
        siblings.occupy(place)
        return siblings.is_least_busy(channels)

    assert takes(0, busy) and not siblings.are_ready()
    assert takes(1, busy, idle) and siblings.are_ready()
    assert not takes(0, busy)
    assert takes(0, idle, idle)
    siblings.vacate(0)
    assert takes(1, busy, busy)


def test_turns_are_counted_across_all_who_share_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(turns, "_folder", tmp_path)
    here, there = turns.Turns("queries", 2), turns.Turns("queries", 2)
    with here, there, turns.Turns("others", 1):
        assert not here.acquire(timeout=0)
        assert not there.acquire(timeout=0.02)
    with ThreadPoolExecutor(1) as other, here:
        with here:
            waiting = other.submit(there.acquire)
        assert waiting.result(60)
    there.release()
