import re
from dataclasses import replace

import pytest

from harvester import Client, protocol_faults, survey
from harvester.response import read_response
from tests.harvester.conftest import QUICK, harvest
from tests.oai_server import answer, error, identifier, rewrite
from tests.shared import CORPUS, manifest

ENVELOPE_TAG = (
    rb"<(/?)(?=OAI-PMH|resp|request|List|record|header|identifier|datestamp|metadata|resum)"
)


def undated(item):
    return item._replace(header=item.header._replace(response_date=None))


def test_a_repair_touches_only_its_own_record(server):
    server.put(2, "Q &amp; A <![CDATA[&amp;]]>")
    sound = harvest(server).items[1]
    server.put(1, "One\x0btwo")
    run = harvest(server)
    assert (run.titles[identifier(1)], run.items[0].repairs) == ("One two", ("control-character",))
    assert (undated(run.items[1]), run.status) == (undated(sound), "complete")


@pytest.mark.parametrize(
    ("title", "mended"),
    [("caf&eacute;", "café"), ("R&D", "R&D"), ("<x:i>Emma</x:i>", "Emma"), ("1 < 2", "1 < 2")],
)
def test_bad_xml_in_a_record_is_repaired(server, title, mended):
    server.put(5, title)
    run = harvest(server)
    assert run.titles == {**server.live(), identifier(5): mended}
    assert [bool(item.repairs) for item in run.items].count(True) == 1


@pytest.mark.parametrize("prefix", ["oai_dc", "marc21"])
@pytest.mark.parametrize(
    "title", ["<unclosed>Open", "</unopened>", "<![CDATA[Open", "<!-- Open", ""]
)
@pytest.mark.parametrize("number", [5, 6])
def test_a_record_beyond_repair_costs_only_itself(server, prefix, title, number):
    server.put(number, title)
    run = harvest(server, prefix=prefix)
    assert (run.status, len(run.items)) == ("complete", 10)
    assert [item.header.identifier for item in run.items if item.problem or item.repairs] == [
        identifier(number)
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda body: b"<br />\n<b>Warning</b>: in oai.php<br />\n" + body + b"<!-- 1 s -->\0",
        lambda body: b"\xef\xbb\xbf\n\n" + body,
        lambda body: body.replace(b"</record>", b"</record><br><b>Notice</b>: x"),
        lambda body: body.replace(b">here<", b">http://a/?b=1&c=2<"),
        lambda body: body.decode().encode("latin-1"),
        lambda body: body.decode().encode("utf-16"),
        lambda body: body.replace(b"UTF-8", b"ISO-8859-1"),
        lambda body: re.sub(rb' xmlns="[^"]*"', b"", body),
        lambda body: re.sub(ENVELOPE_TAG, rb"<\1oai:", body).replace(b"xmlns=", b"xmlns:oai="),
        lambda body: re.sub(ENVELOPE_TAG, rb"<\1oai:", body),
    ],
)
def test_an_odd_envelope_gives_the_same_originals(server, change):
    server.put(2, "Les Misérables")
    clean = harvest(server)
    server.fault(lambda right: replace(right, body=change(right.body)), times=None)
    run = harvest(server)
    assert run.status == "complete"
    assert [undated(item)[:3] for item in run.items] == [undated(item)[:3] for item in clean.items]


def test_a_record_with_no_end_tag_does_not_swallow_the_token(server):
    server.fault(rewrite(b"</record><resumptionToken", b"<resumptionToken"), page=1)
    run = harvest(server)
    assert (run.status, len(run.titles)) == ("complete", 9)


def test_illegal_headers_are_made_legal(server):
    server.put(1, sets=("??",))
    server.entries[identifier(1)].datestamp = "20210311"
    assert harvest(server).items[0].header[1:3] == ("2021-03-11", ("~3F~3F",))


@pytest.mark.parametrize(
    "row",
    [row for row in manifest() if "ListRecords;" in row["quirk"] + ";" and row["records"]],
    ids=lambda row: next(iter(row.values())),
)
def test_real_responses_give_every_record(row):
    data = (CORPUS / next(iter(row.values()))).read_bytes()
    items = read_response(data, "ListRecords", "http://example.org/oai").items
    deleted = sum(item.header.deleted for item in items)
    assert (len(items) - deleted, deleted) == (int(row["records"]), int(row["deleted"] or 0))
    assert not any(item.problem for item in items)


def faults_of(server):
    sample = harvest(server).items
    with Client(server.url, limits=QUICK) as client:
        return protocol_faults(client, survey(client), "oai_dc", sample)


def test_a_sound_repository_has_no_protocol_faults(server):
    assert faults_of(server) == []


def test_protocol_faults_are_named(server):
    server.put(1, "A\x0bB", sets=("unlisted",))
    server.obeys_dates = False
    server.set_names = {"??": "Odd"}
    server.fault(error("idDoesNotExist"), verb="GetRecord")
    server.fault(answer(status=404), verb="ListMetadataFormats")
    report = "\n".join(faults_of(server))
    for expected in (
        "ListMetadataFormats fails",
        "setSpecs are illegal",
        "1 of 10 records need the repair control-character",
        "in a set that ListSets does not give",
        "GetRecord does not know",
        "from argument is ignored",
    ):
        assert expected in report
