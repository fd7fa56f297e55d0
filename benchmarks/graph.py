"""The relation graph: building it, its size, and queries beside pyoxigraph alone."""

import time
from statistics import median

from pyoxigraph import QueryResultsFormat, Store

from benchmarks.bench import Bench
from benchmarks.client import Client
from benchmarks.processes import GATEWAY, timed
from gateway.relations.directory import Directory
from gateway.relations.vocabulary import PREFIXES

_QUERIES = {
    "the parts of one series": (
        "SELECT ?title { { SELECT ?series { ?a dcterms:isPartOf ?series } LIMIT 1 }"
        " ?part dcterms:isPartOf ?series ; dc:title ?title } LIMIT 500"
    ),
    "the commonest creators": (
        "SELECT ?name (COUNT(*) AS ?n) { ?record dc:creator ?name }"
        " GROUP BY ?name ORDER BY DESC(?n) LIMIT 20"
    ),
}


def graph(bench: Bench) -> None:
    home, facts = bench.home(bench.size), bench.results.facts
    (settings := home / "gateway.toml").write_text("sparql = true\n")
    directory = Directory(home)
    try:
        timing = timed(*GATEWAY, "sparql", "ASK {}", "--home", home)
        path = directory.path(directory.current())
        size = sum(file.stat().st_size for file in path.iterdir()) / bench.size
        result = f"{timing.seconds:.0f} s, {timing.peak_bytes / 1e6:.0f} MB at most"
        facts.append((f"Graph of {bench.size:,}", f"{result}, {size:,.0f} bytes a record"))
        store = Store.read_only(str(path))
        with bench.serving(bench.size) as address:
            for name, query in _QUERIES.items():
                ours = median(Client(address).seconds("/sparql", query=query) for _ in range(5))
                bare = median(_seconds(store, query) for _ in range(5))
                result = f"{ours * 1e3:,.0f} ms; pyoxigraph in process: {bare * 1e3:,.0f} ms"
                facts.append((f"SPARQL, {name}", result))
    finally:
        settings.unlink()
        directory.discard()


def _seconds(store: Store, query: str) -> float:
    start = time.perf_counter()
    store.query(query, prefixes=PREFIXES).serialize(format=QueryResultsFormat.JSON)
    return time.perf_counter() - start
