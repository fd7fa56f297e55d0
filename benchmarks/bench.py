"""The files and homes that the jobs share."""

import json
import shutil
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from benchmarks.catalogue import Catalogue
from benchmarks.client import Client
from benchmarks.processes import GATEWAY, Timing, server, timed
from benchmarks.results import Results


@dataclass
class Bench:
    corpus: Path
    folder: Path
    size: int
    """How many records the throughput jobs take."""
    large: int
    """How many the jobs at scale take."""
    rounds: int
    database_url: str | None
    pdfs: Path = Path("../shared/objects/pdf")
    results: Results = field(default_factory=Results)
    imports: dict[int, Timing] = field(default_factory=dict)
    """The import that made each home, by its size."""

    def marc(self, size: int, encoding: str = "utf8", first: int = 0) -> Path:
        path = self.folder / f"{encoding}-{first}-{size}.mrc"
        if not path.exists():
            pool = sorted(self.corpus.glob("*.mrc"))
            models = [file for file in pool if file.stem.endswith(encoding)]
            if not models:
                raise SystemExit(f"{self.corpus} has no file named like *{encoding}.mrc.")
            Catalogue(models, pool).write(path, size, first)
        return path

    def empty_home(self, name: str) -> Path:
        home = self.folder / name
        shutil.rmtree(home, ignore_errors=True)
        return home

    def import_anew(self, size: int) -> Timing:
        home = self.empty_home(f"home-{size}")
        timing = timed(*GATEWAY, "import", self.marc(size), "--json", "--home", home)
        self.expect(reported(timing)["added"], size)
        self.imports[size] = timing
        return timing

    def home(self, size: int) -> Path:
        if size not in self.imports:
            self.import_anew(size)
        return self.folder / f"home-{size}"

    def serving(self, size: int) -> AbstractContextManager[str]:
        return server(*GATEWAY, "serve", "--port", 0, "--home", self.home(size))

    @cached_property
    def oai_dc(self) -> Path:
        path = self.folder / "oai_dc.xml"
        timed(*GATEWAY, "convert", self.marc(self.size), "--to", "oai_dc", "--output", path)
        return path

    @cached_property
    def saved_pages(self) -> Path:
        """A gateway's answers to a harvester, each in a file named for what asks for it."""
        pages = self.empty_home("pages")
        pages.mkdir()
        with self.serving(self.size) as address:
            client = Client(address)
            for verb in ("Identify", "ListMetadataFormats", "ListSets"):
                (pages / f"{verb}.xml").write_bytes(client.get("/oai", verb=verb))
            for token, page in client.pages("oai_dc"):
                (pages / f"{token or 'ListRecords'}.xml").write_bytes(page)
        return pages

    @staticmethod
    def expect(found: object, wanted: object) -> None:
        """A job that did less than the whole work has no time."""
        if found != wanted:
            raise RuntimeError(f"Expected {wanted} records or pages, but there were {found}.")


def reported(timing: Timing) -> dict[str, object]:
    """What a command printed for ``--json``."""
    report: dict[str, object] = json.loads(timing.output.splitlines()[0])
    return report
