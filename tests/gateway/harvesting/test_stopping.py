import random
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source, edit_source
from gateway.store.sources import Sources
from tests.gateway.harvesting.conftest import QUICK, lines, mirror
from tests.gateway.stocking import on_both_databases
from tests.oai_server import OaiServer, answer, cut, error, reset

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@contextmanager
def stalled_on_page_3(gateway, partner, *command):
    """A process that has stored two pages and waits for the third."""
    partner.fault(lambda right: replace(right, wait=600), page=3)
    line = [sys.executable, "-m", "gateway", "--home", gateway.home, *command]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
        try:
            deadline = time.monotonic() + 60
            while len(mirror(gateway)) < 6 or len(partner.asked()) < 3:
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.05)
            yield process
        finally:
            process.kill()


@on_both_databases
@posix
@pytest.mark.parametrize(
    ("command", "sign", "status", "ending"),
    [
        ("harvest", "SIGKILL", -9, "failed"),
        ("harvest", "SIGINT", 3, "partial"),
        ("worker", "SIGTERM", 0, "partial"),
    ],
)
def test_a_stopped_process_is_resumed(gateway, partner, cli, command, sign, status, ending):
    edit_source(gateway, "partner", schedule="daily")
    with stalled_on_page_3(gateway, partner, command) as process:
        process.send_signal(getattr(signal, sign))
        assert b"Traceback" not in process.communicate(timeout=60)[0]
        assert process.returncode == status
    assert [(run["status"], run["added"]) for run in lines(cli("runs", "--json"))] == [(ending, 6)]
    (report,) = lines(cli("harvest", "--due", "--json"))
    assert (report["resumed"], report["seen"], mirror(gateway)) == (True, 4, partner.live())


class Killed(BaseException):
    """Nothing catches it, and the open transaction is lost, as when a process dies."""


FAULTS = [
    reset,
    cut,
    answer(),
    answer(b"<html>Maintenance</html>"),
    answer(status=503),
    error("badResumptionToken"),
]


class Weather:
    """Changes a repository, spoils its answers and kills its harvester, by one seed."""

    def __init__(self, seed, server):
        self.seed, self.server = seed, server
        self.begin(0, stormy=False)
        self.numbers = set(range(1, len(server.entries) + 1))
        self.next_number = len(self.numbers) + 1
        server.fault(self.spoil, verb=None, times=None)

    def begin(self, turn, stormy, restless=False):
        self.random = random.Random(f"{self.seed} {turn}")
        self.stormy, self.restless = stormy, restless
        self.writes_left = self.random.choice([2, 3, 4, 6, 99, 99, 99]) if stormy else 99
        self.stop = threading.Event()

    def change(self):
        """A number is never used again once gone, so a deletion is either right or wrong."""
        kind = self.random.choice(["add", "add", "edit", "edit", "delete", "vanish"])
        if kind == "add" or len(self.numbers) < 8:
            self.server.put(self.next_number)
            self.numbers.add(self.next_number)
            self.next_number += 1
            return
        number = self.random.choice(sorted(self.numbers))
        if kind == "edit":
            self.server.put(number, f"Edition {self.random.random()}")
        else:
            self.numbers.remove(number)
            getattr(self.server, kind)(number)

    def spoil(self, right):
        if self.restless and self.random.random() < 0.3:
            self.change()
        if self.stormy and self.random.random() < 0.02:
            self.stop.set()
        if self.stormy and self.random.random() < 0.2:
            return self.random.choice(FAULTS)(right)
        return right

    def write(self):
        self.writes_left -= 1
        if self.writes_left <= 0:
            raise Killed


@pytest.mark.parametrize(
    ("seed", "database"),
    [(seed, "sqlite") for seed in range(4)] + [(4, "postgresql")],
    indirect=["database"],
)
def test_the_mirror_can_be_trusted_in_any_weather(make_gateway, monkeypatch, seed, database):
    gateway = make_gateway(**QUICK, sweep_hold_share=1)
    with OaiServer(14, page_size=4) as server:
        server.by_offset, server.seconds = seed % 2 == 1, seed % 3 != 2
        add_source(gateway, "partner", server.url, sweep="never")
        weather, update = Weather(seed, server), Sources.update
        monkeypatch.setattr(Sources, "update", lambda *a, **k: weather.write() or update(*a, **k))
        for turn in range(12):
            last = turn == 11
            weather.begin(turn, stormy=not last, restless=turn % 3 == 0)
            for _ in range(weather.random.randrange(4)):
                weather.change()
            before, report = set(mirror(gateway)), None
            full = last or weather.random.random() < 0.3
            with suppress(Killed):
                report = harvest_source(gateway, "partner", full=full, stop=weather.stop)
            ours, theirs = mirror(gateway), server.live()
            assert before & theirs.keys() <= ours.keys(), "a live record was deleted"
            if last or (report and report.status == "complete" and not weather.restless):
                assert report.status == "complete"
                assert ours.items() >= theirs.items()
                # Only a sweep can know of a record that vanished with no tombstone.
                unexplained = ours.keys() - theirs.keys()
                assert not (unexplained if full else unexplained & server.entries.keys())
