"""The index follows the store, and the store alone is the truth."""

import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from filelock import FileLock

from gateway import Gateway
from gateway.catalogue.revisions import revise
from gateway.model.audience import Audience
from gateway.search import IndexUnavailableError
from gateway.search.index import indexer, indexer_process, view
from gateway.search.index.directory import Folder
from gateway.search.retrieval import searching
from gateway.server.periodic import INDEXING
from gateway.server.worker import working
from gateway.settings import DATABASE_FILE
from tests.gateway.search.asking import ask, counts, found, hide
from tests.gateway.stocking import deletion, item, on_both_databases, qdc, stock

ANYONE = Audience()


def folder_of(gateway):
    return Folder(gateway.home / "index")


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@on_both_databases
def test_a_search_finds_what_was_committed_just_before(gateway):
    stock(gateway, item("1", title="Old"), item("2", title="Gone"), index=False)
    assert found(gateway, "old") == ["1"]
    with Gateway(gateway.home) as other:
        stock(other, item("1", title="New"), deletion("2"), index=False)
    assert (found(gateway), found(gateway, "old"), found(gateway, "new")) == (["1"], [], ["1"])
    assert gateway.index.check() == []


def test_an_import_by_another_process_is_searchable_when_it_returns(gateway, tmp_path):
    assert found(gateway) == []
    (file := tmp_path / "one.xml").write_bytes(qdc(title="Walden"))
    command = [sys.executable, "-m", "gateway", "--home", gateway.home, "import", file]
    subprocess.run(command, check=True, capture_output=True)
    assert gateway.index.reached() == 1
    assert ask(gateway, "walden").total == 1


def test_the_task_follows_the_store(gateway):
    stock(gateway, item("1", title="One"), index=False)
    with working(gateway, [INDEXING]):
        eventually(lambda: gateway.index.reached() == 1)


def test_a_long_job_is_indexed_beside_it(gateway, monkeypatch):
    monkeypatch.setattr(indexer_process, "LONG_JOB", 2)
    with gateway.index.following():
        stock(gateway, item("1", title="One"), item("2", title="Two"), index=False)
        eventually(lambda: gateway.index.reached() == 2)
        stock(gateway, item("1", title="Uno"), item("3", title="Three"), index=False)
    assert gateway.index.reached() == 4
    assert gateway.index.check() == []


def test_a_job_that_grows_very_long_changes_to_two_threads_and_loses_nothing(gateway, monkeypatch):
    for name, value in (("LONG_JOB", 2), ("_SHARED_JOB", 5), ("_BATCH", 3)):
        monkeypatch.setattr(indexer, name, value)
    gateway.index.catch_up()
    stock(gateway, *(item(str(n), title="First") for n in range(12)), index=False)
    writer = indexer.Indexer(gateway, folder_of(gateway), threading.Event())
    writer.write(1, lambda reached: reached < 12)
    assert gateway.index.reached() == 6
    stock(gateway, *(item(str(n), title="Second") for n in range(0, 12, 2)), index=False)
    writer.write(7, lambda reached: reached < 18)
    assert (gateway.index.reached(), gateway.index.check()) == (18, [])
    assert (ask(gateway, "first").total, ask(gateway, "second").total) == (6, 6)


def test_a_record_published_again_within_a_second_is_indexed_once(gateway, monkeypatch):
    gateway.index.catch_up()
    (one,) = stock(gateway, item("1", title="One"), index=False)
    to_index, sets = gateway.store.records.to_index, iter("ab")

    def changing_meanwhile(*arguments, **options):
        rows = to_index(*arguments, **options)
        if spec := next(sets, None):
            revise(gateway, [one], lambda row: row.in_sets([spec]), None)
        return rows

    monkeypatch.setattr(gateway.store.records, "to_index", changing_meanwhile)
    assert max(gateway.index.catch_up() for _ in range(3)) == 3
    assert ask(gateway).total == 1


def test_replaying_after_a_crash_doubles_nothing(gateway):
    gateway.index.catch_up()
    before = folder_of(gateway).position()
    stock(gateway, item("1", title="One"), item("2", title="Two"))
    folder_of(gateway).save(before)
    with Gateway(gateway.home) as restarted:
        assert ask(restarted).total == 2


def test_writers_and_rebuilds_take_turns(gateway):
    def work(number):
        with Gateway(gateway.home) as own:
            stock(own, item(str(number), title="Book"))
            if number % 2:
                own.index.rebuild()
            return str(number) in found(own, "book")

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(4)))
    assert (ask(gateway).total, gateway.index.check()) == (4, [])


def test_the_old_index_serves_and_follows_during_a_rebuild(gateway):
    stock(gateway, item("1", title="One"))
    old, seen = folder_of(gateway).position().generation, []
    with Gateway(gateway.home) as server:

        def meanwhile(_done):
            stock(server, item("2", title="Two"), index=False)
            seen.append(ask(server).total)

        assert gateway.index.rebuild(meanwhile) == 2
        assert (seen, ask(server).total) == ([2], 2)
    assert folder_of(gateway).position().generation != old


@pytest.mark.parametrize("later", [0, 1, 2])
def test_a_restored_store_is_noticed_even_if_it_has_moved_on(tmp_path, later):
    home = tmp_path / "home"
    with Gateway(home) as gateway:
        stock(gateway, item("kept", title="Kept"))
    shutil.copy(home / DATABASE_FILE, tmp_path / "backup")
    with Gateway(home) as gateway:
        stock(gateway, item("lost", title="Lost"))
    shutil.copy(tmp_path / "backup", home / DATABASE_FILE)
    with Gateway(home) as gateway:
        stock(gateway, *(item(f"new{n}", title="New") for n in range(later)), index=False)
        assert (ask(gateway).records, ask(gateway, "new").total) == (1 + later, later)


def test_another_stores_index_is_replaced(gateway, make_gateway):
    stock(gateway, item("theirs", title="Theirs"))
    ours = make_gateway()
    stock(ours, item("ours", title="Ours"), index=False)
    shutil.copytree(gateway.home / "index", ours.home / "index")
    assert found(ours) == ["ours"]


def spoil(pattern, content):
    def act(index):
        for file in index.glob(pattern):
            file.unlink() if content is None else file.write_bytes(content(file.read_bytes()))

    return act


@pytest.mark.parametrize("then_writes", [False, True])
@pytest.mark.parametrize(
    "damage",
    [
        spoil("position.json", lambda data: data.replace(b'"format":', b'"format":9')),
        spoil("position.json", lambda data: b""),
        spoil("*/meta.json", lambda data: data[:50]),
        spoil("*/*.term", None),
        spoil("*/*.idx", lambda data: data[:9]),
    ],
)
def test_a_damaged_or_outdated_index_is_rebuilt(gateway, damage, then_writes):
    stock(gateway, item("1", title="One book"))
    gateway.close()
    damage(gateway.home / "index")
    with Gateway(gateway.home) as reopened:
        if then_writes:
            stock(reopened, item("2", title="Two"))
        assert found(reopened, "book") == ["1"]


def test_check_names_a_file_that_has_rotted(gateway):
    stock(gateway, item("1", title="One"))
    spoil("*/*.store", lambda data: bytes([data[0] ^ 1]) + data[1:])(gateway.home / "index")
    (problem,) = gateway.index.check()
    assert ".store is missing or damaged" in problem


def test_check_names_a_record_that_was_passed_over(gateway):
    stock(gateway, item("1", title="One"))
    (missed,) = stock(gateway, item("2", title="Two"), index=False)
    position = gateway.home / "index" / "position.json"
    position.write_text(position.read_text().replace('"change":1', '"change":2'))
    assert gateway.index.check() == [f"The record {missed} is missing from the index."]


def secret_shelf(gateway):
    stock(gateway, item("open", title="Diary", subject="Weather"), index=False)
    secret = item("secret", title="Diary of secrets", creator="Pepys, Samuel", subject="Weather")
    return stock(gateway, secret, source="closed")[0]


def assert_nothing_tells(gateway, audience):
    index, results = gateway.index, ask(gateway, "diary", audience)
    assert (results.total, found(gateway, "diary", audience, group=True)) == (1, ["open"])
    assert results.facets["creator"] == ()
    assert ask(gateway, "secrests", audience).suggestion is None
    assert index.suggest("pep", audience) == index.browse("creator", audience).values == ()
    assert index.identified_by("secret", audience) == []


def test_hidden_records_and_barred_sets_leave_no_trace(gateway):
    secret = secret_shelf(gateway)
    assert ask(gateway, "secrests").suggestion == "secrets"
    barred = Audience(frozenset(["source:closed"]))
    assert_nothing_tells(gateway, barred)
    assert counts(ask(gateway, audience=barred).facets["source"]) == [("local", 1)]
    hide(gateway, secret)
    assert_nothing_tells(gateway, ANYONE)
    assert counts(gateway.index.browse("subject", ANYONE).values) == [("Weather", 1)]
    assert ask(gateway, audience=Audience(sees_hidden=True)).total == 2


@on_both_databases
def test_a_stale_index_does_not_show_what_the_store_hides(make_gateway):
    gateway = make_gateway(index_wait_seconds=0)
    secret = secret_shelf(gateway)
    with FileLock(gateway.home / "index" / "write.lock"):
        revise(gateway, [secret], lambda row: row.in_sets([*row.sets, "staff:only"]), None)
        assert ask(gateway, limit=0).total == 2
        assert ask(gateway, audience=Audience(frozenset(["staff"])), limit=0).total == 1
        hide(gateway, secret)
        assert_nothing_tells(gateway, ANYONE)
        assert counts(ask(gateway).facets["source"]) == [("local", 1)]


def test_hits_and_labels_are_checked_even_when_too_much_has_been_hidden(make_gateway, monkeypatch):
    monkeypatch.setattr(view, "_MOST_WITHHELD", 0)
    gateway = make_gateway(index_wait_seconds=0)
    secret = secret_shelf(gateway)
    with FileLock(gateway.home / "index" / "write.lock"):
        hide(gateway, secret)
        assert_nothing_tells(gateway, ANYONE)


def test_a_search_says_when_there_is_no_index_yet(make_gateway):
    gateway = make_gateway(index_wait_seconds=0)
    with folder_of(gateway).lock("rebuild"), pytest.raises(IndexUnavailableError, match="built"):
        ask(gateway)


def test_an_index_that_cannot_be_written_is_a_clear_error(gateway):
    (gateway.home / "index").write_text("in the way")
    with pytest.raises(IndexUnavailableError, match="The records are safe"):
        gateway.index.catch_up()


def test_matching_ids_are_unbounded_and_can_be_limited_to_some_changes(gateway, monkeypatch):
    monkeypatch.setattr(searching, "_IDS_AT_ONCE", 2)
    ids = stock(gateway, *(item(str(n), title="Map" if n else "Globe") for n in range(6)))
    matching = gateway.index.matching_ids
    assert list(matching("map", ANYONE)) == ids[1:]
    assert list(matching("", ANYONE, "source:local", after=2, until=4)) == ids[2:4]
    assert list(matching("map", ANYONE, "source:other")) == []
