import json
import threading

import pytest

from gateway.catalogue.collections import CollectionError, Collections, ensure_collection
from gateway.records import query_sets
from gateway.records.membership import add_collection, remove_collection
from gateway.records.query_sets import follow
from gateway.records.sync import catch_up
from gateway.server.periodic import QUERY_SETS
from tests.gateway.publishing.harvesting import live, mark, seen, set_names
from tests.gateway.stocking import deletion, item, on_both_databases, stock


@pytest.fixture
def ids(gateway, clock):
    titles = {"a": "Map of Łódź", "b": "Map of Kraków", "c": "Lalka"}
    return stock(gateway, *(item(key, title=title) for key, title in titles.items()))


@on_both_databases
def test_a_tree_with_names_in_any_script(cli, oai):
    cli("collection", "add", "maps:old", "--name", "古地図", "--description", "Before 1900 & <all>")
    assert (
        cli("collection", "add", "Mapy Łodzi", "--parent", "古地図").stdout
        == "maps:old:mapy-lodzi\n"
    )
    russian = cli("collection", "add", "Карты").stdout.strip()
    cli("collection", "edit", "maps", "--name", "Maps")
    assert set_names(oai) == {
        russian: "Карты",
        "maps": "Maps",
        "maps:old": "古地図",
        "maps:old:mapy-lodzi": "Mapy Łodzi",
        "source": "Sources",
    }
    descriptions = [text for page in oai.pages("ListSets") for text in page.texts("{*}description")]
    assert descriptions == ["Before 1900 & <all>"]


@on_both_databases
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["add", "maps"], "already"),
        (["add", "source:x"], "one set for each source"),
        (["add", " "], "name"),
        (["add", "???"], "setSpec"),
        (["add", "x", "--parent", "mpas"], "Did you mean 'maps'"),
        (["add", "x", "--query", "NOT collection:x"], "depend on itself"),
        (["edit", "maps", "--name", ""], "name"),
        (["remove", "maps"], "beneath"),
        (["put", "maps", "nope"], "no record"),
    ],
)
def test_mistakes_are_explained(gateway, cli, arguments, message):
    Collections(gateway.store).add("maps:old")
    assert message in cli("collection", *arguments, status=1).stderr
    assert [each.spec for each in Collections(gateway.store).all()] == ["maps", "maps:old"]


@on_both_databases
def test_an_import_finds_or_makes_its_collection(gateway):
    collections = Collections(gateway.store)
    assert ensure_collection(gateway, "Old maps", dry_run=True) == "old-maps"
    assert collections.all() == []
    assert {ensure_collection(gateway, name) for name in ("Old maps", "OLD MAPS")} == {"old-maps"}
    collections.update("old-maps", query="map")
    with pytest.raises(CollectionError, match="search"):
        ensure_collection(gateway, "old-maps")


@on_both_databases
def test_joining_and_leaving_move_the_datestamp(cli, oai, clock, ids):
    cli("collection", "add", "maps:old")
    since = mark(oai, clock)
    cli("collection", "put", "maps:old", "--query", "map")
    assert live(oai, from_=since) == live(oai, set="maps") == ids[:2]
    assert [c["records"] for c in json.loads(cli("collection", "list", "--json").stdout)] == [2, 2]

    since = mark(oai, clock)
    cli("collection", "take", "maps:old", "a")
    assert seen(oai, from_=since) == {ids[0]: (["source:local"], True)}
    assert list(seen(oai, set="maps")) == [ids[1]]

    since = mark(oai, clock)
    cli("collection", "remove", "maps", "--recursive")
    assert seen(oai, from_=since) == {ids[1]: (["source:local"], True)}
    assert "maps" not in cli("collection", "list").stdout


@on_both_databases
def test_a_query_set_follows_the_records(gateway, cli, oai, clock, ids, monkeypatch):
    monkeypatch.setattr(query_sets, "_WINDOW", 2)
    a, b, c = ids
    cli("collection", "add", "maps", "--query", "title:map")
    cli("collection", "add", "lodz", "--query", "lodz")
    assert set(live(oai, set="maps")) == {a, b}

    since = mark(oai, clock)
    stock(gateway, item("a", title="Łódź"), deletion("b"), item("c", title="Map of Lalka"))
    (d,) = stock(gateway, item("d", title="Another map of Lodz"))
    assert seen(oai, from_=since) == {
        a: (["lodz", "source:local"], True),
        b: (["maps", "source:local"], False),
        c: (["maps", "source:local"], True),
        d: (["lodz", "maps", "source:local"], True),
    }

    since = mark(oai, clock)
    catch_up(gateway)
    stock(gateway, item("d", title="Another map of Lodz"))
    assert seen(oai, from_=since) == {}

    cli("collection", "edit", "maps", "--query", "lalka")
    assert live(oai, set="maps") == [c]
    assert live(oai, from_=since) == [d]


@on_both_databases
def test_a_query_set_follows_synonyms(gateway, cli, oai):
    (id_,) = stock(gateway, item("a", title="Roughing it", creator="Clemens, Samuel"))
    cli("collection", "add", "twain", "--query", 'creator="Twain, Mark"')
    assert live(oai, set="twain") == []
    cli("synonyms", "add", "Twain, Mark", "Clemens, Samuel")
    QUERY_SETS.turn(gateway, threading.Event())
    assert live(oai, set="twain") == [id_]


@on_both_databases
def test_the_server_finishes_what_a_killed_import_left(gateway, cli, oai):
    cli("collection", "add", "maps", "--query", "map")
    ids = stock(gateway, item("a", title="A map"), index=False)
    QUERY_SETS.turn(gateway, threading.Event())
    assert live(oai, set="maps") == ids


@on_both_databases
def test_a_record_newer_than_the_index_waits_for_it(gateway, cli, oai, ids):
    cli("collection", "add", "maps", "--query", "map")
    stock(gateway, item("c", title="Map"), index=False)
    gateway.index.catch_up()
    indexed = gateway.store.changes.state().change
    stock(gateway, item("c", title="Lalka again"), item("a", title="Atlas"), index=False)
    assert follow(gateway, indexed) == 0
    catch_up(gateway)
    assert live(oai, set="maps") == [ids[1]]


@on_both_databases
def test_a_collection_is_filled_by_hand_or_by_query_and_not_both(gateway, cli, oai, ids):
    cli("collection", "add", "maps", "--query", "map")
    assert "Change its query" in cli("collection", "put", "maps", "c", status=1).stderr
    cli("collection", "edit", "maps", "--query", "")
    stock(gateway, item("d", title="New map"))
    assert set(live(oai, set="maps")) == set(ids[:2])
    assert "would replace" in cli("collection", "edit", "maps", "--query", "x", status=1).stderr


def test_a_record_that_comes_back_is_not_in_a_collection_that_was_removed(gateway):
    for spec in ("old", "kept"):
        add_collection(gateway, spec)
    (record,) = stock(gateway, item("a", title="One"), collections=["old", "kept"])
    stock(gateway, deletion("a"))
    remove_collection(gateway, "old", "tests")
    add_collection(gateway, "old")
    stock(gateway, item("a", title="One"))
    assert gateway.store.records.get(record).sets == ("kept", "source:local")
