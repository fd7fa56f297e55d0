from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import (
    files,
    full_text,
    graph,
    migration,
    pages,
    postgresql,
    scale,
    stages,
    throughput,
)
from benchmarks.bench import Bench
from benchmarks.processes import compile_as_installed

# `load` adds to the large store, so it comes last.
JOBS = {
    "convert": throughput.convert,
    "import": throughput.import_,
    "provide": throughput.provide,
    "harvest": throughput.harvest,
    "postgresql": postgresql.postgresql,
    "stages": stages.stages,
    "graph": graph.graph,
    "download": files.download,
    "deposit": full_text.deposit,
    "migration": migration.migration,
    "growth": scale.growth,
    "search": scale.search,
    "pages": pages.pages,
    "depth": scale.depth,
    "load": scale.load,
}


@click.command(context_settings={"show_default": True})
@click.argument("jobs", nargs=-1, type=click.Choice(list(JOBS)))
@click.option("--records", default=100_000, help="Records for the throughput jobs.")
@click.option("--large", default=1_000_000, help="Records for the jobs at scale.")
@click.option("--rounds", default=5, help="Runs of each throughput job; the mean counts.")
@click.option(
    "--corpus",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    default="../shared/corpus/bulk",
    help="Real MARC files, named *utf8.mrc and *marc8.mrc.",
)
@click.option(
    "--pdfs",
    type=click.Path(file_okay=False, path_type=Path),
    default="../shared/objects/pdf",
    help="Real PDF files.",
)
@click.option("--database-url", help="An empty PostgreSQL database to measure. It is left full.")
@click.option("--folder", type=click.Path(path_type=Path), help="Work here and keep the files.")
@click.option("--chart", type=click.Path(path_type=Path), help="Write the chart to this SVG file.")
def main(
    jobs: tuple[str, ...],
    records: int,
    large: int,
    rounds: int,
    corpus: Path,
    pdfs: Path,
    database_url: str | None,
    folder: Path | None,
    chart: Path | None,
) -> None:
    """Run each job, or those named, beside its peer, and print the results as Markdown."""
    with ExitStack() as stack:
        folder = folder or Path(stack.enter_context(TemporaryDirectory(prefix="benchmarks-")))
        folder.mkdir(parents=True, exist_ok=True)
        compile_as_installed()
        bench = Bench(corpus, folder, records, large, rounds, database_url, pdfs)
        try:
            for name, job in JOBS.items():
                if name in jobs or not jobs:
                    click.echo(f"{name} …", err=True)
                    job(bench)
        finally:
            click.echo(bench.results.markdown())
    if chart:
        chart.write_text(bench.results.chart(), encoding="utf-8")


main()
