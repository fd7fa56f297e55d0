import json

import pytest

from gateway.catalogue.mappings import add_mapping
from gateway.editing.undoing import left_alone, preview_undo, undo_run
from gateway.harvesting.harvests import harvest_source
from gateway.harvesting.sources import claim_name, remove_source
from gateway.ingest.pipeline import Ingest
from gateway.ingest.remapping import remap
from gateway.ingest.run_log import running
from gateway.model.audience import Audience
from gateway.records.errors import EditError
from gateway.records.membership import add_collection, remove_collection
from gateway.records.sync import catch_up
from gateway.records.visibility import delete_record
from gateway.search import Search
from gateway.store import versions
from tests.gateway.editing.conftest import edit, last_run, texts
from tests.gateway.harvesting.conftest import mirror, rows
from tests.gateway.stocking import deletion, item, on_both_databases, stock


def served(gateway):
    live = (row for row in rows(gateway, "local") if not row.deleted)
    return {row.id: (row.record, row.oai_dc, row.sets) for row in live}


def fates(report):
    counts = report.counts
    return counts.deleted, counts.updated, counts.added, counts.unchanged, counts.skipped


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(versions, "_CHUNK", 2)


@on_both_databases
def test_an_import_is_undone_and_so_is_the_undo(gateway, small_batches):
    stock(gateway, *(item(key, title=key) for key in "abc"))
    add_collection(gateway, "new")
    before = served(gateway)
    changes = item("a", title="A"), deletion("b"), item("d", title="d"), item("d", title="D")
    stock(gateway, *changes, item("a", title="AA"), deletion("never"), collections=["new"])
    after, run = served(gateway), last_run(gateway)
    assert fates(preview_undo(gateway, run)) == (1, 1, 1, 1, 0)
    assert served(gateway) == after

    report = undo_run(gateway, run, actor="librarian")
    assert (fates(report), report.status) == ((1, 1, 1, 1, 0), "complete")
    assert served(gateway) == before
    assert gateway.index.search(Search("title:aa"), Audience()).total == 0
    logged = gateway.store.runs.get(report.run)
    assert (logged.kind, logged.details["undoes"], logged.counts) == ("undo", run, report.counts)
    assert fates(undo_run(gateway, run)) == (0, 0, 0, 4, 0)

    undo_run(gateway, report.run)
    assert served(gateway) == after


def test_what_was_changed_since_is_left_alone_and_listed(gateway):
    a, b, _ = stock(gateway, *(item(key, title=key) for key in "abc"))
    run = last_run(gateway)
    edit(gateway, a, title="By hand")
    stock(gateway, item("b", title="By a later import"))
    report = undo_run(gateway, run)
    assert (fates(report), report.status) == ((1, 0, 0, 0, 2), "partial")
    assert [(e.id, e.reason) for e in report.left_alone] == [(a, "edited"), (b, "import")]
    assert list(left_alone(gateway, run)) == report.left_alone
    assert set(served(gateway)) == {a, b}


def test_runs_can_be_undone_from_the_last_to_the_first(gateway):
    states = []
    for change in (item("a", title="1"), deletion("a"), item("a", title="3"), item("a", title="4")):
        before = served(gateway)
        stock(gateway, change, index=False)
        states.append((last_run(gateway), before))
    for run, before in reversed(states):
        assert undo_run(gateway, run).status == "complete"
        assert served(gateway) == before


def test_an_edit_between_two_changes_of_one_run_is_not_lost(gateway, lalka):
    with running(gateway, "import", "local", "tests") as run, Ingest(gateway, run) as ingest:
        ingest.add([item("lalka", title="Second")])
        edit(gateway, lalka, date="1890")
        ingest.add([item("lalka", title="Third")])
        with pytest.raises(EditError, match="still at work"):
            undo_run(gateway, run.id)
    assert fates(undo_run(gateway, run.id)) == (0, 0, 0, 0, 1)
    assert texts(gateway, lalka, "date") == ["1890"]


def test_a_later_deletion_by_hand_is_respected(gateway, lalka):
    stock(gateway, deletion("lalka"))
    run = last_run(gateway)
    stock(gateway, item("lalka", title="Back"))
    delete_record(gateway, lalka, version=None)
    assert fates(undo_run(gateway, run)) == (0, 0, 0, 0, 1)


def test_an_undo_that_is_cut_short_is_finished_by_the_next(gateway, small_batches):
    stock(gateway, *(item(key, title=key) for key in "abcde"))
    run = last_run(gateway)

    def interrupt(counts):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        undo_run(gateway, run, on_progress=interrupt)
    cut = gateway.store.runs.get(last_run(gateway))
    assert (cut.status, cut.counts.deleted, len(served(gateway))) == ("failed", 2, 3)
    assert fates(undo_run(gateway, run)) == (3, 0, 0, 2, 0)


def test_collections_that_follow_a_query_or_have_gone_do_not_get_in_the_way(gateway):
    add_collection(gateway, "gone")
    (a,) = stock(gateway, item("a", title="Atlas"), collections=["gone"])
    stock(gateway, item("a", title="Poems"))
    run = last_run(gateway)
    add_collection(gateway, "maps", query="atlas")
    add_collection(gateway, "verse", query="poems")
    remove_collection(gateway, "gone", "tests")
    assert fates(undo_run(gateway, run)) == (0, 1, 0, 0, 0)
    catch_up(gateway)
    assert gateway.store.records.get(a).sets == ("maps", "source:local")


def test_after_an_undone_harvest_the_next_one_misses_nothing(gateway, partner):
    harvest_source(gateway, "partner")
    before = mirror(gateway)
    partner.put(1, "Changed")
    partner.delete(2)
    partner.put(11)
    partner.tick(days=3)
    report = undo_run(gateway, harvest_source(gateway, "partner").run)
    assert mirror(gateway) == before
    assert "full one" in report.warnings[0]
    assert harvest_source(gateway, "partner").full
    assert mirror(gateway) == partner.live()


def test_a_remap_is_undone(gateway, lalka):
    before = served(gateway)
    rules = 'extends = "qdc"\n[[rule]]\nrole = "rights"\nvalue = "Open"\n'
    (remapped,) = remap(gateway, "local", mapping=add_mapping(gateway, "own", rules))
    assert served(gateway) != before
    assert "mapping itself" in undo_run(gateway, remapped.run).warnings[0]
    assert served(gateway) == before


def test_records_closed_to_the_asker_are_neither_touched_nor_named(gateway, secret):
    report = undo_run(gateway, last_run(gateway), audience=Audience(frozenset({"vault"})))
    assert (fates(report), report.left_alone) == ((0, 0, 0, 0, 1), [])
    assert texts(gateway, secret) == ["Sealed papers"]


def test_a_source_that_is_busy_or_gone_is_refused(gateway, lalka):
    run = last_run(gateway)
    with (
        gateway.store.claims.hold(claim_name("local")),
        pytest.raises(EditError, match="Try again"),
    ):
        undo_run(gateway, run)
    remove_source(gateway, "local")
    with pytest.raises(EditError, match="was removed"):
        undo_run(gateway, run)


def test_the_command(gateway, cli):
    a, _ = stock(gateway, item("a", title="a"), item("b", title="b"))
    edit(gateway, a, title="By hand")
    trial = json.loads(cli("undo", 1, "--dry-run", "--json", status=3).stdout)
    assert (trial["run"], trial["deleted"], trial["left_alone"][0]["id"]) == (None, 1, a)
    result = cli("undo", 1, status=3)
    assert "1 deleted" in result.stdout
    assert result.stdout.endswith("\tcataloguer\tedited\tBy hand\n")
    assert "gateway undo 2" in result.stderr
    assert "no run 99" in cli("undo", 99, status=1).stderr
