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
from gateway.ingest.batches import batched, handfuls
from gateway.ingest.pipeline import Ingest
from gateway.ingest.preparing import Preparer
from gateway.ingest.running import running
from gateway.search.documents import DocumentMaker
from gateway.tuning import tune_process
from harvester import Client, Harvest
from schemas import Item

T = TypeVar("T")

_SAMPLE = 20_000


def stages(bench: Bench) -> None:
    file, size = bench.marc(bench.size), min(bench.size, _SAMPLE)

    def cost(work: Callable[[], T]) -> tuple[T, float]:
        start = time.process_time()
        return work(), (time.process_time() - start) / size * 1e6

    def note(stage: str, microseconds: float) -> None:
        bench.results.stages.append((stage, microseconds))

    def count(iterable: Callable[[], Iterable[object]]) -> float:
        return cost(lambda: sum(1 for _ in islice(iterable(), size)))[1]

    with file.open("rb") as stream, server(*PEER, "replay", bench.saved_pages) as url:
        note("Peer: pymarc parses MARC", count(lambda: pymarc.MARCReader(stream)))
        listed = Sickle(url).ListRecords
        note("Peer: Sickle reads `oai_dc`", count(lambda: listed(metadataPrefix="oai_dc")))
        tune_process()
        pages = Harvest(Client(url), "oai_dc")
        harvested, fetching = cost(lambda: list(islice((i for p in pages for i in p.items), size)))
    items, cutting = cost(lambda: list(islice(read_items(file), size)))

    def mapped(items: list[Item]) -> float:
        return count(lambda: chain.from_iterable(map(Crosswalk().apply_all, handfuls(items))))

    with Gateway(bench.empty_home("stages"), processes=1) as gateway:
        mapping = mapped(items)
        preparer = Preparer(gateway.attributes, None)
        preparing = cost(lambda: [len(preparer(each.items)) for each in batched(items)])[1]
        with running(gateway, "import", "local", "") as run, Ingest(gateway, run) as ingest:
            ingesting = cost(partial(ingest.add, items))[1]
        make = DocumentMaker({}, lambda: gateway.attributes)
        batches = (gateway.store.records.to_index(after, 500) for after in range(0, size, 500))
        folding = count(lambda: (make(row) for rows in batches for row in rows))
        indexing = cost(gateway.index.catch_up)[1]

    note("Cut a MARC file into records", cutting)
    note("Decode, map and normalise MARC", mapping)
    note("Fetch and cut `oai_dc` pages", fetching)
    note("Parse, map and normalise `oai_dc`", mapped(harvested))
    note("Write `oai_dc`, pack the values, hash the original", preparing - mapping)
    note("Compare, store and commit", ingesting - preparing)
    note("Read back and fold for the index", folding)
    note("tantivy", indexing - folding)
