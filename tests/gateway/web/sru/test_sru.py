import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from gateway.server.http_server import serving
from gateway.store.stored import public_id
from tests.gateway.web.site.library import MARKUP, TADEUSZ
from tests.shared import XSD, xml_schema

SRU_1 = "http://www.loc.gov/zing/srw/"
SRU_2 = "http://docs.oasis-open.org/ns/search-ws/sruResponse"


def search(site, query, **parameters):
    """An SRU 1.2 response, checked against the schema where that is at hand."""
    parameters = {"version": "1.2", "operation": "searchRetrieve", "query": query, **parameters}
    response = site.get("/sru", query_string=parameters)
    assert response.status_code == 200
    root = etree.fromstring(response.data)
    if XSD.is_dir():
        xml_schema("sru/srw-types-1.2.xsd").assertValid(root)
    return root


def texts(root, name):
    return [each.text for each in root.iter(f"{{*}}{name}")]


def diagnostics(root):
    return [int(uri.removeprefix("info:srw/diagnostic/1/")) for uri in texts(root, "uri")]


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("lodz", 25),
        ("cql.allRecords = 1", 34),
        ('"sonety krymskie"', 1),
        ('"krymskie sonety"', 0),
        ('dc.title all "krymskie sonety"', 1),
        ('TITLE ANY "sonety tadeusz"', 3),
        ('dc.title adj "pan tad*"', 2),
        ("dc.title == sonety", 0),
        ('dc.title cql.exact "Sonety krymskie"', 1),
        ('dc.title <> "Sonety krymskie"', 33),
        ("dc.title = mickiewicz", 0),
        ("dc.creator =/relevant mick*", 3),
        (r"dc.creator = mick\*", 0),
        ("mickiewicz not tadeusz", 1),
        ("einstein or mickiewicz and sonety", 1),
        ("einstein or (mickiewicz and sonety)", 2),
        ("dc.date = 1905", 2),
        ("dc.date > 1922", 2),
        ("dc.date <= 1816-05-01", 2),
        ('dc.date within "1826 1834"', 3),
        ("bath.issn = 00033804", 1),
        ("local.abstract = wedding", 1),
        ("rec.collectionIdentifier = poetry", 2),
        (f"rec.identifier = {public_id('north', 'dream')}", 1),
        ('> x = "info:srw/cql-context-set/1/dc-v1.1" x.title = 樓夢', 1),
        ("and", 0),
    ],
)
def test_cql(site, query, count):
    root = search(site, query, maximumRecords=0)
    assert (texts(root, "numberOfRecords"), diagnostics(root)) == ([str(count)], [])


@pytest.mark.parametrize(
    ("query", "parameters", "number"),
    [
        ("a", {"version": "3.0"}, 5),
        ("a", {"startRecord": "0"}, 6),
        ("a", {"maximumRecords": "many"}, 6),
        ("", {}, 7),
        ("a", {"colour\0": "red"}, 8),
        ("pan tadeusz", {}, 10),
        ("a and", {}, 10),
        pytest.param("a" * 5000, {}, 12, id="long"),
        ("(a", {}, 13),
        ("a)", {}, 13),
        pytest.param("(" * 2000, {}, 13, id="deep"),
        ('"a', {}, 14),
        ("x.title = a", {}, 15),
        ("dc.colour = a", {}, 16),
        ("title near a", {}, 19),
        ("title =/stem a", {}, 20),
        ("title < a", {}, 22),
        ('title = ""', {}, 27),
        ("wom?n", {}, 28),
        ("^a", {}, 31),
        ("dc.date > soon", {}, 36),
        pytest.param("a or " * 200 + "a", {}, 38, id="wide"),
        ("a prox b", {}, 39),
        ("a and/x b", {}, 46),
        ("*ology", {}, 49),
        ("map", {"startRecord": "26"}, 61),
        ("map", {"startRecord": "9" * 18}, 61),
        ("a", {"recordSchema": "onix"}, 66),
        ("a", {"recordPacking": "zip"}, 71),
        ("a", {"recordXPath": "/"}, 72),
        ("a sortBy title date", {}, 84),
        ("a sortBy dc.creator", {}, 88),
        ("a sortBy title/descending", {}, 90),
        ("a", {"stylesheet": "x.xsl"}, 110),
    ],
)
def test_diagnostics(site, query, parameters, number):
    assert diagnostics(search(site, query, **parameters)) == [number]


def test_paging_in_sorted_order(site):
    titles, start = [], ["1"]
    while start:
        root = search(site, "map sortBy dc.date/sort.descending", startRecord=start[0])
        assert texts(root, "recordPosition")[0] == start[0]
        titles += texts(root, "title")
        start = texts(root, "nextRecordPosition")
    assert titles == [f"Map of Łódź, sheet {n}" for n in range(24, -1, -1)]
    assert texts(search(site, "map", sortKeys="dc.date,,1"), "title")[0] == titles[-1]


@pytest.mark.parametrize(
    ("schema", "xsd"), [("marcxml", "MARC21slim.xsd"), ("mods", "mods-3-8.xsd")]
)
def test_records_are_valid(site, schema, xsd):
    root = search(site, "cql.allRecords = 1", recordSchema=schema, maximumRecords=50)
    records = root.findall(".//{*}recordData/*")
    assert len(records) == 34
    for record in records:
        xml_schema(xsd).assertValid(record)


def test_a_record_packed_as_a_string(site):
    [packed] = texts(search(site, "alert", recordPacking="string"), "recordData")
    record = etree.fromstring(packed)
    assert record.tag == "{info:srw/schema/1/dc-schema}dc"
    assert texts(record, "title") == [MARKUP]


def test_version_2_needs_only_a_query_and_takes_a_post(site):
    form = {"query": "pan tadeusz", "queryType": "searchTerms", "httpAccept": "application/sru+xml"}
    response = site.post("/sru", data=form)
    root = etree.fromstring(response.data)
    assert response.mimetype == "application/sru+xml"
    assert root.tag == f"{{{SRU_2}}}searchRetrieveResponse"
    assert texts(root, "recordXMLEscaping") == ["xml", "xml"]
    assert site.post("/sru", data={"query": "a" * 100_000}).status_code == 413


def test_every_index_and_schema_that_explain_lists_works(site):
    root = etree.fromstring(site.get("/sru?operation=explain&version=1.2").data)
    assert root.tag == f"{{{SRU_1}}}explainResponse"
    assert texts(root, "host") + texts(root, "port") == ["localhost", "80"]
    indexes = [f"{name.get('set')}.{name.text}" for name in root.iter("{*}name")]
    assert {"dc.title", "local.abstract"} <= set(indexes)
    assert not diagnostics(search(site, " or ".join(f"{index} = 1905" for index in indexes)))
    for schema in root.iter("{*}schema"):
        found = search(site, "sonety", recordSchema=schema.get("identifier"))
        assert texts(found, "recordSchema") == [schema.get("identifier")]


def test_scan_is_refused_in_a_scan_response(site):
    root = etree.fromstring(site.get("/sru?operation=scan&version=1.2&scanClause=a").data)
    assert (root.tag, diagnostics(root)) == (f"{{{SRU_1}}}scanResponse", [4])


PIECES = [*'()"\\/=<>*?^ \0', "and", "not", "sortBy", "dc.date", "title", "any", "map", "0", "<>"]


@settings(max_examples=150)
@given(st.lists(st.sampled_from(PIECES) | st.text(max_size=3), max_size=7).map(" ".join))
def test_any_query_gets_a_valid_response(site, query):
    root = search(site, query, maximumRecords=1)
    assert not (diagnostics(root) and texts(root, "record"))


@pytest.mark.skipif(not shutil.which("yaz-client"), reason="yaz-client is not installed")
@pytest.mark.parametrize("dialect", ["get 1.2", "post 1.2", "get 2.0", "post 2.0"])
def test_yaz_client(library, dialect, tmp_path):
    with serving(library) as address:
        commands = [
            *(f"sru {dialect}", f"open {address}/sru", "querytype cql", "explain"),
            *("find dc.title=tadeusz", "schema dc", "show 1", "schema marcxml", "show 2"),
            *("find dc.colour=red", "quit"),
        ]
        script = "\n".join(commands).encode()
        run = subprocess.run("yaz-client", input=script, capture_output=True, cwd=tmp_path)
    output = run.stdout.decode()
    assert "<databaseInfo>" in output
    assert "Number of hits: 2" in output
    assert f"<dc:title>{TADEUSZ['title']}</dc:title>" in output
    assert 'tag="245"' in output
    assert "info:srw/diagnostic/1/16" in output


@pytest.mark.parametrize("schema", ["mods-v3.3", "mods-v3.7", "marcxml-v1.1", "dc-schema"])
def test_schemas_are_known_by_their_registered_identifiers(site, schema):
    root = search(site, "einstein", recordSchema=f"info:srw/schema/1/{schema}")
    assert (len(texts(root, "recordData")), diagnostics(root)) == (1, [])


def test_an_assigned_prefix_holds_in_the_sort_key(site):
    assigned = search(site, '> x="info:srw/cql-context-set/1/dc-v1.1" mickiewicz sortBy x.title')
    assert diagnostics(assigned) == []
    assert texts(assigned, "title") == texts(search(site, "mickiewicz sortBy dc.title"), "title")


def test_a_soap_request_is_answered_in_soap(site):
    soap = "http://schemas.xmlsoap.org/soap/envelope/"
    body = (
        f'<s:Envelope xmlns:s="{soap}"><s:Body><searchRetrieveRequest xmlns="{SRU_1}">'
        "<version>1.2</version><query>einstein</query></searchRetrieveRequest></s:Body></s:Envelope>"
    )
    root = etree.fromstring(site.post("/sru", data=body, content_type="text/xml").data)
    assert (root.tag, texts(root, "numberOfRecords")) == (f"{{{soap}}}Envelope", ["1"])
    broken = site.post("/sru", data=body[:-5], content_type="text/xml")
    assert diagnostics(etree.fromstring(broken.data)) == [4]
