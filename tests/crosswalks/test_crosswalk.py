import pickle

import pytest

from crosswalks import Crosswalk
from schemas import Header, Item, Original
from schemas.namespaces import DC
from tests.crosswalks.mapping.samples import crosswalk, mrk, texts, xml

TITLES = crosswalk("role = 'title', from = 'a'", head="syntax = 'xml'\nidentifier = ['no', 'id']")


def test_the_header_overrules_the_identifier_in_the_metadata():
    item = xml("<a>One</a><id> 7 </id>")
    assert TITLES.apply(item).record.identifier == "7"
    assert TITLES.apply(item._replace(header=Header("oai:x:1"))).record.identifier == "oai:x:1"


def test_a_record_with_no_title_goes_in():
    outcome = Crosswalk().apply(mrk("100 1\\$aPrus, Bolesław"))
    assert (outcome.status, texts(outcome, "creator")) == ("live", ["Prus, Bolesław"])


@pytest.mark.parametrize(
    ("item", "status", "reason"),
    [
        (Item(None, header=Header("x", deleted=True)), "deleted", ""),
        (mrk("001 x", leader="00000dam a2200000 a 4500"), "deleted", ""),
        (mrk("001 x", "852 \\\\$aA", leader="00000ny  a2200000 a 4500"), "skipped", "holdings"),
        (Item(None, header=Header("x")), "quarantined", "no metadata"),
        (Item(Original("xml", b"<a"), problem="cut off"), "quarantined", "cut off"),
        (Item(Original("punched-card", b"")), "quarantined", "'punched-card' cannot be read"),
        (xml("<a>One</a>"), "quarantined", "no mapping for <book>. To draft one"),
    ],
)
def test_every_item_has_an_outcome(item, status, reason):
    outcome = Crosswalk().apply(item)
    assert (outcome.status, outcome.record.values) == (status, ())
    assert reason in outcome.reason


def test_a_record_with_no_values_says_how_to_start_a_mapping():
    outcome = TITLES.apply(xml("<id>7</id>"))
    assert (outcome.status, outcome.record.identifier) == ("quarantined", "7")
    assert "gateway mapping start" in outcome.reason


def test_repairs_of_the_reader_and_the_parser_are_both_kept():
    outcome = TITLES.apply(xml("<a>O\x0bne</a>")._replace(repairs=("earlier",)))
    assert outcome.repairs == ("earlier", "control-character")


def test_a_mapping_is_applied_only_to_the_records_that_it_is_meant_for():
    marc21 = mrk("008 " + "0" * 40, "245 10$aLalka")
    unimarc = mrk(
        "100 \\\\$a19900101d1890    u  y0poly50      ba",
        "200 1\\$aLalka",
        leader="00000nam0 2200000   450 ",
    )
    ours = crosswalk(head="extends = 'marc21'")
    assert [ours.apply(each).mapping for each in (marc21, unimarc)] == ["ours", "unimarc"]
    assert TITLES.apply(marc21).mapping == "marc21"
    assert Crosswalk(mapping="marc21").apply(unimarc).mapping == "marc21"


def test_changes_to_dublin_core_reach_its_dialects():
    namespaces = f'xmlns="http://worldcat.org/xmlschemas/qdc-1.0/" xmlns:dc="{DC}"'
    data = f"<qualifieddc {namespaces}><dc:title>Lalka</dc:title></qualifieddc>"
    item = Item(Original("xml", data.encode()))
    assert Crosswalk().apply(item).mapping == "contentdm"
    assert crosswalk(head="extends = 'dc'").apply(item).mapping == "ours"


def test_a_crosswalk_can_be_sent_to_another_process():
    item = xml("<a>One</a>")
    assert pickle.loads(pickle.dumps(TITLES)).apply(item) == TITLES.apply(item)
