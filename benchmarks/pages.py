"""The site's page of results on a large home: its time, its hard cases, and many readers."""

import random
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path
from statistics import median

from benchmarks.bench import Bench
from benchmarks.catalogue import Catalogue
from benchmarks.client import Client
from benchmarks.processes import GATEWAY, server
from benchmarks.results import Race
from gateway.model.facets import FACETS, UNBOUNDED
from gateway.search.index.clauses import counted
from gateway.search.index.directory import Folder
from gateway.search.index.schema import TEXT
from gateway.search.text.stop_words import STOP_WORDS

_HARD = {
    "long question": (
        "what are the effects of fire on the strength of steel and concrete buildings",
        "how does the federal government measure the quality of drinking water in rural states",
        "which methods were used to test the thermal performance of walls and windows in houses",
    ),
    "ten words joined by OR": (
        "report OR states OR health OR fire OR building OR water OR energy OR law OR test OR data",
        "united OR national OR public OR safety OR act OR study OR use OR air OR care OR system",
        "federal OR bureau OR program OR house OR policy OR tax OR heat OR oil OR army OR land",
    ),
    "common phrase": ('"of the"', '"united states"', '"in the"'),
    "typo": ("goverment", "buildng fire", "enviromental protection"),
}
_PAGES, _READERS, _ROUNDS, _ROUND_SECONDS = 40, 8, 3, 4


def pages(bench: Bench) -> None:
    """A home that an earlier run left in the folder is used as it is."""
    home = bench.folder / f"home-{bench.large}"
    home = home if home.exists() else bench.home(bench.large)
    words, peer = _fresh_words(bench), _BareTantivy(home)
    with server(*GATEWAY, "serve", "--port", 0, "--home", home) as address:
        _pages_a_second(address, _READERS, words)  # Every process compiles its templates.
        peer.seconds(next(words))
        client = Client(address)
        pairs = [(client.seconds("/search", q=w), peer.seconds(w)) for w in islice(words, _PAGES)]
        hard = {
            kind: median(client.seconds("/search", q=query) for query in queries)
            for kind, queries in _HARD.items()
        }
        rounds = [
            (_pages_a_second(address, _READERS, words), _pages_a_second(address, 1, words))
            for _ in range(_ROUNDS)
        ]
    ours, theirs = map(median, zip(*pairs, strict=True))
    many, one = (sum(each) / _ROUNDS for each in zip(*rounds, strict=True))
    gains = [several / single for several, single in rounds]
    slowest, job = max(hard, key=hard.__getitem__), f"Results page, {peer.records:,} records"
    bench.results.races += [
        Race(job, "tantivy alone, same facets", "pages/s", 1 / ours, 1 / theirs),
        Race(f"… {slowest}", "our median page", "pages/s", 1 / hard[slowest], 1 / ours),
        Race("… for eight readers", "one", "pages/s", many, one, (min(gains), max(gains))),
    ]
    bench.results.facts += [
        ("Median results page", f"{ours * 1e3:.1f} ms, {ours / theirs:.1f} times bare tantivy"),
        *(
            (f"… {kind}", f"{seconds * 1e3:.0f} ms, {seconds / ours:.1f} times the median")
            for kind, seconds in hard.items()
        ),
    ]


def _fresh_words(bench: Bench) -> Iterator[str]:
    """Words of the records, each once. Common ones are likelier to come early."""
    words = Catalogue([], sorted(bench.corpus.glob("*.mrc"))).words
    random.Random(0).shuffle(words)
    distinct = [word for word in dict.fromkeys(map(bytes.decode, words)) if word not in STOP_WORDS]
    # Mixed again, so that no measure gets commoner words than another.
    common, rest = distinct[:2500], distinct[2500:]
    random.Random(0).shuffle(common)
    return iter(common + rest)


def _pages_a_second(address: str, readers: int, words: Iterator[str]) -> float:
    start = time.perf_counter()

    def read(_reader: int) -> int:
        client, count = Client(address), 0
        while time.perf_counter() - start < _ROUND_SECONDS and (word := next(words, None)):
            client.get("/search", q=word)
            count += 1
        return count

    with ThreadPoolExecutor(readers) as threads:
        return sum(threads.map(read, range(readers))) / (time.perf_counter() - start)


class _BareTantivy:
    """The gateway's own index, asked in process for 20 hits, their count and the facets."""

    def __init__(self, home: Path) -> None:
        folder = Folder(home / "index")
        if (position := folder.position()) is None:
            raise SystemExit(f"{home} has no index. Run `gateway reindex` on it.")
        self._searcher = folder.open(position.generation).searcher()
        self.records = self._searcher.num_docs
        self._facets = {
            name: {"terms": {"field": name, "size": 12 if name in UNBOUNDED else 1000}}
            for name in FACETS
            if name != "fulltext"
        }

    def seconds(self, word: str) -> float:
        start, query = time.perf_counter(), counted(TEXT, word, 1)
        self._searcher.search(query, 20)
        self._searcher.aggregate(query, self._facets)
        return time.perf_counter() - start
