import json
import random

import pytest

from gateway.catalogue.revisions import with_values
from gateway.editing.batch import selection as selecting
from gateway.editing.batch.actions import Action, revision_for
from gateway.editing.batch.runs import preview_batch, run_batch, undo_batch
from gateway.editing.batch.selection import Permissions, Selection
from gateway.editing.batch.spellings import clusters
from gateway.editing.records import create_record, edit_record
from gateway.editing.undoing import undo_run
from gateway.editing.values import Draft, settle
from gateway.harvesting.harvest_state import HarvestState
from gateway.records.membership import add_collection
from gateway.search import Search
from tests.gateway.stocking import item, on_both_databases, stock

EVERY = Selection(query="")
ACTIONS = [
    Action("add", "subject", "Maps"),
    Action("remove", "subject", "Ports"),
    Action("remove", "title"),
    Action("replace", "subject", replacements={"maps": "Maps", "Ports": "Maps"}),
    Action("replace", "title", replacements={"Atlas": "Book"}, within=True),
    Action("move", collection="new"),
    Action("put", collection="new"),
    Action("hide"),
    Action("reveal"),
    Action("delete"),
]


@pytest.fixture
def ids(gateway):
    add_collection(gateway, "old")
    add_collection(gateway, "new")
    ours = [item("a", title="Atlas one", subject=["maps", "Ports"]), item("b", title="Atlas two")]
    theirs = item("c", title="Views", subject=["Maps", "Ports"])
    return [*stock(gateway, *ours, collections=["old"]), *stock(gateway, theirs, source="town")]


def state(gateway, ids):
    rows = gateway.store.records.many(ids)
    return [
        (row.deleted, row.values, row.correction, row.sets, row.visibility, row.original)
        for row in map(rows.get, ids)
    ]


def subjects(gateway, record_id):
    return [v.text for v in gateway.store.records.get(record_id).values if v.attribute == "subject"]


@on_both_databases
def test_a_batch_does_what_its_preview_said_and_undoing_restores_everything(gateway, ids):
    for seed in range(2):
        states, chance = [], random.Random(seed)
        for number, action in enumerate([*chance.sample(ACTIONS[:-1], 6), ACTIONS[-1]]):
            chosen = Selection(tuple(chance.sample(ids, 2))) if number % 2 else EVERY
            states.append(before := state(gateway, ids))
            preview = preview_batch(gateway, chosen, action)
            assert state(gateway, ids) == before
            done = run_batch(gateway, chosen, action, key=f"{seed} {number}")
            changed = sum(a != b for a, b in zip(before, state(gateway, ids), strict=True))
            assert done.counts == preview.counts
            assert done.counts.updated + done.counts.deleted == changed
            assert not run_batch(gateway, chosen, action).runs
        for number, before in reversed(list(enumerate(states))):
            undo_batch(gateway, f"{seed} {number}")
            assert state(gateway, ids) == before


def test_a_merge_leaves_no_repeats_and_outlasts_the_next_import(gateway, ids):
    assert len(run_batch(gateway, EVERY, ACTIONS[3]).runs) == 2
    stock(gateway, item("a", title="Atlas 1", subject=["maps", "Ports"]))
    assert [subjects(gateway, each) for each in ids] == [["Maps"], [], ["Maps"]]
    assert gateway.index.search(Search("subject:ports")).total == 0


def test_only_a_respelling_keeps_its_authority(gateway):
    drafts = [Draft(text, "en", "LCSH", f"urn:x:{text}") for text in ("Geograhpy", "Cats")]
    made = create_record(gateway, {"subject": drafts})
    pairs = {"Geograhpy": "Geography", "Cats": "Dogs"}
    run_batch(gateway, EVERY, Action("replace", "subject", replacements=pairs))
    assert [value[1:5] for value in gateway.store.records.get(made.id).values] == [
        ("Geography", "en", "LCSH", "urn:x:Geograhpy"),
        ("Dogs", "en", None, None),
    ]


def test_records_are_skipped_with_their_cause(gateway, ids):
    assert preview_batch(gateway, EVERY, ACTIONS[2]).skipped == {"unfit": 1}
    limited = Selection(query="", permissions=Permissions(("old",)))
    assert preview_batch(gateway, limited, Action("hide")).skipped == {"permission": 1}
    barred = Selection(tuple(ids), permissions=Permissions(("source:local",), ("old",)))
    assert preview_batch(gateway, barred, Action("hide")).counts.seen == 1

    as_of = preview_batch(gateway, EVERY, Action("delete")).as_of
    edit_record(gateway, ids[0], {"title": [Draft("Precious")]}, version=None)
    stock(gateway, item("d", title="New"))
    done = run_batch(gateway, Selection(query="", previewed_at=as_of), Action("delete"))
    assert (done.counts.deleted, done.skipped) == (2, {"changed": 2})


def test_a_batch_that_was_cut_short_is_finished_and_undone_whole(gateway, ids, monkeypatch):
    def stop(_done, share):
        if share:
            raise KeyboardInterrupt

    monkeypatch.setattr(selecting, "CHUNK", 1)
    before = state(gateway, ids)
    with pytest.raises(KeyboardInterrupt):
        run_batch(gateway, EVERY, Action("hide"), key="k", on_progress=stop)
    assert run_batch(gateway, EVERY, Action("hide"), key="k").counts.updated == 2
    hidden, undone = state(gateway, ids), undo_batch(gateway, "k")
    assert state(gateway, ids) == before
    for each in undone:
        undo_run(gateway, each.run)
    assert state(gateway, ids) == hidden


def test_undoing_a_batch_does_not_restart_a_partners_harvest(gateway, ids):
    standing = HarvestState(since="2020-01-01T00:00:00Z").as_json()
    gateway.store.sources.update("town", kind="harvest", state=standing)
    run_batch(gateway, EVERY, Action("hide"), key="k")
    undo_batch(gateway, "k")
    assert gateway.store.sources.get("town").state == standing


@pytest.mark.parametrize(
    ("one", "other", "together"),
    [
        ("Łódź", "LODZ.", True),
        ("Twain, Mark", "Mark Twain", True),
        ("e-books", "Ebooks", True),
        ("Geography", "Geograhpy", True),
        ("Geography", "Geogrphy", True),
        ("Organisation", "Organization", True),
        ("Iran", "Iraq", False),
        ("Smith, J.", "Smith, K.", False),
        ("World War I", "World War II", False),
        ("History, 1914", "History, 1915", False),
        ("1.5", "15", False),
        ("日本", "本日", False),
        ("?", "!", False),
    ],
)
def test_near_identical_spellings(one, other, together):
    assert clusters({one: 1, other: 2}) == ([[other, one]] if together else [])


def test_the_commands(gateway, ids, cli, tmp_path):
    before = state(gateway, ids)
    groups = json.loads(cli("batch", "spellings", "subject", "--query", "*", "--json").stdout)
    assert [[each["text"] for each in group] for group in groups] == [["Maps", "maps"]]
    replace = ("batch", "replace", "subject", "maps", "Ports", "Charts", "--query", "*")
    assert "  - maps\n  - Ports\n  + Charts" in cli(*replace, "--dry-run").stdout
    assert state(gateway, ids) == before
    advice = cli(*replace, "--note", "Tidying").stderr.partition(": gateway ")[2]
    assert [subjects(gateway, each) for each in ids] == [["Charts"], [], ["Maps", "Charts"]]
    assert gateway.store.records.get(ids[0]).reason == "batch: Tidying"
    cli(*advice.split())
    assert state(gateway, ids) == before

    cli("batch", "move", "new", "--record", "a")
    cli("batch", "hide", "--source", "local")
    assert state(gateway, ids)[0][3:5] == (("new", "source:local"), 2)
    cli("batch", "export", "--query", "atlas", "--to", "csv", "--output", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text("utf-8").count("Atlas") == 2
    cli("batch", "delete", "--query", "", status=2)
    cli("batch", "remove", "title", "--all", "--record", "b", status=3)
    assert "'subject'" in cli("batch", "add", "subjekt", "x", "--record", "a", status=1).stderr
    assert "not a batch" in cli("batch", "undo", "1", status=1).stderr


@pytest.mark.parametrize(("new", "keeps_uri"), [("GAMBIA.", True), ("Zambia", False)])
def test_another_name_does_not_keep_the_old_ones_authority(gateway, ids, new, keeps_uri):
    draft = Draft("Gambia", uri="https://authority.example/gambia")
    row = gateway.store.records.many(ids)[ids[1]]
    (value,) = settle("subject", [draft], (), gateway.attributes)
    action = Action("replace", "subject", replacements={"Gambia": new})
    revision = revision_for(gateway, action, Permissions(), dry_run=True)
    (made,) = revision(with_values(row, (value,), gateway.attributes)).values
    assert (made.text, made.uri) == (new, draft.uri if keeps_uri else None)


def test_part_of_a_value_is_found_however_its_accents_were_typed(gateway):
    stock(gateway, item("a", title="Caf\u00e9 life"))
    action = Action("replace", "title", replacements={"Cafe\u0301": "Town"}, within=True)
    assert preview_batch(gateway, EVERY, action).counts.updated == 1
