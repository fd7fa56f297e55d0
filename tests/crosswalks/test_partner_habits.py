"""Habits of particular systems and cataloguers, each of which would cost a value."""

import io

import pytest

from crosswalks import coverage
from crosswalks.formats.citations.citation import cite
from crosswalks.formats.xml import dividing
from crosswalks.meaning import links_of
from gateway.ingest.converting import convert_files
from gateway.ingest.importing import Inputs
from schemas import DEFAULT_ATTRIBUTES
from tests.crosswalks.importing import DEFAULT, items, problems, records, texts, titles

EAD = (
    "<ead><eadheader><eadid>template</eadid></eadheader><archdesc><did><unittitle>Papers"
    "</unittitle><unitid>{}</unitid></did><dsc>{}</dsc></archdesc></ead>"
)
UNIT = '<c id="c{}"><did><unittitle>Letters</unittitle></did><odd><p>{}</p></odd></c>'
MEBIBYTE = "x" * 2**20


def test_finding_aids_that_share_an_eadid_share_no_key():
    both = [each for n in ("MS 1", "MS 2") for each in records(EAD.format(n, UNIT.format(1, "")))]
    assert len({each.identifier for each in both}) == 4


def test_a_finding_aid_may_be_larger_than_a_record(monkeypatch):
    large = EAD.format("MS 1", "".join(UNIT.format(n, MEBIBYTE) for n in range(18)))
    assert [item.problem for item in items(large)] == [None] * 19
    monkeypatch.setattr(dividing, "MAX_DIVIDED_BYTES", 17 * 2**20)
    assert [why for _, why in problems(large)] == ["the record is over the limit of 17 MiB"]


def test_a_unit_may_not_be_larger_than_a_record():
    units = UNIT.format(1, "</p><p>".join([MEBIBYTE] * 17)) + UNIT.format(2, "")
    found = [item.problem for item in items(EAD.format("MS 1", units))]
    assert found == [None, "the record is over the limit of 16 MiB", None]


def test_an_attribute_with_text_of_its_own_is_accounted_for():
    data = (
        '<mods xmlns="http://www.loc.gov/mods/v3" xmlns:xlink="http://www.w3.org/1999/xlink">'
        '<titleInfo><title>Tides</title></titleInfo><note type="source note" '
        'displayLabel="Gift of Ann Lee" xlink:title="Deed">1950</note></mods>'
    )
    unread = {each.name for each in coverage(DEFAULT, items(data)).unread}
    assert unread == {"note/@displayLabel", "note/@title"}


@pytest.mark.parametrize(
    ("statement", "authors", "editors"),
    [
        ("edited by Ann Lee.", (), ("Lee, Ann",)),
        ("Ann Lee.", ("Lee, Ann",), ()),
        ("Ann Lee ; edited by Bo Bay.", ("Lee, Ann",), ()),
    ],
)
def test_the_statement_of_responsibility_tells_editors(statement, authors, editors):
    (record,) = records(
        f"=LDR  00000nam a2200000 a 4500\n=245  00$aTides /$c{statement}\n=700  1\\$aLee, Ann.\n"
    )
    citation = cite(record, DEFAULT_ATTRIBUTES)
    assert (citation.authors, citation.editors) == (authors, editors)


@pytest.mark.parametrize(
    ("kind", "host", "second", "title"),
    [
        ("JOUR", "JF", "a history", "Tides: a history"),
        ("CHAP", "BT", "a history", "Tides: a history"),
        ("JOUR", "JF", "Sea", "Tides"),
    ],
)
def test_a_subtitle_in_ris_is_not_the_host(kind, host, second, title):
    (record,) = records(
        f"TY  - {kind}\nT1  - Tides\nT2  - {second}\nPY  - 2001\nY1  - 2001\nM3  - Article\n"
        f"{host}  - Sea\nER  - \n"
    )
    assert (texts(record, "title"), texts(record, "isPartOf")) == ([title], ["Sea"])


def test_a_subscript_from_scopus_loses_its_tags():
    assert titles("Title,Source title,EID\nCO<inf>2</inf> at sea,Sea,2-s2.0-1\n") == ["CO₂ at sea"]


def test_goodreads_does_not_make_junior_a_surname():
    (record,) = records('Title,Author l-f\nTides,"Jr., Al B. Lee"\n')
    assert texts(record, "creator")[0].startswith("Lee, Al B., Jr")


def test_a_table_of_contents_in_pica_is_known_for_one():
    (record,) = records(
        '<record xmlns="info:srw/schema/5/picaXML-v1.0"><datafield tag="009Q">'
        '<subfield code="y">Inhaltsverzeichnis</subfield>'
        '<subfield code="a">https://example.org/1.pdf</subfield></datafield></record>'
    )
    assert links_of(record) == [("https://example.org/1.pdf", "contents")]


def test_a_conversion_keeps_the_doi_that_only_the_header_has():
    data = (
        '<record xmlns="http://www.openarchives.org/OAI/2.0/"><header><identifier>doi:10.1234/a'
        '</identifier></header><metadata><dc xmlns="http://www.openarchives.org/OAI/2.0/oai_dc/">'
        '<title xmlns="http://purl.org/dc/elements/1.1/">Tides</title></dc></metadata></record>'
    )
    convert_files(Inputs([io.BytesIO(data.encode())], name="file"), "ris", output := io.BytesIO())
    assert b"DO  - 10.1234/a" in output.getvalue()


def test_contentdm_names_a_refinement_after_its_element():
    (record,) = records("Title\tCoverage-Spatial\tRelation-Is Part Of\nTides\tAfrica\tMaps\n")
    assert (texts(record, "spatial"), texts(record, "isPartOf")) == (["Africa"], ["Maps"])
