"""Our own exports under a user's mapping, and the short path for harvested RDF/XML."""

import pytest
from lxml import etree

from crosswalks import Crosswalk
from crosswalks.files import read_items
from crosswalks.formats.rdf.export_fast_path import read_untouched
from crosswalks.inspection import preview
from crosswalks.mapping.loading import parse_mapping
from crosswalks.writers import writer_for
from schemas import DEFAULT_ATTRIBUTES, Item, Original, Value
from tests.crosswalks.importing import DEFAULT, records, texts
from tests.crosswalks.roundtrip.test_export_round_trips import LALKA, export
from tests.shared import CORPUS, needs_corpus

BASES = {"rdf": "rdf", "turtle": "rdf", "csv": "table", "jsonl": "table"}


def mapped(name, rules):
    mapping = parse_mapping(f'extends = "{BASES[name]}"\n{rules}')
    [record] = records(export(name, [LALKA]), Crosswalk(mapping=mapping))
    return record


def harvested(payload, crosswalk=DEFAULT):
    return crosswalk.apply(Item(Original("xml", payload), "")).record._replace(original=None)


@pytest.mark.parametrize("name", BASES)
def test_a_mapping_adds_to_an_export_and_leaves_the_rest(name):
    record = mapped(name, 'rule = [{ role = "rights", value = "Public domain" }]')
    assert record == LALKA._replace(values=(*LALKA.values, Value("rights", "Public domain")))


@pytest.mark.parametrize("name", BASES)
def test_a_mapping_rewrites_values_in_their_place(name):
    rule = 'rule = [{ role = "subject", from = "%s", clean = ["upper"] }]'
    in_rdf = 'remove = ["subject"]\n' + rule % "dc:subject"
    values = mapped(name, in_rdf if BASES[name] == "rdf" else rule % "subject").values
    assert values[2].text == "WARSAW"
    assert values[:2] + values[3:] == LALKA.values[:2] + LALKA.values[3:]


def test_a_mapping_drops_values_from_a_harvested_export():
    crosswalk = Crosswalk(mapping=parse_mapping('extends = "rdf"\nremove = ["creator"]'))
    record = harvested(writer_for("rdf").element(LALKA), crosswalk)
    assert record.values == tuple(each for each in LALKA.values if each.attribute != "creator")


def test_a_removed_rule_is_not_made_up_for_by_matching_names():
    crosswalk = Crosswalk(mapping=parse_mapping('extends = "rdf"\nremove = ["creator"]'))
    turtle = '@prefix dc: <http://purl.org/dc/terms/> .\n[] dc:title "Lalka"; dc:creator "Prus" .'
    assert records(turtle, crosswalk)[0].values == (Value("title", "Lalka"),)


def test_an_edited_payload_leaves_the_short_path():
    payload = writer_for("rdf").element(LALKA)
    assert read_untouched(etree.fromstring(payload)) and harvested(payload) == LALKA
    assert preview(DEFAULT, Item(Original("xml", payload), "")).fields
    edited = payload.replace(b"[ca 1890]", b"1891")
    assert read_untouched(etree.fromstring(edited)) is None
    assert Value("issued", "1891", normal="1891") in harvested(edited).values
    assert texts(harvested(edited), "title") == ["The Doll"]


@needs_corpus
@pytest.mark.parametrize(
    "name", ["marc/multiscript-30.mrc", "oai/zenodo-datacite.xml", "rdf/bibframe-loc.ttl"]
)
def test_the_short_path_agrees_with_the_graph(name):
    for item in read_items(CORPUS / name):
        if not (record := DEFAULT.apply(item).record).values:
            continue
        payload = writer_for("rdf").element(record, "https://example.org/1")
        short = read_untouched(etree.fromstring(payload))
        through_graph = harvested(payload.replace(b"</rdf:RDF>", b"<!-- --></rdf:RDF>"))
        assert tuple(short.values(DEFAULT_ATTRIBUTES)) == through_graph.values == record.values
        assert short.identifier == through_graph.identifier
