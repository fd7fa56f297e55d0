"""The same store in PostgreSQL, beside SQLite."""

from benchmarks.bench import Bench, reported
from benchmarks.processes import GATEWAY, server, timed
from benchmarks.throughput import walk
from gateway import Gateway

_SIZE = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables"


def postgresql(bench: Bench) -> None:
    """It is left out unless there is a database to fill."""
    if not bench.database_url:
        return
    home, size = bench.empty_home("postgresql"), bench.size
    home.mkdir()
    (home / "gateway.toml").write_text(f"database_url = {bench.database_url!r}\n", encoding="utf-8")
    timing = timed(*GATEWAY, "import", bench.marc(size), "--json", "--home", home)
    bench.expect(reported(timing)["added"], size)
    seconds = {"`import`": (timing.seconds, bench.import_anew(size).seconds)}
    with (
        server(*GATEWAY, "serve", "--port", 0, "--home", home) as one,
        bench.serving(size) as other,
    ):
        seconds["ListRecords `oai_dc`"] = walk(bench, one, "oai_dc"), walk(bench, other, "oai_dc")
    for job, (here, on_sqlite) in seconds.items():
        rates = f"{size / here:,.0f} records/s; on SQLite {size / on_sqlite:,.0f}"
        bench.results.facts.append((f"PostgreSQL: {job}", rates))
    with Gateway(home) as gateway:
        ((disk,),) = gateway.store.database.fetch(_SIZE)
    bench.results.facts.append(("PostgreSQL: disk a record", f"{disk / size:,.0f} bytes of store"))
