import subprocess
import sys
import threading
import time
from pathlib import Path

from gateway.catalogue.revisions import revise
from gateway.store import changes
from gateway.store.stored import StoredRecord
from tests.gateway.publishing import restless_writer
from tests.gateway.publishing.harvesting import PREFIX, live, mark, seen
from tests.gateway.stocking import item, on_both_databases, stock

pytestmark = on_both_databases


def harvest_into(mirror, oai, since):
    """Returns the date to go on from."""
    pages = oai.pages(from_=since)
    for record in (record for page in pages for record in page.all("record")):
        id_, datestamp = (child.text for child in record[0][:2])
        mirror[id_.removeprefix(PREFIX)] = (datestamp, record.findtext(".//{*}title"))
    return pages[0].one("responseDate").text


def test_an_incremental_harvester_ends_with_our_state(gateway, oai, monkeypatch):
    start = time.time()
    monkeypatch.setattr(changes, "time", restless_writer.WildClock(start, "server"))
    command = [sys.executable, "-m", restless_writer.__name__, gateway.home]
    root = Path(__file__).parents[3]
    writers = [subprocess.Popen([*command, seed, str(start)], cwd=root) for seed in "ab"]
    mirror, dates = {}, ["1970-01-01T00:00:00Z"]
    try:
        while any(writer.poll() is None for writer in writers):
            dates.append(harvest_into(mirror, oai, dates[-1]))
            time.sleep(0.01)
    finally:
        assert [writer.wait(60) for writer in writers] == [0, 0]
    harvest_into(mirror, oai, dates[-1])

    rows = [row for batch in gateway.store.records.batches() for row in batch]
    assert len(rows) == 26
    assert mirror == {
        row.id: (
            time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(row.datestamp)),
            None if row.visibility else gateway.attributes.title(row.record),
        )
        for row in rows
    }
    assert dates == sorted(dates)
    assert len(set(dates)) > 3


def test_a_slow_transaction_is_not_passed_by(gateway, oai, clock):
    (id_,) = stock(gateway, item("a", title="Lalka"), index=False)
    stamped, answered = threading.Event(), threading.Event()

    def delete_slowly():
        with gateway.store.transaction():
            revise(gateway, [id_], StoredRecord.tombstone, None)
            stamped.set()
            answered.wait(30)

    writer = threading.Thread(target=delete_slowly)
    writer.start()
    stamped.wait(30)
    clock.seconds += 3
    (page,) = oai.pages()
    answered.set()
    writer.join()
    assert page.texts("{*}title") == ["Lalka"]
    assert seen(oai, from_=page.one("responseDate").text) == {id_: (["source:local"], False)}


def test_a_clock_that_steps_back_hides_nothing(gateway, oai, clock):
    earliest = oai.ask("Identify").texts("earliestDatestamp")
    since = mark(oai, clock)
    clock.seconds -= 86_400
    ids = stock(gateway, item("a", title="Lalka"), index=False)
    assert live(oai, from_=since) == ids
    assert oai.ask("Identify").texts("earliestDatestamp") == earliest
