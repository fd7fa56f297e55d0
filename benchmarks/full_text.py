"""Depositing PDFs until they are searchable, beside `pdftotext` alone."""

import shutil
import subprocess
import time
from pathlib import Path

from benchmarks.bench import Bench, reported
from benchmarks.processes import GATEWAY, timed
from benchmarks.results import Race

_COPIES = 6


def deposit(bench: Bench) -> None:
    """One `gateway file add` of a folder, against one `pdftotext` after another."""
    if not shutil.which("pdftotext"):
        raise SystemExit("The deposit benchmark needs pdftotext. Install it, or name other jobs.")
    folder = bench.empty_home("pdfs")
    folder.mkdir()
    models = [each for each in sorted(bench.pdfs.glob("*.pdf")) if _pdftotext(each).strip()]
    if not models:
        raise SystemExit(f"{bench.pdfs} has no PDF with text. Name a folder with --pdfs.")
    pages = _COPIES * sum(_pdftotext(each).count(b"\f") for each in models)
    for copy in range(_COPIES):
        for model in models:
            # The same bytes would be read only once.
            (folder / f"{copy}-{model.name}").write_bytes(model.read_bytes() + b"\n" * (copy + 1))
    rounds = [(_ours(bench, folder), _theirs(folder)) for _ in range(bench.rounds)]
    ours, theirs = (pages * len(each) / sum(each) for each in zip(*rounds, strict=True))
    ratios = [peer / own for own, peer in rounds]
    spread = min(ratios), max(ratios)
    name = f"Deposit {_COPIES * len(models)} PDFs until searchable"
    bench.results.races.append(Race(name, "pdftotext", "pages/s", ours, theirs, spread))


def _ours(bench: Bench, folder: Path) -> float:
    home = "--home", bench.empty_home("home-pdfs")
    record = timed(*GATEWAY, "record", "create", "title=Papers", *home).output.split()[0]
    seconds = timed(*GATEWAY, "file", "add", record, folder, *home).seconds
    found = timed(*GATEWAY, "search", "--fulltext", "yes", "--json", *home)
    Bench.expect(reported(found)["total"], 1)
    return seconds


def _theirs(folder: Path) -> float:
    start = time.perf_counter()
    for path in folder.iterdir():
        _pdftotext(path)
    return time.perf_counter() - start


def _pdftotext(path: Path) -> bytes:
    return subprocess.run(["pdftotext", "-q", path, "-"], stdout=subprocess.PIPE).stdout
