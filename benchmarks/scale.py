"""A large store: how import grows, searching, deep paging, and all of it under load."""

import json
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from pathlib import Path
from statistics import median, quantiles

from benchmarks.bench import Bench, reported
from benchmarks.client import Client
from benchmarks.fts5 import Fts5
from benchmarks.processes import GATEWAY, timed
from benchmarks.results import Race

# From words that a third of the records hold to ones that few do.
_QUERIES = ("report", "states", "health", "fire", "building fire", "thermal", "vaccine", "music")
_SEARCHERS, _HARVESTERS = 15, 5


def growth(bench: Bench) -> None:
    home, facts = bench.home(bench.large), bench.results.facts
    bench.home(bench.size)
    for size in (bench.size, bench.large):
        timing = bench.imports[size]
        pace, memory = timing.seconds / size * 1e6, timing.peak_bytes / 1e6
        facts.append((f"Import of {size:,}", f"{pace:.0f} µs a record, {memory:.0f} MB at most"))
    for size in (bench.size, bench.large):
        file = bench.marc(size)
        timing = timed(*GATEWAY, "convert", file, "--to", "oai_dc", "--output", os.devnull)
        what = f"`convert` of {file.stat().st_size / 1e9:.1f} GB of MARC"
        facts.append((what, f"{timing.peak_bytes / 1e6:.0f} MB at most"))
    store = sum(file.stat().st_size for file in home.glob("gateway.sqlite*"))
    sizes = (store, _bytes_in(home) - store, bench.marc(bench.large).stat().st_size)
    facts.append(
        (
            "Disk a record",
            "{:,.0f} bytes of store and {:,.0f} of index, for {:,.0f} of MARC".format(
                *(size / bench.large for size in sizes)
            ),
        )
    )


def _bytes_in(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


def search(bench: Bench) -> None:
    peer = Fts5(bench.folder / "fts5.sqlite", bench.home(bench.large))
    ours, theirs = [], []
    with bench.serving(bench.large) as address:
        client = Client(address)
        client.get("/api/search", q="warm")
        for query in _QUERIES:
            # Each query is new to the server, so no cache of results can answer it.
            start = time.perf_counter()
            total = json.loads(client.get("/api/search", q=query))["total"]
            ours.append(time.perf_counter() - start)
            peer.search(query)
            start = time.perf_counter()
            their_total = peer.search(query)
            theirs.append(time.perf_counter() - start)
            result = (
                f"{total:,} hits in {ours[-1] * 1e3:.0f} ms; "
                f"FTS5: {their_total:,} in {theirs[-1] * 1e3:,.0f} ms"
            )
            bench.results.facts.append((f"Search for “{query}”", result))
    job = f"Search with count and facets, {bench.large:,} records"
    rates = (len(_QUERIES) / sum(seconds) for seconds in (ours, theirs))
    bench.results.races.append(Race(job, "SQLite FTS5, in process", "queries/s", *rates))


def depth(bench: Bench) -> None:
    with bench.serving(bench.large) as address:
        client = Client(address)
        tokens = [token for token, _ in client.pages("oai_dc")]
        asked = [{"metadataPrefix": "oai_dc"}, *({"resumptionToken": tokens[n]} for n in (1, -1))]
        times = [
            [client.seconds("/oai", verb="ListRecords", **each) for each in asked]
            for _ in range(15)
        ]
    first, second, last = (median(each) * 1e3 for each in zip(*times, strict=True))
    result = f"first {first:.1f} ms, second {second:.1f} ms, last {last:.1f} ms"
    bench.results.facts.append((f"OAI pages of {bench.large:,} records", result))


def load(bench: Bench) -> None:
    """Clients that never pause, for as long as an import into the large store takes."""
    file, done = bench.marc(bench.size // 5, first=bench.large), threading.Event()
    searches: list[float] = []
    pages: list[float] = []
    errors: list[Exception] = []

    def search_on(client: Client, number: int) -> None:
        for query in cycle(_QUERIES[number % 8 :] + _QUERIES[: number % 8]):
            searches.append(client.seconds("/api/search", q=query))
            if done.is_set():
                return

    def harvest_on(client: Client) -> None:
        start = time.perf_counter()
        for _ in client.pages("oai_dc"):
            pages.append(time.perf_counter() - start)
            start = time.perf_counter()
            if done.is_set():
                return

    def be_client(address: str, number: int) -> None:
        while not done.is_set() and len(errors) < 100:
            try:
                if number < _SEARCHERS:
                    search_on(Client(address), number)
                else:
                    harvest_on(Client(address))
            except Exception as error:
                errors.append(error)

    clients = _SEARCHERS + _HARVESTERS
    with bench.serving(bench.large) as address, ThreadPoolExecutor(clients) as threads:
        for number in range(clients):
            threads.submit(be_client, address, number)
        try:
            timing = timed(*GATEWAY, "import", file, "--json", "--home", bench.home(bench.large))
        finally:
            done.set()
    bench.expect(reported(timing)["added"], bench.size // 5)
    during = f"{clients} clients during an import of {bench.size // 5:,} ({timing.seconds:.0f} s)"
    bench.results.facts += [
        (during, f"{len(errors)} errors" + (f", the first: {errors[0]}" if errors else "")),
        (f"… {_SEARCHERS} searching", _spread(searches)),
        (f"… {_HARVESTERS} harvesting", _spread(pages)),
    ]


def _spread(seconds: list[float]) -> str:
    percentiles = quantiles(seconds, n=100, method="inclusive")
    p50, p99 = percentiles[49] * 1e3, percentiles[98] * 1e3
    return f"{len(seconds):,} requests, p50 {p50:,.0f} ms, p99 {p99:,.0f} ms"
