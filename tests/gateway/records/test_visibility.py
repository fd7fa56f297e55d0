import json

import pytest

from tests.gateway.publishing.harvesting import PREFIX, barred_from, live, mark, seen, set_names
from tests.gateway.stocking import item, on_both_databases, stock


@pytest.fixture
def ids(gateway, clock):
    return stock(gateway, item("a", title="Lalka"), item("b", title="Faraon"))


@on_both_databases
@pytest.mark.parametrize(("flags", "status"), [([], 404), (["--oai-only"], 200)])
def test_a_record_is_withheld_and_revealed(cli, oai, clock, ids, flags, status):
    since = mark(oai, clock)
    cli("hide", ids[0], *flags)
    assert seen(oai, from_=since) == {ids[0]: (["source:local"], False)}
    assert live(oai, metadataPrefix="qdc") == live(oai, "ListIdentifiers") == ids[1:]
    assert (
        b"Lalka"
        not in oai.ask("GetRecord", identifier=PREFIX + ids[0], metadataPrefix="oai_dc").data
    )
    for path in (f"/record/{ids[0]}.rdf", "/resolve/a"):
        assert oai.http.get(path, follow_redirects=True).status_code == status
    assert ("Lalka" in oai.http.get("/feed.atom").text) == (status == 200)
    assert (ids[0] in oai.http.get("/sitemap-1.xml").text) == (status == 200)
    assert [row["title"] for row in json.loads(cli("hidden", "--json").stdout)] == ["Lalka"]

    since = mark(oai, clock)
    cli("reveal", PREFIX + ids[0])
    assert live(oai, from_=since) == ids[:1]


@on_both_databases
def test_a_source_is_withheld_with_what_comes_later(gateway, cli, oai, clock, ids):
    cli("hide", "a")
    cli("hide", "--source", "local")
    later = stock(gateway, item("c", title="Placówka"))
    assert live(oai) == []
    assert "source:local" not in set_names(oai)
    assert oai.http.get("/feed.rss?source=local").status_code == 404
    assert "still hidden" in cli("reveal", "b").stderr
    assert "source  local" in cli("hidden").stdout

    since = mark(oai, clock)
    cli("reveal", "--source", "local")
    assert live(oai, from_=since) == ids[1:] + later


@on_both_databases
def test_hiding_outlasts_a_new_import(gateway, cli, oai, ids):
    cli("hide", "a")
    stock(gateway, item("a", title="Lalka, second edition"))
    assert live(oai) == ids[1:]


@on_both_databases
def test_a_record_is_shown_and_deleted(cli, oai, ids):
    assert "<dc:title>Lalka<" in cli("record", "show", "a", "--to", "oai_dc").stdout
    cli("record", "delete", f"https://example.org/record/{ids[0]}")
    assert seen(oai)[ids[0]] == (["source:local"], False)
    assert "deleted" in cli("record", "show", "a", status=1).stderr
    assert "deleted: 0" in cli("record", "delete", "a").stderr


@on_both_databases
def test_a_wrong_name_changes_nothing(gateway, cli, oai, ids):
    others = stock(gateway, item("b", title="Emma"), source="other")
    assert "no record 'nope'" in cli("record", "delete", "a", "nope", status=1).stderr
    assert "(from other)" in cli("hide", "b", status=1).stderr
    assert "Did you mean 'local'" in cli("hide", "--source", "locl", status=1).stderr
    cli("hide", status=2)
    cli("hide", "a", "--source", "local", status=2)
    assert live(oai) == ids + others


@on_both_databases
def test_a_closed_collection_shows_by_no_route(gateway, cli, ids):
    cli("collection", "add", "staff:notes")
    cli("collection", "put", "staff:notes", "a")
    oai = barred_from(gateway, "staff")
    for arguments in ({}, {"metadataPrefix": "qdc"}, {"verb": "ListIdentifiers"}):
        assert seen(oai, **arguments)[ids[0]] == (["source:local"], False)
    assert seen(oai, set="staff:notes") == {}
    assert list(set_names(oai)) == ["source", "source:local"]
    for path in (f"/record/{ids[0]}", "/resolve/a", "/feed.rss?collection=staff"):
        assert oai.http.get(path).status_code == 404
    for path in ("/feed.rss", "/sitemap-1.xml"):
        text = oai.http.get(path).text
        assert (ids[0] in text, ids[1] in text) == (False, True)
