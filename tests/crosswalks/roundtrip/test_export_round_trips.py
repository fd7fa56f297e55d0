"""RDF, JSON Lines and CSV exports: plain to others, and whole when they come back."""

import csv
import io
import json
from dataclasses import replace

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from rdflib.compare import isomorphic
from rdflib.namespace import DC, DCTERMS

from crosswalks import Crosswalk
from crosswalks.files import read_items
from crosswalks.writers import writer_for
from crosswalks.writers.jsonl import record_as_dict
from schemas import (
    DEFAULT_ATTRIBUTES,
    Attribute,
    AttributeSchema,
    Item,
    Original,
    Record,
    Value,
    clean_text,
)
from tests.crosswalks.importing import DEFAULT, outcomes, records, texts
from tests.shared import CORPUS, needs_corpus

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:rdflib")

RDF_FORMATS = {"rdf": "xml", "turtle": "turtle", "ntriples": "nt", "jsonld": "json-ld"}
FORMATS = [*RDF_FORMATS, "jsonl", "csv"]

POLISH = AttributeSchema(
    [
        *(replace(each, name=each.labels["pl"]) for each in DEFAULT_ATTRIBUTES),
        Attribute("illustrator", "Ilustrator", parent="contributor"),
        Attribute("shelf", "Półka nr_x 1"),
    ]
)
IN_POLISH = Crosswalk(POLISH)
LALKA = Record(
    (
        Value("title", "The Doll", "en-GB", normal="Doll"),
        Value("creator", "Prus, Bolesław", uri="https://example.org/prus", qualifier="author"),
        Value("subject", "Warsaw", scheme="LCSH"),
        Value("creator", "Głowacki, Aleksander"),
        Value("description", "2nd ed.", qualifier="edition"),
        Value("issued", "[ca 1890]", normal="1890"),
        Value("license", "https://example.org/licence"),
    ),
    "b1",
)


def export(name, some, attributes=DEFAULT_ATTRIBUTES):
    return b"".join(writer_for(name, attributes).document(some))


_AWKWARD = [
    *("=1+1", "'=a", "-", "@id", "'", '"', '"""', "\\", "|", "||", "|\\|", ";", ",", "%3B", "#"),
    *(" ", ".", "<a>", "&amp;", "]]>", "http://example.org/a", "dc:a", "/../", "?", "ż", "𝔘", "+"),
]
_texts = (
    st.lists(st.sampled_from(_AWKWARD) | st.text(max_size=3), min_size=1, max_size=4)
    .map(lambda parts: clean_text("".join(parts)))
    .filter(lambda text: text and text == clean_text(text))
)
_maybe = st.none() | _texts
_values = st.builds(
    Value,
    st.sampled_from(["title", "creator", "description", "isPartOf", "illustrator", "shelf"]),
    _texts,
    st.sampled_from([None, None, "pl", "en-GB"]),
    _maybe,
    _maybe | st.just("http://example.org/a"),
    _maybe,
    _maybe | st.just("edition"),
    st.sampled_from([None, None, "body", "topic place"]),
)
_records = st.lists(
    st.tuples(st.lists(_values, min_size=1, max_size=6, unique=True).map(tuple), _maybe).map(
        lambda parts: Record(*parts)
    ),
    min_size=1,
    max_size=3,
    unique_by=lambda record: record.identifier,
)


@pytest.mark.parametrize("name", FORMATS)
@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(_records)
def test_any_records_come_back_the_same(name, some):
    assert records(export(name, some, POLISH), IN_POLISH) == some


@needs_corpus
@pytest.mark.parametrize("name", FORMATS)
def test_real_records_come_back_the_same(name):
    files = [*sorted((CORPUS / "marc/openlibrary").glob("*.mrc"))[:25], CORPUS / "rdf/lobid-b.nt"]
    results = [DEFAULT.apply(item) for file in files for item in read_items(file)]
    live = [each.record._replace(original=None) for each in results if each.status == "live"]
    assert len(live) > 20
    assert records(export(name, live)) == live


def test_the_rdf_syntaxes_hold_one_graph_of_plain_dublin_core():
    graphs = [
        rdflib.Graph().parse(data=export(name, [LALKA]), format=syntax)
        for name, syntax in RDF_FORMATS.items()
    ]
    assert all(isomorphic(graphs[0], graph) for graph in graphs[1:])
    assert set(graphs[0].predicate_objects()) >= {
        (DC.title, rdflib.Literal("The Doll", lang="en-GB")),
        (DC.creator, rdflib.Literal("Prus, Bolesław")),
        (DCTERMS.creator, rdflib.URIRef("https://example.org/prus")),
        (DCTERMS.license, rdflib.URIRef("https://example.org/licence")),
        (rdflib.URIRef("http://purl.org/ontology/bibo/edition"), rdflib.Literal("2nd ed.")),
    }


@pytest.mark.parametrize("syntax", RDF_FORMATS.values())
def test_order_survives_another_tool(syntax):
    graph = rdflib.Graph().parse(data=export("turtle", [LALKA]), format="turtle")
    assert records(graph.serialize(format=syntax)) == [LALKA]


@pytest.mark.parametrize("name", RDF_FORMATS)
def test_records_without_an_iri_stay_apart(name):
    some = [Record((Value("title", text),)) for text in ("Lalka", "Faraon")]
    graph = rdflib.Graph().parse(data=export(name, some), format=RDF_FORMATS[name])
    assert len(set(graph.subjects())) == 2


@pytest.mark.parametrize("name", RDF_FORMATS)
def test_records_with_one_iri_stay_apart(name):
    some = [Record((Value("title", text),), "oai:x:1") for text in ("Lalka", "Faraon")]
    assert records(export(name, some)) == some


@pytest.mark.parametrize("name", FORMATS)
def test_a_permanent_link_does_not_replace_the_identifier(name):
    writer = writer_for(name, DEFAULT_ATTRIBUTES)
    data = writer.begin() + writer.write(LALKA, "https://example.org/record/1") + writer.end()
    assert records(data) == [LALKA]


@pytest.mark.parametrize("name", FORMATS)
def test_an_edited_export_imports_as_edited(name):
    data = export(name, [LALKA]).replace(b"[ca 1890]", b"1887-1889").replace(b"Warsaw", b"Paris")
    expected = list(LALKA.values)
    expected[2] = Value("subject", "Paris", scheme="LCSH")
    expected[5] = Value("issued", "1887-1889", normal="1887/1889")
    assert records(data) == [LALKA._replace(values=tuple(expected))]


def test_values_in_a_cell_can_be_reordered_added_and_removed():
    rows = list(csv.DictReader(io.StringIO(export("csv", [LALKA]).decode("utf-8-sig"))))
    rows[0] |= {"creator": "Głowacki, Aleksander||Prus, Bolesław", "subject": "", "Lang": "pol"}
    edited = io.StringIO()
    writer = csv.DictWriter(edited, list(rows[0]), delimiter=";")
    writer.writeheader()
    writer.writerows(rows)
    title, prus, _, glowacki, *rest = LALKA.values
    language = Value("language", "pol", normal="pl")
    assert records(edited.getvalue())[0].values == (title, glowacki, prus, *rest, language)


def test_removing_a_literal_gives_its_authority_to_no_other():
    data = export("turtle", [LALKA]).replace('dc:creator "Prus, Bolesław" ;'.encode(), b"")
    [record] = records(data)
    assert texts(record, "creator") == ["https://example.org/prus", "Głowacki, Aleksander"]
    assert record.values[0] == LALKA.values[0]


@pytest.mark.parametrize("name", FORMATS)
def test_a_library_with_other_attributes_imports_by_role(name):
    extra = (Value("illustrator", "Andriolli"), Value("shelf", "A 1"))
    [outcome] = outcomes(export(name, [LALKA._replace(values=LALKA.values + extra)], POLISH))
    assert outcome.record.values == (*LALKA.values, Value("contributor", "Andriolli"))
    assert outcome.repairs == ("unknown-attribute",)


def test_what_harvesters_get_is_the_same_under_any_attribute_names():
    local = LALKA._replace(values=(*LALKA.values, Value("shelf", "A 1")))
    element = writer_for("rdf", POLISH).element(local)
    assert element == writer_for("rdf", DEFAULT_ATTRIBUTES).element(LALKA)
    assert etree.QName(etree.fromstring(element)).localname == "RDF"
    assert DEFAULT.apply(Item(Original("xml", element))).record.values == LALKA.values


@pytest.mark.parametrize("text", ["=SUM(A1)", "+1", "-2", "@cmd", "'=x"])
def test_cells_that_look_like_formulas_stay_text(text):
    record = Record((Value("title", text),), text)
    data = export("csv", [record])
    [_, row] = csv.reader(io.StringIO(data.decode("utf-8-sig")))
    assert row[:2] == ["'" + text] * 2
    assert records(data) == [record]


def test_json_has_attributes_by_name():
    record = LALKA._replace(values=LALKA.values[:1])
    assert record_as_dict(record, POLISH, "https://example.org/1") == {
        "id": "b1",
        "uri": "https://example.org/1",
        "attributes": {"Tytuł": [{"text": "The Doll", "lang": "en-GB", "normal": "Doll"}]},
    }
    assert json.loads(export("jsonl", [record]))["attributes"].keys() == {"title"}


@pytest.mark.parametrize("name", ["rdf", "turtle", "jsonld", "csv"])
def test_an_export_of_nothing_imports_as_nothing(name):
    assert records(export(name, [])) == []
