import json
import re
import sys
from dataclasses import replace

import pytest
from click.testing import _NamedTextIOWrapper

from gateway.catalogue.mappings import add_mapping, mapping_named
from gateway.catalogue.revisions import corrected, revise, with_values
from gateway.records import attribute_migration
from gateway.records.attributes import (
    add_attribute,
    assign_role,
    move_attribute,
    remove_attribute,
    rename_attribute,
)
from gateway.web import create_app
from schemas import ROLES, AttributeSchema, GatewayError, Value
from tests.gateway.stocking import item, on_both_databases, stock

LALKA = item(
    "lalka",
    title="Lalka",
    creator="Prus, Bolesław",
    issued="1890",
    abstract="Warszawa, 1878",
    subject="Powieść",
    language="pol",
    type="Book",
    identifier="urn:isbn:0306406152",
)
FARAON = item("faraon", title="Faraon", creator="Prus, Bolesław", issued="1897")


def changes(gateway, ids):
    return [gateway.store.records.get(each).change for each in ids]


def test_commands_shape_the_tree(cli):
    cli("attributes", "add", "Ilustrator", "--parent", "contributor", "--label", "pol=Ilustrator")
    cli("attributes", "add", "Sygnatura")
    cli("attributes", "rename", "contributor", "Współtwórca")
    cli("attributes", "label", "Sygnatura", "en=Shelfmark")
    listed = {each["name"]: each for each in json.loads(cli("attributes", "list", "--json").stdout)}
    assert listed["Ilustrator"] == {
        "id": "Ilustrator",
        "name": "Ilustrator",
        "parent": "Współtwórca",
        "role": None,
        "speaks_as": "contributor",
        "labels": {"pl": "Ilustrator"},
    }
    tree = cli("attributes", "list").stdout
    assert re.search(r"Współtwórca .*\n· Ilustrator +\(contributor\)", tree)
    assert re.search(r"Sygnatura +\(local\) +en=Shelfmark", tree)
    cli("attributes", "role", "Sygnatura", "source", "--take")
    assert re.search(r"source +source +Sygnatura", cli("attributes", "roles").stdout)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ("add TITLE", "already an attribute"),
        ("add a:b", "cannot name an attribute"),
        ("add Autor --role creator", "cannot belong to both"),
        ("add Autor --role creater", "Did you mean 'creator'?"),
        ("add Autor --parent creater", "Did you mean 'creator'?"),
        ("rename title creator", "already an attribute"),
        ("label title zz=x", "not a language"),
        ("move title --parent alternative", "beneath itself"),
        ("remove title --into title", "another attribute"),
    ],
)
def test_a_change_that_breaks_a_rule_is_refused(cli, gateway, arguments, said):
    before = gateway.attributes
    assert said in cli("attributes", *arguments.split(), status=1).stderr
    assert gateway.attributes == before


def test_a_name_can_be_used_again_after_a_rename(gateway):
    rename_attribute(gateway, "title", "Tytuł")
    assert add_attribute(gateway, "title").id == "title-2"


@on_both_databases
def test_a_change_of_roles_moves_the_datestamps_of_the_records_it_touches(gateway):
    ids = stock(gateway, LALKA, FARAON)
    before = changes(gateway, ids)
    rename_attribute(gateway, "abstract", "Streszczenie")
    assert changes(gateway, ids) == before
    # Its oai_dc is the same, but qualified Dublin Core now says description.
    assert assign_role(gateway, "Streszczenie", None) == 1
    after = changes(gateway, ids)
    assert (after[0] > before[0], after[1]) == (True, before[1])
    assert move_attribute(gateway, "Streszczenie", "date") == 1
    row = gateway.store.records.get(ids[0])
    assert b"<dc:date>Warszawa, 1878</dc:date>" in row.oai_dc
    assert Value("abstract", "Warszawa, 1878", normal="1878") in row.values


def test_removing_an_attribute_that_holds_values_needs_to_know_where_they_go(cli, gateway):
    lalka, _ = stock(gateway, LALKA, FARAON)
    assert "in 1 record." in cli("attributes", "remove", "abstract", status=1).stderr
    cli("attributes", "remove", "audience")
    cli("attributes", "remove", "abstract", "--into", "spatial")
    cli("attributes", "remove", "subject", "--discard")
    now, _, first = gateway.store.records.history(lalka)
    assert Value("spatial", "Warszawa, 1878") in now.values
    assert ("Powieść".encode() in first.values_json, b"Powie" in now.oai_dc) == (True, False)
    assert json.loads(cli("search", "spatial:warszawa", "--json").stdout)["total"] == 1


def test_on_a_terminal_it_asks(cli, gateway, monkeypatch):
    (lalka,) = stock(gateway, LALKA)
    monkeypatch.setattr(_NamedTextIOWrapper, "isatty", lambda self: self is sys.stdin, False)
    cli("attributes", "remove", "abstract", input="description\n")
    assert Value("description", "Warszawa, 1878") in gateway.store.records.get(lalka).values


def test_those_beneath_a_removed_attribute_move_up(gateway):
    add_attribute(gateway, "Blurb", parent="abstract")
    remove_attribute(gateway, "abstract")
    assert gateway.attributes.named("Blurb").parent == "description"


def test_a_correction_moves_with_its_attribute(cli, gateway):
    (lalka,) = stock(gateway, LALKA)
    correction = {"abstract": [Value("abstract", "Mended")]}

    def correct(row):
        row = row._replace(correction_json=json.dumps(correction))
        return with_values(row, corrected(row.values, correction), gateway.attributes)

    revise(gateway, [lalka], correct, None)
    remove_attribute(gateway, "abstract", into="description")
    cli("remap")
    row = gateway.store.records.get(lalka)
    assert gateway.attributes.values(row.record, "description") == [Value("description", "Mended")]


def test_an_interrupted_removal_is_finished_by_running_it_again(gateway, monkeypatch):
    (lalka,) = stock(gateway, LALKA)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(attribute_migration, "with_values", interrupt)
        remove_attribute(gateway, "abstract", into="description")
    assert remove_attribute(gateway, "abstract", into="description") == 1
    assert Value("description", "Warszawa, 1878") in gateway.store.records.get(lalka).values


def test_stored_mappings_follow_their_attributes(gateway):
    add_attribute(gateway, "Shelf")
    add_mapping(gateway, "ours", "extends = 'dc'\n[[rule]]\nattribute = 'shelf'\nfrom = 'shelf'")
    rename_attribute(gateway, "Shelf", "Półka")
    rename_attribute(gateway, "Półka", "Sygnatura")
    assert mapping_named(gateway, "ours").rules[-1].attribute == "Sygnatura"
    with pytest.raises(GatewayError, match="'ours' puts values in 'Sygnatura'"):
        remove_attribute(gateway, "Sygnatura", discard=True)
    remove_attribute(gateway, "Sygnatura", into="source")
    assert mapping_named(gateway, "ours").rules[-1].attribute == "source"


def what_the_world_sees(gateway):
    client = create_app(gateway).test_client()
    prefixes = ("oai_dc", "qdc", "marc21", "mods", "rdf")
    paths = [
        *(f"/oai?verb=ListRecords&metadataPrefix={p}" for p in prefixes),
        "/feed.rss",
        "/feed.atom",
    ]
    seen = {}
    for path in paths:
        text = client.get(path).text
        assert "Lalka" in text
        seen[path] = re.sub(r"\d{4}-\d\d-\d\dT[\d:+Z]+|\w+, \d\d \w+ \d{4} [\d:]+", "TIME", text)
    for query in ("prus", "title:lalka", "author:prus year:1897", "isbn:9780306406157", "warszawa"):
        found = client.get("/api/search", query_string={"q": query}).json
        assert found["total"]
        seen[query] = [(hit["id"], hit["title"]) for hit in found["hits"]], found["facets"]
    return seen


def test_a_schema_wholly_in_polish_changes_nothing_that_is_served(make_gateway):
    plain, renamed, rebuilt = make_gateway(), make_gateway(), make_gateway()
    stock(renamed, LALKA, FARAON)
    for role in ROLES.values():
        rename_attribute(renamed, role.name, f"{role.polish_label} pl")
    add_attribute(renamed, "Sygnatura")
    add_attribute(renamed, "Ilustrator", parent="Współtwórca pl")
    # Here not even the ids are the default ones.
    attributes = [replace(a, id=a.name, parent=None) for a in renamed.attributes]
    rebuilt.save_attributes(AttributeSchema(attributes))
    for gateway in (plain, rebuilt):
        stock(gateway, LALKA, FARAON)
    expected = what_the_world_sees(plain)
    assert what_the_world_sees(renamed) == expected
    assert what_the_world_sees(rebuilt) == expected
