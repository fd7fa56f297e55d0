import json
from pathlib import Path

import pytest

from gateway.catalogue.mappings import mapping_named
from gateway.ingest import remapping
from gateway.ingest.pipeline import Ingest
from gateway.ingest.run_log import running
from gateway.store.sources import Source
from gateway.store.stored import public_id
from schemas import GatewayError, Header
from tests.crosswalks.mapping.samples import CATALOGUE, xml
from tests.gateway.stocking import item, on_both_databases, stock

TITLES = (
    "syntax = 'xml'\nrecord = 'book'\nidentifier = '@id'\n[[rule]]\nrole = 'title'\nfrom = 'name'\n"
)
KEYWORDS = "[[rule]]\nrole = 'subject'\nfrom = 'keywords'\n"
BINDINGS_ONLY = TITLES.replace("'name'", "'binding'")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("books.xml").write_text(CATALOGUE, "utf-8")
    save(TITLES)


def save(text, name="ours.toml"):
    Path(name).write_text(text, "utf-8")


def row(gateway, key, source="local"):
    return gateway.store.records.get(public_id(source, key))


def counts(result):
    report = json.loads(result.stdout)
    fates = ("added", "updated", "unchanged", "deleted", "skipped", "quarantined")
    return {fate: report[fate] for fate in fates if report[fate]}


def test_from_unknown_xml_to_a_preview_with_no_home(cli):
    home = Path("nowhere")
    assert "mapping start" in cli("mapping", "preview", "books.xml", home=home, status=1).stderr
    save(cli("mapping", "start", "books.xml", home=home).stdout)
    arguments = ("books.xml", "--mapping", "ours.toml")
    shown = cli("mapping", "preview", *arguments, "--limit", 1, home=home).stdout
    assert "issued: [ca 1882] [normal 1882]" in shown
    assert "Lalka" not in shown
    second = json.loads(cli("mapping", "preview", *arguments, "--skip", 1, "--json").stdout)
    assert second["identifier"] == "b2"
    assert "A 12 | B 7" in cli("mapping", "coverage", *arguments, home=home).stdout
    assert not home.exists()


def test_stored_mappings(cli, gateway):
    cli("mapping", "add", "ours.toml")
    assert cli("mapping", "show", "ours").stdout == TITLES
    listed = json.loads(cli("mapping", "list", "--json").stdout)
    assert [(each["name"], each["builtin"]) for each in listed[:1]] == [("ours", False)]
    assert "built-in" in cli("mapping", "add", "ours.toml", "--name", "dc", status=1).stderr
    save(TITLES + KEYWORDS)
    assert "--replace" in cli("mapping", "add", "ours.toml", status=1).stderr
    cli("import", "books.xml", "--mapping", "ours")
    assert "in use by local" in cli("mapping", "remove", "ours", status=1).stderr
    assert "built in" in cli("mapping", "remove", "dc", status=1).stderr
    cli("mapping", "add", "ours.toml", "--name", "spare")
    cli("mapping", "remove", "spare")
    assert "no mapping 'spare'" in cli("mapping", "show", "spare", status=1).stderr
    with pytest.raises(GatewayError, match="no mapping"):
        mapping_named(gateway, "ours.toml")


def test_an_edited_file_replaces_its_mapping_unless_another_source_uses_it(cli):
    cli("import", "books.xml", "--mapping", "ours.toml")
    save(TITLES + KEYWORDS)
    again = ("import", "books.xml", "--mapping", "ours.toml")
    assert "in use by local" in cli(*again, "--source", "other", status=1).stderr
    assert counts(cli(*again, "--json")) == {"updated": 1, "unchanged": 1}


@on_both_databases
def test_remap_moves_only_the_records_whose_output_changed(cli, gateway):
    cli("import", "books.xml", "--mapping", "ours.toml", "--collection", "Novels")
    stock(gateway, item("dc", title="Faraon"))
    before = [row(gateway, key) for key in ("b1", "b2", "dc")]
    save(TITLES + KEYWORDS)
    cli("mapping", "add", "ours.toml", "--replace")
    Path("ours.toml").unlink()
    assert counts(cli("remap", "--dry-run", "--json")) == {"updated": 1, "unchanged": 2}
    assert row(gateway, "b1") == before[0]
    assert counts(cli("remap", "local", "--json")) == {"updated": 1, "unchanged": 2}
    after = [row(gateway, key) for key in ("b1", "b2", "dc")]
    assert (after[0].change > before[2].change, after[0].sets) == (True, before[0].sets)
    assert after[1:] == before[1:]
    assert json.loads(cli("search", "Lithuania", "--json").stdout)["total"] == 1
    assert counts(cli("remap", "--json")) == {"unchanged": 3}


def test_a_record_that_no_longer_maps_stays_as_it_was(cli, gateway):
    cli("import", "books.xml", "--mapping", "ours.toml")
    before = row(gateway, "b2")
    save(BINDINGS_ONLY, "worse.toml")
    result = cli("remap", "local", "--mapping", "worse.toml", "--json", status=3)
    assert counts(result) == {"updated": 1, "quarantined": 1}
    assert row(gateway, "b2") == before
    assert gateway.store.sources.get("local").mapping == "worse"
    assert counts(cli("quarantine", "retry", "--mapping", "ours", "--json")) == {"unchanged": 1}
    assert (row(gateway, "b2"), gateway.store.quarantine.sizes()) == (before, {})


def test_remap_does_not_undo_what_arrives_meanwhile(gateway, monkeypatch):
    stock(gateway, item("a", title="Lalka"))
    stale = list(remapping.stored_items(gateway, "local"))
    stock(gateway, item("a", title="Lalka : powieść"))
    monkeypatch.setattr(remapping, "stored_items", lambda *_: stale)
    remapping.remap(gateway)
    assert row(gateway, "a").values[0].text == "Lalka : powieść"


@on_both_databases
def test_the_quarantine_from_arrival_to_release(cli, gateway):
    save(BINDINGS_ONLY)
    cli("import", "books.xml", "--mapping", "ours.toml", "--collection", "Novels", status=3)
    (entry,) = json.loads(cli("quarantine", "list", "--json").stdout)
    assert (entry["identifier"], "finds no values" in entry["reason"]) == ("b2", True)
    assert "books.xml, record 2" in cli("quarantine", "list", "--source", "local").stdout
    assert "<name>Lalka</name>" in cli("quarantine", "show", entry["id"]).stdout
    assert cli("quarantine", "show", entry["id"], "--original").stdout.startswith('<book id="b2"')
    assert "Lalka" in cli("mapping", "coverage", "--source", "local").stdout

    assert counts(cli("quarantine", "retry", "--json", status=3)) == {"quarantined": 1}
    save(TITLES)
    cli("mapping", "add", "ours.toml", "--replace")
    assert counts(cli("quarantine", "retry", "--dry-run", "--json")) == {"added": 1}
    assert json.loads(cli("quarantine", "list", "--json").stdout) == [entry]
    assert counts(cli("quarantine", "retry", entry["id"], "--json")) == {"added": 1}
    assert row(gateway, "b2").sets == row(gateway, "b1").sets
    assert gateway.store.quarantine.sizes() == {}


def test_a_harvested_source_keeps_the_mapping_that_released_its_records(cli, gateway):
    gateway.store.sources.add(Source("partner", kind="harvest"))
    arrival = xml("<name>Lalka</name>")._replace(header=Header("oai:x:1", sets=("novels",)))
    with running(gateway, "harvest", "partner", "tests") as run, Ingest(gateway, run) as ingest:
        ingest.add([arrival])
    assert "quarantine retry" in cli("remap").stderr
    save(cli("mapping", "start", "--source", "partner").stdout)
    cli("quarantine", "retry", "--mapping", "ours.toml")
    assert "source:partner:novels" in row(gateway, "oai:x:1", "partner").sets
    assert counts(cli("remap", "--json")) == {"unchanged": 1}
    assert "title: Lalka" in cli("mapping", "preview", "--source", "partner").stdout


def test_entries_with_no_identifier_are_released_or_discarded(cli, gateway):
    save(TITLES.replace("identifier = '@id'", "").replace("'name'", "'nothing'"))
    cli("import", "books.xml", "--mapping", "ours.toml", status=1)
    first, second = json.loads(cli("quarantine", "list", "--json").stdout)
    save(TITLES, "better.toml")
    cli("quarantine", "retry", first["id"], "--mapping", "better.toml")
    assert json.loads(cli("quarantine", "list", "--json").stdout) == [second]
    cli("quarantine", "discard", status=2)
    assert cli("quarantine", "discard", "--all").stdout == "1 discarded.\n"
    assert "no entry" in cli("quarantine", "show", second["id"], status=1).stderr
