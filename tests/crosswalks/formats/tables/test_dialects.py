"""The exports of particular systems, and cells that a spreadsheet program has changed."""

import pytest

from crosswalks import coverage
from crosswalks.meaning import Holding, genre_of, holdings_of
from tests.crosswalks.importing import DEFAULT, items, outcomes, records, texts


def one(*rows):
    (record,) = records("\n".join(rows) + "\n")
    return record


def detail(record, qualifier):
    return [value.text for value in record.values if value.qualifier == qualifier]


def test_kbart():
    notes = []
    data = (
        "publication_title\tprint_identifier\tonline_identifier\tdate_first_issue_online\t"
        "title_url\tcoverage_depth\tpublisher_name\tpublication_type\taccess_type\n"
        "Sea journal\t00280836\t\t1990-01-01\thttps://example.org/j\tfulltext\tNorth\tserial\tF\n"
    )
    (record,) = records(data, notify=notes.append)
    assert (texts(record, "title"), texts(record, "isPartOf")) == (["Sea journal"], [])
    assert [v.normal for v in record.values if v.scheme == "ISSN"] == ["0028-0836"]
    assert (genre_of(record).name, texts(record, "accessRights")) == ("journal", ["Open access"])
    assert notes == []


def test_contentdm_keeps_the_collections_own_date_created():
    record = one(
        "Title\tDate Created\tDate created\tDate modified\tCONTENTdm number",
        "Tides\t1907\t2015-03-02\t2016-01-01\t4",
    )
    assert (texts(record, "created"), texts(record, "modified")) == (["1907"], [])


def test_zotero():
    record = one(
        "Key,Item Type,Publication Year,Author,Title,Publication Title,ISSN,Date,Date Added,Notes",
        'AB12,journalArticle,2001,"Lee, Ann; Ek, Bo",Tides,Sea,0028-0836,2001-05,2020-01-01,mine',
    )
    assert texts(record, "creator") == ["Lee, Ann", "Ek, Bo"]
    assert (texts(record, "issued"), texts(record, "description")) == (["2001-05"], [])
    assert (texts(record, "isPartOf"), genre_of(record).name) == (["Sea", "0028-0836"], "article")


@pytest.mark.parametrize(
    "authors", ["Lee A., van Ek B.-J.", "Lee A.; van Ek B.-J.", "Lee, A., van Ek, B.-J."]
)
def test_scopus(authors):
    record = one(
        "Authors,Title,Year,Source title,Page start,Page end,Abstract,Source,EID",
        f'"{authors}",Tides,2001,Sea,3,9,[No abstract available],Scopus,2-s2.0-1',
    )
    assert texts(record, "creator") == ["Lee, A.", "van Ek, B.-J."]
    assert detail(record, "pages") == ["3-9"]
    assert texts(record, "source") == texts(record, "abstract") == []


def test_koha():
    record = one(
        "biblionumber,title,copyrightdate,pages,homebranch,itemcallnumber",
        "7,Tides,2001,212 p. :,MAIN,551.4 LEE",
    )
    assert (texts(record, "issued"), texts(record, "extent")) == (["2001"], ["212 p."])
    assert holdings_of(record) == [Holding("MAIN", "551.4 LEE")]


def test_goodreads():
    record = one(
        "Book Id,Title,Author,Author l-f,ISBN,ISBN13,Year Published,My Review",
        '5,Tides,Ann Lee,"Lee, Ann","=""0141441631""","=""""",2001,Dull',
    )
    assert texts(record, "creator") == ["Lee, Ann"]
    assert [v.text for v in record.values if v.scheme == "ISBN"] == ["0141441631"]
    assert "Dull" not in [value.text for value in record.values]


@pytest.mark.parametrize(
    ("heading", "cell", "attribute", "expected"),
    [
        ("ISBN", "141441631", "identifier", ["0141441631"]),
        ("ISBN", "9.780141441634E+12", "identifier", ["9780141441634"]),
        ("ISBN", "9780141441634|0141441631", "identifier", ["9780141441634", "0141441631"]),
        ("URL", "http://a.example/?q=a|b", "identifier", ["http://a.example/?q=a|b"]),
        ("Date", "43831", "date", ["2020-01-01"]),
        ("Date", "43.831", "date", ["2020-01-01"]),
        ("Date", "10.1999", "date", ["10.1999"]),
        ("Date", "1921", "date", ["1921"]),
        ("Subject", "Sea|Moon", "subject", ["Sea", "Moon"]),
        ("Abstract", "<p>Sea &amp; moon</p>", "abstract", ["Sea & moon"]),
        ("Abstract", "If a<b or b|c", "abstract", ["If a<b or b|c"]),
    ],
)
def test_cells(heading, cell, attribute, expected):
    assert texts(one(f"Title,{heading}", f"Tides,{cell}"), attribute) == expected


def test_a_rounded_isbn_is_no_identifier_and_is_reported():
    data = "Title,ISBN\nTides,9.78014E+12\n"
    (outcome,) = outcomes(data)
    assert (texts(outcome.record, "identifier"), outcome.repairs) == ([], ("ruined-number",))
    assert [each.examples for each in coverage(DEFAULT, items(data)).unread] == [("9.78014E+12",)]
