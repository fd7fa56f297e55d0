"""The rule: a record is written for an aggregator, and is valid, or is refused with the cause."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from crosswalks import Crosswalk, read_items
from crosswalks.writers import WriteError, writer_for
from gateway.operations.verifying import verify
from gateway.quality.mojibake import garbled_at
from gateway.store.migrations.format_2 import format_sets
from gateway.store.sources import Source
from gateway.web import create_app
from schemas import ROLES, Record, Value
from tests.gateway.depositing import add
from tests.gateway.signing_in import admin, app, signed_in  # noqa: F401
from tests.gateway.stocking import item, on_both_databases, stock
from tests.provider.oai_client import OaiClient
from tests.shared import CORPUS, needs_corpus, xml_schema

SCHEMAS = {
    "edm": "edm/EDM.xsd",
    "oai_datacite": "datacite-kernel-4/metadata.xsd",
    "oai_openaire": "openaire/openaire.xsd",
}
WHOLE = {
    "title": "Tides",
    "creator": "Prus, Bolesław",
    "publisher": "North Press",
    "issued": "1994",
    "type": "article",
    "language": "pl",
    "identifier": "doi:10.1000/182",
    "rights": ["https://creativecommons.org/licenses/by-sa/4.0/deed.pl", "open access"],
}
[ENOUGH] = (each.record.values for each in [Crosswalk().apply(item("1", **WHOLE))])


def without(*roles):
    return {role: text for role, text in WHOLE.items() if role not in roles}


def assert_valid(prefix, values):
    element = writer_for(prefix).element(Record(values, "a b"), "https://example.org/record/1")
    xml_schema(SCHEMAS[prefix]).assertValid(etree.fromstring(element))
    return element.decode()


TEXTS = st.sampled_from(["a <b> & c", "http://x.org/a b%[1].pdf", "2020-13", "ISSN 0378-5955", "ż"])
VALUES = st.builds(
    Value,
    st.sampled_from(list(ROLES)),
    TEXTS,
    st.sampled_from([None, "pl"]),
    st.sampled_from([None, "DOI", "URI", "ISSN"]),
    st.none() | TEXTS,
    qualifier=st.sampled_from([None, "pages", "volume", "holding", "editor"]),
)


@pytest.mark.parametrize("prefix", SCHEMAS)
@given(more=st.lists(VALUES, max_size=8))
def test_whatever_else_a_record_holds_it_is_valid(prefix, more):
    assert_valid(prefix, (*more, *ENOUGH))


@needs_corpus
@pytest.mark.parametrize("prefix", SCHEMAS)
def test_real_records_are_valid_once_they_have_what_is_required(prefix):
    files = [path for path in sorted(CORPUS.glob("*/*.xml")) if path.stat().st_size < 40_000]
    outcomes = (Crosswalk().apply(next(iter(read_items(path)), item("1"))) for path in files[::3])
    records = [each.record for each in outcomes if each.status == "live"]
    written = [Record((*each.values, *ENOUGH)) for each in records]
    accepted = list(filter(writer_for(prefix).accepts, written))
    assert len(accepted) > 10
    for record in accepted:
        assert_valid(prefix, record.values)


def test_what_europeana_and_datacite_are_told():
    edm, datacite = (assert_valid(prefix, ENOUGH) for prefix in ("edm", "oai_datacite"))
    assert '<edm:rights rdf:resource="http://creativecommons.org/licenses/by-sa/4.0/"/>' in edm
    assert '<edm:isShownAt rdf:resource="https://doi.org/10.1000/182"/>' in edm
    assert "<edm:type>TEXT</edm:type>" in edm
    assert '<identifier identifierType="DOI">10.1000/182</identifier>' in datacite
    assert 'resourceTypeGeneral="JournalArticle"' in datacite
    with pytest.raises(WriteError, match="Europeana requires a language for a text"):
        writer_for("edm").write(Record(tuple(v for v in ENOUGH if v.attribute != "language")))


def listed(gateway, prefix):
    pages = OaiClient(create_app(gateway)).pages("ListRecords", metadataPrefix=prefix)
    return [etree.tostring(each).decode() for page in pages for each in page.all("record")]


@on_both_databases
def test_a_prefix_lists_the_records_that_qualify_and_withdraws_those_that_cease_to(gateway):
    gateway.store.sources.add(Source("town", title="Town library"))
    items = item("1", **WHOLE), item("2", **without("identifier")), item("3", title="Bare")
    ids = stock(gateway, *items, source="town")
    assert len(listed(gateway, "oai_datacite")) == 1
    first, second = listed(gateway, "edm")
    assert "<edm:dataProvider>Town library<" in first and 'status="deleted"' in second
    add(gateway, ids[1], "tides.pdf")
    stock(gateway, item("1", **without("rights", "publisher")), source="town")
    with_file, withdrawn = listed(gateway, "edm")
    assert "tides.pdf" in with_file and 'status="deleted"' in withdrawn
    assert ['status="deleted"' in each for each in listed(gateway, "oai_datacite")] == [True]


@on_both_databases
def test_an_upgraded_store_finds_its_qualifying_records_and_moves_no_datestamp(
    gateway, monkeypatch
):
    with monkeypatch.context() as as_released:
        as_released.setattr("gateway.catalogue.profiles.Qualifier.__call__", lambda *_: 1)
        stock(gateway, item("1", **WHOLE))
    before = gateway.store.changes.state().change
    monkeypatch.setattr(
        format_sets.op, "execute", lambda sql: gateway.store.database.execute_many(sql, [()])
    )
    format_sets.upgrade()
    assert len(listed(gateway, "edm")) == len(listed(gateway, "oai_datacite")) == 1
    assert (gateway.store.changes.state().change, verify(gateway).findings) == (before, [])


def test_the_report_and_an_export_name_what_is_refused(gateway, cli, admin):  # noqa: F811
    stock(gateway, item("1", **WHOLE), item("2", **without("identifier", "publisher")))
    result = cli("report", "--profile", "datacite", "--json")
    assert "would refuse 1 of 2" in result.stderr
    assert json.loads(result.stdout)["found"] == "Lacks a DOI; a publisher"
    exported = cli("export", "--to", "edm", status=3)
    assert "Europeana requires a link" in exported.stderr
    xml_schema(SCHEMAS["edm"]).assertValid(etree.fromstring(exported.stdout_bytes))
    page = admin.get("/admin/quality/local/aggregators").text
    assert "No DOI" in page and "would take: 2 of 2" in page
    assert "Tides" in admin.get("/admin/quality/local/records?figure=datacite:publisher").text


def test_wrong_code_pages_are_garbled_and_real_spellings_are_not():
    wrong = "JosÚ LuÝs MÚmoires K÷ln M³ller Espa±a Jos‚ Lu¡s K”ln JosŽ Ram¾n pÞre"  # noqa: RUF100
    right = "hÚdarás MacÓda ÚNICO PÚBLICO OpenÉdition Úvod col·lecció Þór „Lalka” ¡Hola 10÷2"
    assert [word for word in wrong.split() if garbled_at(word) is None] == []
    assert [word for word in right.split() if garbled_at(word) is not None] == []


@pytest.mark.parametrize("prefix", ["edm", "oai_datacite"])
def test_the_links_to_a_file_and_its_thumbnail_go_out(gateway, prefix):
    [key] = stock(gateway, item("1", **WHOLE))
    add(gateway, key, "tides.pdf")
    [record] = listed(gateway, prefix)
    assert f"{key}/editions/1/files/tides.pdf" in record and f"{key}/thumbnail" in record
    xml_schema(SCHEMAS[prefix]).assertValid(etree.fromstring(record).find("{*}metadata/*"))
