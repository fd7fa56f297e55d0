import random
import re

import pytest

from crosswalks import Crosswalk, coverage
from crosswalks.meaning import links_of
from crosswalks.privacy import BUILT_IN, cut
from tests.crosswalks.formats.described import check, described
from tests.crosswalks.formats.xml.dialects import samples
from tests.crosswalks.importing import items, outcomes, records, titles
from tests.oai_server import envelope

THESIS = {
    "genre": "doctoral-thesis",
    "title": "Tides",
    "creator": "Lee, Ann",
    "thesis_advisor": "Ek, Bo",
    "degree_granting_institution": "Town University",
}
PREPRINT = {
    "genre": "preprint",
    "creator": ["Balázs, C.", "van Lee, A., Jr.", "the Sea Collaboration"],
    "issued": "2007-04-02",
    "modified": "2007-07-24",
    "subject": ["hep-ph", "cs.DL"],
}
PICA = samples.ARTICLE | {
    "title": "Die Gezeiten : eine Studie",
    "creator": "Lee, Ann von",
    "editor": "Ek, Bo",
    "issued": "2001",
    "isPartOf": "Sea journal",
}
PPXML = re.sub("(?<=>)(<tag.*</tag>)", r"<global>\1</global>", re.sub(
    " (tag|code)=", " id=", samples.PICA.replace("datafield", "tag").replace("subfield", "subf")
)).replace("info:srw/schema/5/picaXML-v1.0", "http://www.oclcpica.org/xmlns/ppxml-1.0")  # fmt: skip
CASES = {
    "jats": (samples.JATS, "doi:10.1000/x1", samples.ARTICLE),
    "crossref": (samples.CROSSREF, "doi:10.1000/x1", samples.ARTICLE),
    "doaj": (samples.DOAJ, "doi:10.1000/x1", samples.ARTICLE),
    "pica": (samples.PICA, "12345X", PICA),
    "pica-bare": (re.sub(' xmlns="[^"]*"', "", samples.PICA), "12345X", PICA),
    "ppxml": (PPXML, "12345X", PICA),
    "arxiv": (samples.ARXIV, "oai:arXiv.org:0704.0001", PREPRINT),
    "arxiv-raw": (samples.ARXIV_RAW, "oai:arXiv.org:0704.0001", PREPRINT),
    "etdms": (samples.ETDMS, None, THESIS | {"degree": "Ph.D."}),
    "xmetadiss": (samples.XMETADISS, "urn:nbn:de:1-2", THESIS | {"alternative": "Seas"}),
    "ese": (samples.ESE, None, {"title": "Harbour", "holding": "Town Museum"}),
    "ese-in-dc": (
        samples.ESE.replace("<record", "<dc:dc").replace("</record", "</dc:dc"),
        None,
        {"holding": "Town Museum"},
    ),
    "lido": (
        samples.LIDO,
        "m-1",
        {"title": "Hafen", "alternative": "Boote", "creator": "Lee, Ann", "created": "1901/1903"}
        | {"identifier": "K 15", "thumbnail": "https://example.org/small", "Erwerb": "Ek, Bo"},
    ),
    "ead3": (
        samples.EAD3,
        "ead:MS%201",
        {"title": "Lee papers", "creator": "Lee, Ann", "date": "1901/1950", "genre": "collection"},
    ),
}


def harvested(payload):
    header = "<header><identifier>oai:x:1</identifier></header>"
    record = f"<record>{header}<metadata>{payload}</metadata></record>"
    return envelope(f"<ListRecords>{record}</ListRecords>")


@pytest.mark.parametrize("name", CASES)
def test_a_record_is_the_same_in_a_file_and_in_a_response(name):
    text, key, expected = CASES[name]
    alone = check(text, key=key, **expected)
    assert check(harvested(text), key="oai:x:1").values == alone.values
    assert len(records(f"<export>{text}{text}</export>")) == 2


@pytest.mark.parametrize("name", CASES)
def test_a_record_with_parts_missing_never_trips_the_reader(name):
    text, chance = CASES[name][0], random.Random(3)
    for _ in range(12):
        damaged = text
        for _ in range(chance.randrange(1, 8)):
            inner = list(re.finditer(r"<([\w:-]+)[^<>]*>[^<]*</\1>", damaged))
            cut = chance.choice(inner[1:] or inner)
            damaged = damaged[: cut.start()] + damaged[cut.end() :] if len(inner) > 2 else damaged
        assert not [o.reason for o in outcomes(harvested(damaged)) if "not be read" in o.reason]


@pytest.mark.parametrize(
    ("text", "purposes"),
    [
        (samples.ESE, {"large": "object", "small": "thumbnail"}),
        (samples.XMETADISS, {"1": "landing-page", "1.pdf": "object"}),
        (samples.PICA, {"cover": "related"}),
    ],
)
def test_links_say_what_they_are_for(text, purposes):
    links = [each for each in links_of(records(text)[0]) if "example.org" in each.url]
    assert {each.url.rpartition("/")[2]: each.purpose for each in links} == purposes


def test_pica_files_titles_from_the_mark_and_skips_authorities():
    assert records(samples.PICA)[0].values[0].normal == "Gezeiten : eine Studie"
    assert outcomes(samples.PICA.replace("Asu", "Tp1"))[0].reason == "a PICA authority record"


def test_a_record_that_only_begins_like_doaj_is_not_taken_for_it():
    dc = 'xmlns:dc="http://purl.org/dc/elements/1.1/"'
    text = f"<record {dc}><dc:language>en</dc:language><dc:title>Tides</dc:title></record>"
    assert [each.mapping for each in outcomes(text)] == ["dc"]


def test_a_deposit_gives_each_work_with_its_host():
    second = samples.CROSSREF_WORK.replace("x1", "x2")
    text = f"""<doi_batch><head><depositor>Ann</depositor></head><body><journal><journal_metadata>
    <full_title>Sea journal</full_title></journal_metadata>{samples.CROSSREF_WORK}{second}</journal>
    <book book_type="edited_book"><book_metadata><titles><title>Seas</title></titles>
    <publication_date><year>1994</year></publication_date><doi_data><doi>10.1000/b</doi></doi_data>
    </book_metadata><content_item component_type="chapter"><titles><title>Sky</title></titles>
    <doi_data><doi>10.1000/c</doi></doi_data></content_item></book></body></doi_batch>"""
    found = map(described, records(text))
    assert [(d["key"][12:], d["genre"], d.get("isPartOf"), d.get("issued")) for d in found] == [
        ("x1", "article", ["Sea journal"], None),
        ("x2", "article", ["Sea journal"], None),
        ("b", "book", None, ["1994"]),
        ("c", "chapter", ["Seas"], ["1994"]),
    ]


def test_a_doi_that_was_not_found_is_skipped():
    text = "<doi_records><doi_record><crossref><error>10.1/x</error></crossref></doi_record>"
    assert [each.status for each in outcomes(text + "</doi_records>")] == ["skipped"]


def live(text):
    return [each.record for each in outcomes(text) if each.status == "live"]


def test_a_finding_aid_gives_each_unit_with_its_parent():
    units = live(samples.EAD)
    keys = [unit.identifier for unit in units]
    parents = [keys.index(v.uri) for u in units for v in u.values if v.attribute == "isPartOf"]
    assert titles(samples.EAD) == ["Lee papers", "Letters", "1902", "Letters", "Loose", "Loose"]
    assert (parents, len(set(keys))) == ([0, 1, 0, 3, 3], 6)
    top, _, folder, *_ = map(described, units)
    assert (top["description"], top["subject"]) == (["Letters to Ek, and more."], ["Tides"])
    assert [v.normal for v in units[0].values if v.attribute == "date"] == ["1901/1950"]
    assert folder["holding"] == ["Town Archive", "Box 3, Folder 1"]


def test_what_is_internal_is_kept_for_staff_alone():
    originals = [item.original for item in items(samples.EAD)]
    assert b"Secret price" in originals[0].data
    assert not [each for each in originals if b"Secret" in cut(each, BUILT_IN).data]
    found = outcomes(samples.EAD)
    assert [each.status for each in found[-2:]] == ["skipped", "skipped"]
    assert "Secret" not in repr([each.record.values for each in found])


def test_a_component_quotes_nothing_internal_of_its_parent():
    for marked in ("<did {}><unittitle>", "<did><unittitle {}>"):
        start = marked.format('audience="internal"')
        _, component = items(
            f'<ead><archdesc>{start}Secret</unittitle><repository audience="internal">Secret'
            "</repository></did><dsc><c><did><unittitle>A</unittitle></did></c></dsc></archdesc></ead>"
        )
        assert b"Secret" not in component.original.data


def test_adding_a_unit_moves_no_key():
    added = samples.EAD.replace("<c02>", "<c02><did><unittitle>New</unittitle></did></c02><c02>", 1)
    before, after = ({u.identifier: u.values for u in live(t)} for t in (samples.EAD, added))
    assert before.items() < after.items()


@pytest.mark.parametrize("name", CASES)
def test_text_that_no_rule_knows_is_listed_as_unread(name):
    added = '<datafield tag="099Z"><subfield code="a">Unheard of</subfield></datafield>'
    text = re.sub(
        r"(</[\w:]+>)(</l:lidoWrap>|</ead>|</journal>.*)?$",
        rf"{added}\g<0>",
        CASES[name][0],
        count=1,
        flags=re.DOTALL,
    )
    unread = coverage(Crosswalk(), items(text)).unread
    assert "Unheard of" in [example for field in unread for example in field.examples]
