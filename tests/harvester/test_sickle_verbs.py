"""The verbs that `Client` inherits, beside stock Sickle."""

import re
import socket
from dataclasses import replace
from datetime import date

import pytest
import requests
from sickle import Sickle, oaiexceptions
from sickle.iterator import OAIItemIterator, OAIResponseIterator
from sickle.models import Record
from sickle.response import OAIResponse

from harvester import BadResponse, Client, ProtocolError, Unreachable
from schemas.namespaces import OAI
from tests.harvester.conftest import QUICK
from tests.oai_server import answer, cut, envelope, error, identifier, reset, rewrite

DC = {"metadataPrefix": "oai_dc"}
CALLS = {
    "Identify": lambda c: [c.Identify()],
    "ListMetadataFormats": lambda c: c.ListMetadataFormats(),
    "ListSets": lambda c: c.ListSets(),
    "ListIdentifiers": lambda c: c.ListIdentifiers(**DC),
    "live headers": lambda c: c.ListIdentifiers(ignore_deleted=True, **DC),
    "ListRecords": lambda c: c.ListRecords(**DC),
    "live records": lambda c: c.ListRecords(True, **DC),
    "MARC": lambda c: c.ListRecords(metadataPrefix="marc21", set="a"),
    "None and a date": lambda c: c.ListRecords(set=None, **DC, **{"from": date(2024, 1, 2)}),
    "GetRecord": lambda c: [c.GetRecord(identifier=identifier(2), **DC)],
    "a tombstone": lambda c: [c.GetRecord(identifier=identifier(4), **DC)],
}


def changed(change):
    return lambda right: replace(right, body=change(right.body))


@pytest.fixture
def client(server):
    server.set_names = {"a": "Żółć & co", "b": "B"}
    server.put(2, "Zażółć gęślą jaźń", sets=("a", "b"), about="<about><x xmlns='urn:x'/></about>")
    server.delete(4)
    with Client(server.url, limits=QUICK) as client:
        yield client


def fields(item):
    public = {k: v for k, v in vars(item).items() if k[0] != "_" and k not in ("xml", "header")}
    return type(item), repr(item), public, fields(item.header) if hasattr(item, "header") else None


@pytest.mark.parametrize("indented", [False, True])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_sound_server_gives_what_sickle_gives(server, client, call, indented):
    if indented:
        indent = changed(lambda body: re.sub(rb">(?=<[^/])", b">\n  ", body))
        server.fault(indent, verb=None, times=None)
    theirs = [(fields(item), item.raw) for item in call(Sickle(server.url))]
    asked, server.requests = server.requests, []
    assert [(fields(item), item.raw) for item in call(client)] == theirs != []
    assert server.requests[0] == asked[0] and len(server.requests) == len(asked)


FAULTS = {
    "no namespace": rewrite(f' xmlns="{OAI}"'.encode(), b""),
    "wrong namespace": rewrite(f'"{OAI}"'.encode(), f'"{OAI[:-1]}"'.encode()),
    "junk before": changed(lambda body: b"Warning: line 3<br>\n" + body),
    "control character": rewrite(b"Title", b"Ti\x0btle"),
    "bare ampersand": rewrite(b"&amp;", b"&"),
    "UTF-16": changed(lambda body: body.decode().encode("utf-16")),
    "padded token": rewrite(b"</resumptionToken>", b"\n </resumptionToken>"),
    "padded identifier": rewrite(b"<identifier>", b"<identifier>\n "),
    "capital status": rewrite(b'"deleted"', b'"Deleted"'),
    "comment": rewrite(b"<metadata>", b"<metadata><!-- cached -->"),
    "MARC in the envelope's namespace": changed(
        lambda body: re.sub(rb'<record xmlns="[^"]*"', b"<record", body)
    ),
    "escaped metadata": changed(
        lambda body: re.sub(rb"(<metadata>)(.*?)(</metadata>)", rb"\1<![CDATA[\2]]>\3", body)
    ),
}


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_a_faulty_server_gives_what_sickle_gets_from_a_sound_one(server, client, fault):
    def everything(client):
        found = [fields(item) for call in CALLS.values() for item in call(client)]
        return repr(found).replace("Ti tle", "Title")

    theirs = everything(Sickle(server.url))
    server.fault(fault, verb=None, times=None)
    assert everything(client) == theirs


@pytest.mark.parametrize("fault", [cut, reset, answer(b"busy", 503), answer(b"<html>")])
def test_a_page_is_retried(server, client, fault):
    server.fault(fault, page=2)
    assert [record.header.identifier for record in client.ListRecords(**DC)] == list(server.entries)
    assert client.retries == 1


@pytest.mark.parametrize("title", ["", "<a><b></a></c>"])
def test_an_unreadable_record_is_accounted_for(server, client, caplog, title):
    server.put(5, title)
    records = client.ListRecords(**DC)
    assert len(list(records)) == 9
    assert [item.header.identifier for item in records.unreadable] == [identifier(5)]
    assert identifier(5) in caplog.text
    with pytest.raises(BadResponse, match="GetRecord with no record"):
        client.GetRecord(identifier=identifier(5), **DC)


def test_a_deletion_survives_its_broken_record(server, client):
    server.put(5, deleted=True, about="<about><a><b></a></c></about>")
    deleted = [record.header.identifier for record in client.ListRecords(**DC) if record.deleted]
    assert deleted == [identifier(4), identifier(5)]


@pytest.mark.parametrize(
    "code",
    "badArgument badResumptionToken badVerb cannotDisseminateFormat idDoesNotExist "  # noqa: SIM905
    "noMetadataFormats noRecordsMatch noSetHierarchy unheardOf".split(),
)
def test_a_protocol_error_is_sickles_and_ours(server, client, code):
    server.fault(error(code), times=None)
    with pytest.raises(Exception, match="No") as theirs:
        Sickle(server.url).ListRecords(**DC)
    assert theirs.type.__module__ == oaiexceptions.__name__
    with pytest.raises(theirs.type, match=code) as ours:
        client.ListRecords(**DC)
    assert isinstance(ours.value, ProtocolError) and ours.value.code == code


def test_http_errors_are_those_of_requests_and_ours(server, client):
    server.fault(answer(b"No", 403))
    with pytest.raises(requests.HTTPError, match="refuses us") as refused:
        client.ListRecords(**DC)
    assert isinstance(refused.value, BadResponse) and refused.value.response.status_code == 403
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}/oai"
        with Client(url, limits=QUICK) as other, pytest.raises(requests.ConnectionError) as failed:
            other.Identify()
    assert isinstance(failed.value, Unreachable) and url in str(failed.value)


def test_a_list_that_never_ends_raises(server, client):
    sets = "<set><setSpec>a</setSpec><setName>A</setName></set><resumptionToken>t</resumptionToken>"
    server.fault(answer(envelope(f"<ListSets>{sets}</ListSets>")), verb="ListSets", times=None)
    with pytest.raises(BadResponse, match="never ends"):
        list(client.ListSets())
    by_page = Client(server.url, iterator=OAIResponseIterator)
    with by_page, pytest.raises(BadResponse, match="never ends"):
        list(zip(range(50), by_page.ListSets(), strict=False))


def test_a_list_is_resumed_from_its_token(server, client):
    token = client.ListRecords(**DC).resumption_token
    assert token.complete_list_size == "10"
    assert client.ListRecords(resumptionToken=token.token).next().header.identifier == identifier(4)


def test_sickles_options(server):
    class Titled(Record):
        def get_metadata(self):
            return self.xml.findtext(".//{*}title")

    server.only_post = True
    with Client(server.url, http_method="POST", class_mapping={"GetRecord": Titled}) as client:
        assert client.GetRecord(identifier=identifier(1), **DC).metadata == "Title 1"
        client.class_mapping["ListRecords"] = Titled
        client.iterator = OAIItemIterator
        assert [each.metadata for each in client.ListRecords(**DC)] == list(server.live().values())
    assert Sickle(server.url).class_mapping["ListRecords"] is Record
    with Client(server.url, iterator=OAIResponseIterator) as client:
        pages = list(client.ListRecords(**DC))
    assert [len(page.xml.findall(f".//{{{OAI}}}record")) for page in pages] == [3, 3, 3, 1]
    assert isinstance(pages[0], OAIResponse) and pages[0].raw == pages[0].http_response.text


def test_harvest_keeps_our_own_fields(client):
    page = client.harvest(verb="ListRecords", **DC)
    assert (len(page.items), page.size, page.error, page.repairs) == (3, 10, None, ())
    assert page.token and page.date and page.params == {"verb": "ListRecords", **DC}
