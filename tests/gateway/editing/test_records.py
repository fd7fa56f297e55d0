import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gateway.demo as demo
from crosswalks.writers import WRITER_NAMES
from gateway.catalogue.links import record_document
from gateway.catalogue.mappings import add_mapping
from gateway.editing.records import create_record, drop_correction, edit_record
from gateway.editing.values import MAX_TEXT, Draft, DraftError, drafts_of, settle
from gateway.harvesting.harvests import harvest_source
from gateway.ingest.remapping import remap
from gateway.model.audience import Audience, Visibility
from gateway.records.errors import ConflictError, EditError
from gateway.records.visibility import delete_record, set_visibility
from gateway.search import Search
from gateway.store.stored import public_id
from schemas import DEFAULT_ATTRIBUTES, Value
from tests.gateway.editing.conftest import edit, texts
from tests.gateway.stocking import item, on_both_databases, stock
from tests.oai_server import identifier

CATALOGUE = Path(demo.__file__).with_name("sample") / "catalogue.mrk"


def settled(attribute, *drafts, present=()):
    return settle(attribute, drafts, present, DEFAULT_ATTRIBUTES)


def test_typed_values_are_what_an_import_would_have_made(gateway):
    said = {
        "title": " Pan\tTadeusz  e\u0301",
        "issued": "[ca. 1834]",
        "language": "pol",
        "type": "book",
        "identifier": "ISBN 0-306-40615-2",
    }
    (imported,) = stock(gateway, item("a", **said), index=False)
    made = create_record(gateway, {key: [Draft(text)] for key, text in said.items()})
    assert set(made.values) == set(gateway.store.records.get(imported).values)
    assert {value.normal for value in made.values} >= {"1834", "pl", "9780306406157"}


def test_a_value_that_is_not_retyped_keeps_what_the_mapping_knew():
    old = Value("title", "The Doll", normal="Doll")
    kept, added = settled("title", Draft("The Doll"), Draft(), Draft("Lalka", "POL"), present=[old])
    assert (kept, added) == (old, Value("title", "Lalka", "pl"))
    assert settled("title", Draft("The Dolls"), present=[old])[0].normal == "Dolls"


def test_a_type_that_is_typed_over_loses_the_old_authority():
    uri = "http://purl.org/dc/dcmitype/Text"
    old = Value("type", "Text", uri=uri, normal="Text")
    (new,) = settled("type", Draft("Sound", uri=uri), present=[old])
    assert (new.uri, new.normal) == (None, "Sound")


@pytest.mark.parametrize(
    ("draft", "part"),
    [
        (Draft("x", lang="no such tongue"), "lang"),
        (Draft("x", uri="not an address"), "uri"),
        (Draft("x" * (MAX_TEXT + 1)), "text"),
        (Draft("x", scheme="s" * 3000), "scheme"),
    ],
)
def test_a_fault_is_placed(draft, part):
    with pytest.raises(DraftError, match="Value 2 of 'subject'") as caught:
        settled("subject", Draft("fine"), draft)
    assert (caught.value.position, caught.value.part) == (1, part)


@settings(max_examples=60)
@given(st.sampled_from(["title", "date", "identifier", "type"]), st.lists(st.text(), max_size=4))
def test_values_pass_through_a_form_unchanged(attribute, typed):
    values = settled(attribute, *map(Draft, typed))
    assert settled(attribute, *drafts_of(values), Draft(), present=values) == values
    assert all(value.text.strip() for value in values)


def test_only_what_really_changes_is_a_correction(gateway, lalka):
    edited = edit(gateway, lalka, title="Lalka", creator=" Prus,  Bolesław ", subject=[])
    assert edited.correction == {"title": (Value("title", "Lalka"),), "subject": ()}
    assert (edited.version, edited.actor, edited.reason) == (2, "cataloguer", "edited")
    assert gateway.index.search(Search("title:lalka"), Audience()).total == 1
    assert edit(gateway, lalka, title="Lalka") == edited
    assert list(edit(gateway, lalka, title="Lalak").correction) == ["subject"]


def test_a_dropped_correction_leaves_the_record_as_its_source_has_it(gateway, lalka):
    first = gateway.store.records.get(lalka)
    edit(gateway, lalka, title=[], subject="Shops")
    assert list(drop_correction(gateway, lalka, ["subject"], version=2).correction) == ["title"]
    last = drop_correction(gateway, lalka, version=3)
    assert (last.values, last.oai_dc, last.correction) == (first.values, first.oai_dc, {})


def test_a_correction_survives_harvests_and_a_remap(gateway, partner):
    harvest_source(gateway, "partner")
    record_id = public_id("partner", identifier(1))
    edit(gateway, record_id, title="Mended here")
    assert harvest_source(gateway, "partner", full=True).counts.unchanged == 10
    partner.put(1, "Changed there")
    harvest_source(gateway, "partner")
    rules = 'extends = "dc"\n[[rule]]\nrole = "rights"\nvalue = "Open"\n'
    remap(gateway, "partner", mapping=add_mapping(gateway, "own", rules))
    assert texts(gateway, record_id) == ["Mended here"]
    assert texts(gateway, record_id, "rights") == ["Open"]
    drop_correction(gateway, record_id, version=None)
    assert texts(gateway, record_id) == ["Changed there"]
    assert texts(gateway, record_id, "rights") == ["Open"]


def test_an_edit_shows_in_every_format(gateway, cli, client):
    cli("import", CATALOGUE)
    old = gateway.store.records.after(0)[0]
    old_title = gateway.attributes.title(old.record)
    edited = edit(gateway, old.id, title="Zzyzx retitled", creator="Orzeszkowa, Eliza")
    made = create_record(
        gateway, {"title": [Draft("Zzyzx retitled")], "creator": [Draft("Orzeszkowa")]}
    )
    for record in (edited.record, made.record):
        for name in set(WRITER_NAMES) - {"edm", "oai_datacite"}:  # Those need more.
            document = record_document(record, name, gateway.attributes).decode()
            assert "Zzyzx retitled" in document, name
            assert "Orzeszkowa" in document, name
            assert f">{old_title}<" not in document, name
    for prefix in ("oai_dc", "qdc", "marc21", "mods", "rdf"):
        page = client.get(f"/oai?verb=ListRecords&metadataPrefix={prefix}").text
        assert page.count("Zzyzx retitled") == 2, prefix
    assert json.loads(cli("import", CATALOGUE, "--json").stdout)["updated"] == 0


@on_both_databases
def test_of_two_edits_of_one_version_only_one_is_made(gateway, lalka):
    def attempt(title):
        try:
            return edit(gateway, lalka, version=1, title=title).version
        except ConflictError as conflict:
            return -conflict.current.version

    with ThreadPoolExecutor(2) as threads:
        assert sorted(threads.map(attempt, ["One", "Other"])) == [-2, 2]


def test_a_record_made_by_hand_has_nothing_to_correct_or_remap(gateway):
    made = create_record(gateway, {"title": [Draft("Faraon")]}, identifier="f1", note="A gift")
    assert (made.id, made.reason) == (public_id("local", "f1"), "created: A gift")
    edited = edit_record(gateway, made.id, {"creator": [Draft("Prus")]}, version=1, whole=True)
    assert (edited.values, edited.correction) == ((Value("creator", "Prus"),), {})
    remap(gateway)
    assert gateway.store.records.get(made.id) == edited
    with pytest.raises(ConflictError, match="already has a record 'f1'"):
        create_record(gateway, {"title": [Draft("Another")]}, identifier="f1")


def test_what_cannot_be_done_changes_nothing(gateway, lalka, partner):
    with pytest.raises(EditError, match="at least one value"):
        edit(gateway, lalka, title=[], creator=[], subject=" ")
    with pytest.raises(EditError, match="at least one value"):
        create_record(gateway, {"title": [Draft()]}, source="fresh")
    with pytest.raises(EditError, match="a partner's records"):
        create_record(gateway, {"title": [Draft("Ours")]}, source="partner")
    assert gateway.store.sources.find("fresh") is None
    assert delete_record(gateway, lalka, version=1).deleted
    with pytest.raises(EditError, match="Restore"):
        edit(gateway, lalka, title="Lalka")


def test_a_hidden_record_stays_hidden_when_it_is_imported_again(gateway, lalka):
    set_visibility(gateway, lalka, Visibility.HIDDEN, version=1)
    stock(gateway, item("lalka", title="Lalka"))
    assert not gateway.store.records.get(lalka).shown_to(Audience())


def test_the_commands(gateway, cli, lalka):
    made = cli("record", "create", "title@pl=Faraon", "title@en=Pharaoh", "date=1897").stdout
    values = gateway.store.records.get(made.strip()).values
    assert [(v.text, v.lang) for v in values] == [
        ("Faraon", "pl"),
        ("Pharaoh", "en"),
        ("1897", None),
    ]
    assert "version 2" in cli("record", "edit", "lalka", "title=Lalka", "subject=").stderr
    cli("record", "edit", made.strip(), "title=Pharaoh")
    assert gateway.store.records.get(made.strip()).values[0] == Value("title", "Pharaoh", "en")
    cli("record", "uncorrect", "lalka", "subject")
    assert list(gateway.store.records.get(lalka).correction) == ["title"]
    assert "Did you mean 'title'?" in cli("record", "edit", "lalka", "titel=x", status=1).stderr
    assert "ATTRIBUTE=TEXT" in cli("record", "edit", "lalka", "title", status=2).stderr


def test_an_authority_or_a_relator_added_to_the_same_text_shows_in_marc(gateway, cli):
    cli("import", CATALOGUE)
    old = gateway.store.records.after(0)[0]
    creator, subject = (
        next(Draft.of(v) for v in old.values if v.attribute == key)
        for key in ("creator", "subject")
    )
    drafts = {
        "creator": [creator._replace(qualifier="compiler")],
        "subject": [subject._replace(uri="https://example.org/authority/1")],
    }
    edited = edit_record(gateway, old.id, drafts, version=1)
    marc = record_document(edited.record, "marc21", gateway.attributes).decode()
    assert 'code="e">compiler' in marc
    assert marc.count('code="0">https://example.org/authority/1') == 1
