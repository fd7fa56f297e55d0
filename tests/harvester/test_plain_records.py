"""Cutting plain records out of a page must give what the XML parser alone would."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harvester import response
from harvester.plain_records import cut_plain_records
from schemas.namespaces import DC, OAI, OAI_DC, XSI
from schemas.xml_repair import XmlError
from tests.shared import CORPUS, needs_corpus

START = f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}">'.encode()
STARTS = [
    START,
    b"<oai_dc:dc >",
    f"<oai_dc:dc\n xmlns:xsi='{XSI}' xmlns:dc='urn:other' xsi:schemaLocation='a b'>".encode(),
    b'<oai_dc:dc xmlns:doc="urn:unused" xmlns="">',
    b'<oai_dc:dc undeclared:name="">',
    b'<oai_dc:dc name="a>',
    b"<oai_dc:dc />",
]
PLAIN = [b"Ulysses", b" ", b"\n", b"]", b"--", b"&amp;", b"&lt;", b"&gt;", "Żeromski".encode()]
UNUSUAL = [b"&", b"&#65;", b"&quot;", b"&nbsp;", b"<", b">", b"]]>", b"\r", b"\x0b", b"\xff"]
UNUSUAL += [b"\xef\xbf\xbf", b"<!-- -->", b"<i>x</i>", b"<![CDATA[x]]>", b"</record>"]
AROUND = [b"<!--%b-->", b"<![CDATA[%b]]>", b"<?note %b?>", b"<group>%b</group>", b"%b<!--"]
AROUND += [b"<record><header><identifier>x</identifier></header><metadata>%b</metadata></record>"]


def record(key=b"a", text=b"Emma", start=START, date=b"2020-01-01", sets=b"", lang=b""):
    return (
        b"<record><header><identifier>%b</identifier>\n<datestamp>%b</datestamp>%b</header>"
        b"<metadata>%b\n <dc:title%b>%b</dc:title></oai_dc:dc></metadata></record>\n"
    ) % (key, date, sets, start, lang, text)


def page(records, prologue=b""):
    start = f'<OAI-PMH xmlns="{OAI}" xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}">'.encode()
    end = b'<resumptionToken completeListSize="9">next</resumptionToken></ListRecords></OAI-PMH>'
    return b"%b%b<ListRecords>%b%b" % (prologue, start, b"".join(records), end)


def read(data):
    try:
        found = response.read_response(data, "ListRecords", "http://127.0.0.1/oai")
    except XmlError as error:
        return str(error)
    return found.items, found.token, found.size, found.error, found.repairs


def read_by_the_parser_alone(data):
    with patch.object(response, "cut_plain_records", return_value=None):
        return read(data)


def texts(pieces):
    return st.lists(st.sampled_from(pieces), max_size=3).map(b"".join)


plain_records = st.builds(
    record,
    st.sampled_from([b"oai:x:1", b"oai:x:2", b" padded ", b"a&amp;b", "żółw".encode()]),
    texts(PLAIN),
    st.sampled_from(STARTS[:4]),
    st.sampled_from([b"2020-01-01T10:00:00Z", b"20210311", b" 2020-01-01\n", b"soon"]),
    texts([b"<setSpec>a:b</setSpec>", b" <setSpec>?? c</setSpec>", b"<setSpec></setSpec>"]),
    st.sampled_from([b"", b' xml:lang="pl"', b' xml:lang=""']),
)
odd_records = st.builds(record, text=texts(PLAIN + UNUSUAL), start=st.sampled_from(STARTS))
wrapped_records = st.builds(bytes.__mod__, st.sampled_from(AROUND), plain_records)


@settings(max_examples=400)
@given(st.lists(st.one_of(plain_records, odd_records, wrapped_records), max_size=5))
def test_a_page_gives_what_the_parser_finds(records):
    data = page(records)
    assert read(data) == read_by_the_parser_alone(data)


def test_neighbours_are_cut_as_one_run_and_others_keep_their_places():
    deleted = b'<record><header status="deleted"><identifier>c</identifier></header></record>'
    data = page([record(b"a"), record(b"b"), deleted, record(b"d", b"&#65;"), record(b"e")])
    assert [len(run) for run in cut_plain_records(data).runs.values()] == [2, 1]
    assert [item.header.identifier for item in read(data)[0]] == list("abcde")


def test_a_document_type_is_left_to_the_parser():
    assert cut_plain_records(page([record()], b"<!DOCTYPE OAI-PMH>")) is None


@needs_corpus
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
def test_real_pages_give_the_same_either_way(line_end):
    files = (file.read_bytes() for file in sorted(CORPUS.rglob("*.xml")))
    pages = [data.replace(b"\n", line_end) for data in files if b"<ListRecords>" in data]
    assert any(map(cut_plain_records, pages)) or line_end != b"\n"
    assert list(map(read, pages)) == list(map(read_by_the_parser_alone, pages))
