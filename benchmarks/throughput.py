"""Records a second: converting, importing, providing and harvesting."""

import math
import time
from collections.abc import Callable
from functools import partial
from statistics import fmean

from benchmarks.bench import Bench, reported
from benchmarks.client import Client
from benchmarks.peers import PAGE_SIZE
from benchmarks.processes import GATEWAY, PEER, server, timed
from benchmarks.results import Race

_PYMARC = "pymarc, only parsing"


def _race(
    bench: Bench,
    job: str,
    peer: str,
    ours: Callable[[], float],
    theirs: Callable[[], float],
) -> None:
    """Run both by turns, so that changes in the machine's speed fall on both alike."""
    seconds = [(ours(), theirs()) for _ in range(bench.rounds)]
    our_rate, their_rate = (bench.size / fmean(each) for each in zip(*seconds, strict=True))
    ratios = [their / our for our, their in seconds]
    race = Race(job, peer, "records/s", our_rate, their_rate, (min(ratios), max(ratios)))
    bench.results.races.append(race)


def _peer(bench: Bench, *arguments: object) -> float:
    timing = timed(*PEER, *arguments)
    bench.expect(int(timing.output.split()[0]), bench.size)
    return timing.seconds


def convert(bench: Bench) -> None:
    def ours(encoding: str) -> float:
        file, output = bench.marc(bench.size, encoding), bench.folder / "converted.xml"
        timing = timed(*GATEWAY, "convert", file, "--to", "oai_dc", "--output", output)
        bench.expect(output.read_bytes().count(b"</oai_dc:dc>"), bench.size)
        output.unlink()
        return timing.seconds

    for encoding, name in (("utf8", "UTF-8"), ("marc8", "MARC-8")):
        theirs = partial(_peer, bench, "pymarc", bench.marc(bench.size, encoding))
        job = f"`convert` MARC in {name} to `oai_dc`"
        _race(bench, job, _PYMARC, partial(ours, encoding), theirs)


def import_(bench: Bench) -> None:
    theirs = partial(_peer, bench, "pymarc", bench.marc(bench.size))
    job = "`import` MARC: mapped, stored, searchable"
    _race(bench, job, _PYMARC, lambda: bench.import_anew(bench.size).seconds, theirs)


def walk(bench: Bench, address: str, prefix: str) -> float:
    """The client never pauses, not even to count records, or reading ahead would hide time."""
    start = time.perf_counter()
    pages = sum(1 for _ in Client(address).pages(prefix))
    bench.expect(pages, math.ceil(bench.size / PAGE_SIZE))
    return time.perf_counter() - start


def provide(bench: Bench) -> None:
    def check(address: str, prefix: str) -> None:
        pages = Client(address).pages(prefix)
        bench.expect(sum(page.count(b"<header>") for _, page in pages), bench.size)

    with bench.serving(bench.size) as ours, server(*PEER, "oaipmh", bench.oai_dc) as peer:
        check(peer, "oai_dc")
        for prefix in ("oai_dc", "qdc", "marc21", "rdf", "mods"):
            job, name = f"ListRecords `{prefix}`", "oaipmh 4.0, `oai_dc` from memory"
            check(ours, prefix)
            theirs = partial(walk, bench, peer, "oai_dc")
            _race(bench, job, name, partial(walk, bench, ours, prefix), theirs)


def harvest(bench: Bench) -> None:
    def ours(url: str) -> float:
        home = bench.empty_home("harvested")
        timed(*GATEWAY, "source", "add", "replay", url, "--prefix", "oai_dc", "--home", home)
        timing = timed(*GATEWAY, "harvest", "--json", "--home", home)
        bench.expect(reported(timing)["added"], bench.size)
        return timing.seconds

    with server(*PEER, "replay", bench.saved_pages) as url:
        job, name = "`harvest`: mapped, stored, searchable", "Sickle, only reading `.metadata`"
        _race(bench, job, name, partial(ours, url), partial(_peer, bench, "sickle", url))
