"""Nodes are real processes with homes of their own, which share nothing but PostgreSQL."""

import signal
import threading
from contextlib import ExitStack
from dataclasses import replace

import pytest
import requests
from lxml import etree

from gateway import Gateway
from gateway.harvesting.sources import add_source, claim_name
from gateway.jobs import find_job, submit_job
from gateway.operations.verifying import verify
from gateway.store import StoreError, database
from gateway.store.stored import public_id
from tests.gateway.harvesting.conftest import mirror
from tests.gateway.operations.contents import rows
from tests.gateway.operations.processes import posix, started, until
from tests.gateway.signing_in import bearer
from tests.oai_server import OaiServer, identifier
from tests.postgresql import PostgreSQL

pytestmark = posix

RECORDS, PAGE = 120, 10


@pytest.fixture
def own_server(postgresql):
    """A server that no other test would miss while it restarts."""
    server = PostgreSQL(postgresql.binaries)
    yield server
    server.remove()


class Aggregator:
    """Harvests incrementally, and asks the nodes in turn: each is sent the other's tokens."""

    def __init__(self):
        self.titles, self.since, self.pages = {}, "1970-01-01T00:00:00Z", 0

    def harvest(self, *addresses):
        query, began = {"metadataPrefix": "oai_dc", "from": self.since}, None
        while query:
            self.pages += 1
            address = addresses[self.pages % len(addresses)]
            response = requests.get(f"{address}/oai", {"verb": "ListRecords", **query}, timeout=60)
            page = etree.fromstring(response.content)
            assert page.xpath("*[local-name() = 'error']/@code") in ([], ["noRecordsMatch"])
            began = began or page.findtext("{*}responseDate")
            for record in page.iter("{*}record"):
                self.titles[record[0][0].text.rpartition(":")[2]] = record.findtext(".//{*}title")
            token = page.findtext(".//{*}resumptionToken")
            query = token and {"resumptionToken": token}
        self.since = began


def hold_at(partner, page):
    """The partner answers every request for this page with silence, until it is healed."""
    partner.heal()
    partner.fault(lambda right: replace(right, wait=600), page=page, times=None)


def test_two_web_nodes_and_two_workers_outlive_deaths_and_a_restart(make_gateway, own_server):
    shared = {"database_url": own_server.new_database(), "claim_seconds": 2, "oai_page_size": 7}
    own, *nodes = (make_gateway(**shared, harvest_timeout=2, harvest_backoff=0.1) for _ in range(5))
    store, aggregator = own.store, Aggregator()
    with OaiServer(RECORDS, PAGE) as partner, ExitStack() as stack:

        def start(node, *command):
            return stack.enter_context(started(node.home, *command))

        webs = [start(node, "serve", "--no-worker") for node in nodes[:2]]
        workers = [start(node, "worker") for node in nodes[2:]]
        addresses = [web.address() for web in webs]
        until(lambda: all("Working" in worker.output() for worker in workers), *workers)

        hold_at(partner, 4)
        add_source(own, "partner", partner.url, schedule="2s")
        until(lambda: len(rows(own)) == 3 * PAGE, *workers)
        aggregator.harvest(*addresses)

        query = "SELECT process FROM claims WHERE name = ?"
        ((busy,),) = until(lambda: store.database.fetch(query, (claim_name("partner"),)))
        killed, survivor = sorted(workers, key=lambda worker: worker.pid != busy)
        for process in (killed, webs[0]):
            process.kill()
            process.wait()
        partner.put(2, "Revised")
        partner.delete(5)
        hold_at(partner, 8)
        until(lambda: len(rows(own)) == 7 * PAGE, survivor)
        aggregator.harvest(addresses[1])

        own_server.stop()
        partner.heal()
        health, oai = (
            requests.get(f"{addresses[1]}/{to}") for to in ("healthz", "oai?verb=Identify")
        )
        assert (health.status_code, health.json()["store"]) == (503, "down")
        assert (oai.status_code, oai.headers["Retry-After"]) == (503, "10")
        assert "gateway_store_up 0" in requests.get(f"{addresses[1]}/metrics").text
        own_server.start()
        webs[0] = start(nodes[0], "serve", "--no-worker")

        def is_mirrored():
            aggregator.harvest(addresses[1])
            return mirror(own) == partner.live() and store.runs.latest(status="complete")

        until(is_mirrored, survivor)
        addresses[0] = webs[0].address()
        aggregator.harvest(*addresses)
        expected = {public_id("partner", key): title for key, title in partner.live().items()}
        assert aggregator.titles == expected | {public_id("partner", identifier(5)): None}

        runs = store.runs.latest(limit=1000)
        assert sum(run.counts.added for run in runs) == RECORDS
        assert store.changes.state().change == RECORDS + 2
        token = bearer(own, "admin")
        for address in addresses:
            found = requests.get(f"{address}/api/search?limit=500", headers=token).json()
            assert sorted(hit["id"] for hit in found["hits"]) == sorted(expected)

        for process in (*webs, survivor):
            process.send_signal(signal.SIGTERM)
        for process in (*webs, survivor):
            process.ends_with(0)
    assert [verify(node).findings for node in nodes[:2]] == [[], []]


def test_a_job_is_taken_over_when_its_worker_dies(make_gateway, postgresql):
    shared = {"database_url": postgresql.new_database(), "claim_seconds": 2}
    own, first, second = (make_gateway(**shared) for _ in range(3))
    # Another machine cannot ask whether a process lives, and has to wait for its claims to run out.
    elsewhere = "import socket; socket.gethostname = lambda: 'elsewhere'"
    with OaiServer(30, PAGE) as partner:
        add_source(own, "partner", partner.url)
        hold_at(partner, 3)
        job = submit_job(own, "harvest", actor="tests", source="partner")
        with started(first.home, "worker", prelude=elsewhere) as dying:
            until(lambda: len(rows(own)) == 2 * PAGE, dying)
            with started(second.home, "worker") as heir:
                until(lambda: "Working" in heir.output(), heir)
                dying.kill()
                partner.heal()
                until(lambda: not find_job(own, job.id).is_open, heir)
        assert mirror(own) == partner.live()
    assert (find_job(own, job.id).status, find_job(own, job.id).attempts) == ("done", 2)


def test_a_machine_that_falls_silent_loses_the_write_lock(make_gateway, postgresql, monkeypatch):
    monkeypatch.setattr(database, "_SILENCE_MS", 300)
    silent = make_gateway(database_url=postgresql.new_database())
    with Gateway(silent.home) as other:
        writer = threading.Thread(target=other.store.documents.put, args=("note", "other", ""))
        with pytest.raises(StoreError), silent.store.transaction():
            silent.store.documents.put("note", "silent", "")
            writer.start()
            writer.join(60)
        assert list(other.store.documents.all("note")) == ["other"]
