import json
import threading
import time

import pytest

from gateway import Gateway
from gateway.operations import verifying
from gateway.operations.findings import last_verification
from gateway.operations.schedule import verify_if_due
from gateway.operations.verifying import verify
from gateway.store.quarantine import Rejection
from tests.gateway.operations.contents import sql
from tests.gateway.stocking import deletion, item, on_both_databases, stock


@pytest.fixture
def ids(gateway):
    """Emma has an earlier version, and Walden is deleted."""
    titles = ("Emma", "Lalka", "Walden")
    ids = stock(gateway, *(item(title, ["novels"], title=title) for title in titles), index=False)
    stock(gateway, item("Emma", ["novels"], title="Emma: a novel"), deletion("Walden"))
    return ids


def damage(gateway):
    return [(finding.part, finding.subject) for finding in verify(gateway).findings]


@on_both_databases
def test_a_sound_store_passes(cli, ids):
    report = json.loads(cli("verify", "--json").stdout)
    assert report["status"] == "sound"
    assert [report[name] for name in ("records", "versions", "originals")] == [3, 2, 4]


@on_both_databases
def test_changed_originals_are_named_and_importing_again_mends_one(gateway, cli, ids):
    emma, lalka, _ = ids
    before = gateway.store.records.get(lalka)
    rotten = before.original_data.replace(b"Lalka", b"Lalkb")
    sql(gateway, "UPDATE records SET original_data = ? WHERE id = ?", rotten, lalka)
    sql(gateway, "UPDATE versions SET original_data = ? WHERE id = ?", b"", emma)
    output = cli("verify", status=1).stdout
    assert f"The record {lalka} (Lalka in local) has an original that differs" in output
    assert f"Version 1 of {emma} (Emma in local) has lost its original" in output
    assert "Import its file again" in output

    stock(gateway, item("Lalka", ["novels"], title="Lalka"))
    assert damage(gateway) == [("version", emma)]
    assert gateway.store.records.get(lalka).datestamp == before.datestamp


@pytest.mark.parametrize(
    ("change", "advice"),
    [
        ("values_json = x'5b7b'", "gateway remap"),
        ("values_json = 7", "gateway remap"),
        ("oai_dc = substr(oai_dc, 1, 200)", "gateway remap"),
        ("original_data = 'text'", "Import its file again"),
        ("correction_json = '[1]'", "Restore"),
        ("origin_json = '{'", "Restore"),
        ("identifier = 'another'", "Restore"),
    ],
)
def test_any_damaged_part_of_a_record_is_named_with_advice(gateway, cli, ids, change, advice):
    sql(gateway, f"UPDATE records SET {change} WHERE id = ?", ids[1])
    (finding,) = verify(gateway).findings
    assert finding.subject == ids[1]
    assert advice in finding.advice
    if advice == "gateway remap":
        cli("remap", "local")
        assert ("record", ids[1]) not in damage(gateway)


def test_a_row_that_cannot_be_read_hides_no_other(gateway, ids):
    sql(gateway, "UPDATE records SET actor = CAST(x'ff' AS TEXT) WHERE id = ?", ids[1])
    sql(gateway, "UPDATE records SET checksum = 'wrong' WHERE id = ?", ids[0])
    assert damage(gateway) == [("database", "records"), ("record", ids[0])]


@on_both_databases
def test_sets_and_the_index_are_compared_with_the_records_and_repaired(gateway, cli, ids):
    novels = "source:local:novels"
    # As many members as before, and the same sum.
    sql(gateway, "UPDATE memberships SET change = 1 WHERE spec = ? AND change = 2", novels)
    sql(gateway, "UPDATE memberships SET change = 6 WHERE spec = ? AND change = 5", novels)
    sql(gateway, "INSERT INTO memberships (spec, change) VALUES ('stray', 2)")
    largest = max((gateway.home / "index").glob("*/*.term"), key=lambda path: path.stat().st_size)
    largest.write_bytes(b"\0" * 8 + largest.read_bytes()[8:])
    assert damage(gateway) == [("set", novels), ("set", "stray"), ("index", "")]

    report = json.loads(cli("verify", "--repair", "--json").stdout)
    assert (report["damaged"], len(report["repaired"])) == (0, 3)
    assert {row.id for row in gateway.store.records.after(0, spec=novels)} == set(ids)


def test_an_index_that_cannot_be_written_hides_no_other_finding(gateway):
    stock(gateway, item("1", title="Emma"), index=False)
    sql(gateway, "DELETE FROM memberships WHERE spec = 'source'")
    (gateway.home / "index").write_text("A file is in the folder's place.")
    assert damage(gateway) == [("set", "source"), ("index", "")]


@on_both_databases
def test_the_other_tables_are_checked_too(gateway, ids):
    gateway.store.quarantine.keep("local", 1, [Rejection(item("bad", title="Bad"), "No reason")])
    sql(gateway, "UPDATE quarantine SET item = ?", b"\xc1")
    sql(gateway, "UPDATE state SET change = 1")
    gateway.store.documents.put("attributes", "", "[{")
    with gateway.store.database.writing() as connection:
        connection.exec_driver_sql("DROP TABLE sightings")
    assert damage(gateway) == [
        ("database", "sightings"),
        ("database", "state"),
        ("quarantine", ""),
        ("setup", "attributes"),
    ]


@pytest.mark.parametrize("name", ["records", "ix_records_id", "memberships"])
def test_a_damaged_page_of_the_file_is_reported(gateway, cli, ids, name):
    query = "SELECT rootpage, page_size FROM sqlite_master, pragma_page_size WHERE name = ?"
    ((page, size),) = gateway.store.database.fetch(query, (name,))
    gateway.close()
    with (gateway.home / "gateway.sqlite").open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)
    report = json.loads(cli("verify", "--repair", "--json", status=1).stdout)
    assert {finding["part"] for finding in report["findings"]} == {"database"}
    assert "Restore the latest backup" in report["findings"][0]["advice"]


@on_both_databases
def test_writers_at_work_raise_no_false_alarm(gateway, ids):
    done = threading.Event()

    def write():
        while not done.wait(0.005):
            now = f"{time.monotonic_ns()}"
            stock(gateway, item("Emma", [now], title=now), item(now, title="New"), index=False)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        assert [damage(gateway) for _ in range(3)] == [[]] * 3
    finally:
        done.set()
        writer.join()


@on_both_databases
def test_a_schedule_is_kept_by_one_node_only(make_gateway, monkeypatch):
    first = make_gateway(verify_schedule="weekly")
    turns, stop = [], threading.Event()

    def verify_beside_another(node, stop, files):
        turns.append(node)
        verify_if_due(second, stop)
        return verify(node, stop=stop)

    monkeypatch.setattr(verifying, "verify", verify_beside_another)
    with Gateway(first.home) as second:
        for node in (first, second, first):
            verify_if_due(node, stop)
        assert turns == [first]
        assert last_verification(second).damaged == 0
        next_week = time.time() + 7 * 86_400
        monkeypatch.setattr(time, "time", lambda: next_week)
        verify_if_due(second, stop)
        assert turns == [first, second]


def test_a_verification_that_is_stopped_does_not_count(gateway):
    (stop := threading.Event()).set()
    assert not verify(gateway, stop=stop).ended
    assert last_verification(gateway) is None


def test_mistakes_are_refused(cli, tmp_path, monkeypatch):
    for command in (["verify"], ["backup", tmp_path / "backup.zip"]):
        assert "Nothing is stored" in cli(*command, home=tmp_path / "typo", status=1).output
    assert not (tmp_path / "typo").exists()
    monkeypatch.setenv("GATEWAY_VERIFY_SCHEDULE", "often")
    assert "verify_schedule, 'often' is not a schedule" in cli("worker", status=1).output
