"""Where the time goes: each stage by itself, in one process, in CPU time a record."""

import time
from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, islice
from typing import TypeVar

import pymarc
from sickle import Sickle

from benchmarks.bench import Bench
from benchmarks.processes import PEER, server
from crosswalks import Crosswalk
from crosswalks.files import read_items
from gateway import Gateway
from gateway.ingest.batches import handfuls
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.search.index.documents import DocumentMaker
from gateway.system.tuning import tune_process
from harvester import Client, Harvest
from schemas import Item

T = TypeVar("T")

_SAMPLE = 20_000


def stages(bench: Bench) -> None:
    """Some stages are found by subtraction, so each part counts with its least disturbed time."""
    rounds = [_measure(bench) for _ in range(bench.rounds)]
    least = {part: min(each[part] for each in rounds) for part in rounds[0]}
    bench.results.stages += [
        ("Peer: pymarc parses MARC", least["pymarc"]),
        ("Peer: Sickle reads `oai_dc`", least["sickle"]),
        ("Cut a MARC file into records", least["cut"]),
        ("Decode, map and normalise MARC", least["map"]),
        ("Fetch and cut `oai_dc` pages", least["fetch"]),
        ("Parse, map and normalise `oai_dc`", least["map harvested"]),
        ("Write `oai_dc`, pack, hash, compare, store and commit", least["ingest"] - least["map"]),
        ("Read back and fold for the index", least["fold"]),
        ("tantivy", least["index"] - least["fold"]),
    ]


def _measure(bench: Bench) -> dict[str, float]:
    file, size = bench.marc(bench.size), min(bench.size, _SAMPLE)
    parts: dict[str, float] = {}

    def cost(work: Callable[[], T]) -> tuple[T, float]:
        start = time.process_time()
        return work(), (time.process_time() - start) / size * 1e6

    def count(iterable: Callable[[], Iterable[object]]) -> float:
        return cost(lambda: sum(1 for _ in islice(iterable(), size)))[1]

    with file.open("rb") as stream, server(*PEER, "replay", bench.saved_pages) as url:
        parts["pymarc"] = count(lambda: pymarc.MARCReader(stream))
        listed = Sickle(url).ListRecords
        parts["sickle"] = count(lambda: listed(metadataPrefix="oai_dc"))
        tune_process()
        pages = Harvest(Client(url), "oai_dc")
        harvested, parts["fetch"] = cost(
            lambda: list(islice((i for p in pages for i in p.items), size))
        )
    items, parts["cut"] = cost(lambda: list(islice(read_items(file), size)))

    def mapped(items: list[Item]) -> float:
        return count(lambda: chain.from_iterable(map(Crosswalk().apply_all, handfuls(items))))

    with Gateway(bench.empty_home("stages"), processes=1) as gateway:
        parts["map"], parts["map harvested"] = mapped(items), mapped(harvested)
        with running(gateway, "import", "local", "") as run, Ingest(gateway, run) as ingest:
            parts["ingest"] = cost(partial(ingest.add, items))[1]
        make = DocumentMaker({}, lambda: gateway.attributes)
        batches = (gateway.store.records.to_index(after, 500) for after in range(0, size, 500))
        parts["fold"] = count(lambda: (make(row) for rows in batches for row in rows))
        parts["index"] = cost(gateway.index.catch_up)[1]
    return parts
