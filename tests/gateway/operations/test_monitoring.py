import json
import logging
import math
import signal
import socket
import time
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
import requests
from prometheus_client.parser import text_string_to_metric_families

from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import add_source
from gateway.jobs import submit_job
from gateway.operations.logs import logging_to_stderr
from gateway.operations.node_consistency import disagreement
from gateway.server import worker
from gateway.settings import Settings
from gateway.store.database import Database
from gateway.store.errors import StoreError
from gateway.web import create_app
from schemas import GatewayError
from tests.gateway.operations.processes import posix, started, until
from tests.gateway.signing_in import bearer
from tests.gateway.stocking import deletion, item, on_both_databases, stock
from tests.oai_server import OaiServer

SLOW_OAI = """
import time
from gateway.publishing.repository import StoreRepository
identity = StoreRepository.identity
def slowly(self):
    (self._gateway.home / "asked").touch()
    while not (self._gateway.home / "answer").exists():
        time.sleep(0.01)
    return identity(self)
StoreRepository.identity = slowly
"""


def scraped(client, **options):
    """Each sample by its name, less the prefix, and its labels' values."""
    families = text_string_to_metric_families(client.get("/metrics", **options).text)
    return {
        (sample.name.removeprefix("gateway_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def is_refused(address):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", urlsplit(address).port)) != 0


def test_health_tells_how_far_the_index_has_come(gateway, client):
    stock(gateway, item("1", title="Emma"), index=False)
    assert client.get("/healthz").json == {"status": "ok", "store": "up", "index": "building"}
    gateway.index.catch_up()
    assert client.get("/healthz").json["index"] == "current"
    stock(gateway, item("2", title="Lalka"), item("3", title="Walden"), index=False)
    assert client.get("/healthz").json["index"] == "behind"
    assert scraped(client)["index_lag_changes",] == 2


@on_both_databases
def test_metrics_tell_of_sources_jobs_checks_and_requests(gateway, client, cli, monkeypatch):
    odd = 'a "b" \\ Łódź'
    stock(gateway, item("1", title="Emma"), item("2", title="Lalka"), deletion("3"), source=odd)
    with OaiServer(4) as partner:
        partner.put(5, "")
        for name in ("partner", "untried"):
            add_source(gateway, name, partner.url)
        harvest_source(gateway, "partner")
    submit_job(gateway, "harvest", actor="tests", source="untried")
    assert scraped(client)["verify_age_seconds",] == math.inf
    cli("verify")
    for path in ("/oai?verb=Identify", "/oai", "/nothing", "/nothing/else"):
        client.get(path)
    in_an_hour = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: in_an_hour)

    metrics = scraped(client)
    assert 3600 <= metrics["source_harvest_age_seconds", "partner"] < 3700
    assert 3600 <= metrics["job_wait_seconds",] < 3700
    assert metrics.items() >= {
        (("source_harvest_age_seconds", "untried"), math.inf),
        (("records",), 6),
        (("source_records", odd), 2),
        (("source_records", "untried"), 0),
        (("source_quarantined", "partner"), 1),
        (("jobs", "queued"), 1),
        (("verify_damaged",), 0),
        (("requests_total", "GET", "/oai", "200"), 2),
        (("requests_total", "GET", "other", "404"), 2),
        (("request_seconds_count", "/oai"), 2),
    }


def test_metrics_count_and_name_only_what_the_asker_may_see(gateway, client, cli):
    cli("collection", "add", "vault")
    stock(gateway, item("1", title="Open"))
    stock(gateway, item("2", title="Closed"), collections=["vault"])
    for source in ("donors", "drafts"):
        stock(gateway, item("1", title="Private"), source=source)
    cli("restrict", "--collection", "vault")
    cli("restrict", "--source", "donors")
    cli("hide", "--source", "drafts")
    text, public = client.get("/metrics").text, scraped(client)
    assert not any(name in text for name in ("vault", "donors", "drafts"))
    assert (public["records",], public["source_records", "local"]) == (1, 1)
    own = scraped(client, headers=bearer(gateway, "view vault", "view source:donors"))
    assert (own["source_records", "local"], own["source_records", "donors"]) == (2, 1)


def test_while_the_store_is_away_strangers_are_told_only_to_come_back(gateway, client, monkeypatch):
    def refuse(*_):
        raise StoreError("The store at a-private-address failed.")

    monkeypatch.setattr(gateway.store.database.engine, "connect", refuse)
    monkeypatch.setattr(gateway.store.database, "fetch", refuse)
    for path in ("/", "/search?q=a", "/api/search", "/sru", "/feed.rss", "/admin/sign-in"):
        response = client.get(path)
        assert (response.status_code, response.retry_after is not None) == (503, True), path
        assert "a-private-address" not in response.text


def test_a_databases_password_is_never_shown():
    for url in ("postgresql://us:hush@127.0.0.1/db", "postgresql://127.0.0.1/db?password=hush"):
        assert "hush" not in str(Database(url))


def test_a_node_with_another_identifier_is_warned(make_gateway):
    gateway = make_gateway(repository_identifier="town.example.org")
    assert disagreement(gateway) is disagreement(gateway) is None
    gateway.settings = Settings()
    for _ in range(2):
        assert "last served as town.example.org" in disagreement(gateway)


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_the_log_holds_no_secret_and_no_forged_line(make_gateway, capsys, log_format):
    gateway = make_gateway(log_format=log_format, log_requests=True)
    client, headers = create_app(gateway).test_client(), bearer(gateway)
    with logging_to_stderr(gateway.settings):
        client.get("/oai?verb=Identify&ticket=hush&q=hush", headers=headers)
        client.post("/admin/sign-in", data={"password": "hush"}, headers={"Cookie": "a=hush"})
        client.get("/a%0A2026 ERROR forged%1B[2J")
        log = logging.getLogger("gateway.harvesting")
        log.warning("%s failed", "https://us:hush@127.0.0.1/oai?apiKey=hush&verb=Identify\nforged")
        log.debug("Not at this level")
    written = capsys.readouterr().err
    first, *_, last = lines = written.splitlines()
    assert len(lines) == 4
    assert not any(text in written for text in ("hush", headers["Authorization"][7:], "\x1b"))
    assert "https://***@127.0.0.1/oai?apiKey=***&verb=Identify" in last
    if log_format == "json":
        facts = {"level": "info", "path": "/oai", "query": "verb=Identify", "status": 200}
        assert json.loads(first).items() >= facts.items()
    else:
        assert " INFO request method=GET path=/oai query=verb=Identify status=200 " in first


def test_a_failing_task_is_tried_less_and_less_often(gateway):
    outcomes, pauses = [GatewayError("No room")] * 7 + [None], []

    def turn(_gateway, _stop):
        if error := outcomes.pop(0):
            raise error

    stop = SimpleNamespace(is_set=lambda: not outcomes, wait=pauses.append)
    worker._repeat(worker.PeriodicTask("indexing", 1, turn), gateway, stop)
    assert pauses == [2, 4, 8, 16, 32, 60, 60, 1]


@posix
def test_at_sigterm_requests_under_way_are_finished_and_no_more_taken(make_gateway):
    home = make_gateway(log_format="json", log_requests=True).home
    with started(home, "serve", prelude=SLOW_OAI) as server, requests.Session() as idle:
        address = server.address()
        assert idle.get(f"{address}/healthz").ok
        slow, halting = (
            socket.create_connection(("127.0.0.1", urlsplit(address).port), 60) for _ in range(2)
        )
        with slow, halting:
            halting.sendall(b"POST /oai HTTP/1.1\r\nHost: here\r\nContent-Length: 4\r\n\r\nve")
            assert idle.get(f"{address}/healthz").ok
            slow.sendall(b"GET /oai?verb=Identify HTTP/1.1\r\nHost: here\r\n\r\n")
            until((home / "asked").exists, server)
            server.send_signal(signal.SIGTERM)
            until(lambda: is_refused(address), server)
            (home / "answer").touch()
            halting.sendall(b"rb")
            for connection in (slow, halting):
                assert connection.makefile("rb").read().rstrip().endswith(b"</OAI-PMH>")
        messages = [json.loads(line)["message"] for line in server.ends_with(0).splitlines()]
    assert messages[-3:] == ["Stopping.", "request", "request"]


@posix
def test_a_request_that_never_ends_does_not_keep_the_server(make_gateway):
    home = make_gateway(shutdown_seconds=0.2).home
    with started(home, "serve", prelude=SLOW_OAI) as server:
        port = urlsplit(server.address()).port
        with socket.create_connection(("127.0.0.1", port)) as stuck:
            stuck.sendall(b"GET /oai?verb=Identify HTTP/1.1\r\nHost: here\r\n\r\n")
            until((home / "asked").exists, server)
            server.send_signal(signal.SIGTERM)
            assert "cut off" in server.ends_with(0)
