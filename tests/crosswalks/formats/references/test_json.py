import json

import pytest

from crosswalks import Crosswalk, parse_mapping
from tests.crosswalks.formats.described import check
from tests.crosswalks.importing import items, outcomes, records, texts, titles

CSL = {
    "id": "lee01",
    "type": "article-journal",
    "title": "<i>Tides</i>",
    "author": [
        {"family": "Berg", "given": "Ann", "non-dropping-particle": "van den"},
        {"literal": "Sea Society"},
    ],
    "issued": {"date-parts": [["2001", 5]]},
    "container-title": "Sea journal",
    "volume": 7,
    "issue": "2",
    "page": "31–36",
    "DOI": "10.1000/x1",
}
CROSSREF = CSL | {
    "type": "journal-article",
    "reference-count": 1,
    "title": ["Tides"],
    "author": [{"family": "van den Berg", "given": "Ann"}, {"name": "Sea Society"}],
    "issued": {"date-parts": [[None]]},
    "published-print": {"date-parts": [[2001, 5]]},
    "created": {"date-parts": [[2015, 1, 1]], "timestamp": 1},
    "container-title": ["Sea journal"],
    "reference": [{"key": "r1", "article-title": "Sky"}],
}
DATACITE = {
    "doi": "10.1000/x1",
    "titles": [{"title": "Tides", "titleType": None}],
    "creators": [
        {"givenName": "Ann", "familyName": "van den Berg", "nameType": "Personal"},
        {"name": "Sea Society", "nameType": "Organizational", "affiliation": []},
    ],
    "publisher": {"name": "North Press"},
    "publicationYear": 2001,
    "dates": [{"date": "2001-05", "dateType": "Issued"}],
    "types": {"resourceTypeGeneral": "JournalArticle", "ris": "JOUR"},
    "container": {"title": "Sea journal", "volume": "7", "issue": "2"}
    | {"firstPage": "31", "lastPage": "36"},
    "created": "2015-01-01T00:00:00Z",
}


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ([CSL], "lee01"),
        (CROSSREF, "doi:10.1000/x1"),
        ({"status": "ok", "message-type": "work", "message": CROSSREF}, "doi:10.1000/x1"),
        ({"message": {"facets": {}, "items": [CROSSREF]}}, "doi:10.1000/x1"),
        (DATACITE, "doi:10.1000/x1"),
        ({"data": [{"id": "10.1000/x1", "attributes": DATACITE}], "meta": {}}, "doi:10.1000/x1"),
    ],
)
def test_an_article(content, key):
    check(
        json.dumps(content, indent=1),
        key=key,
        genre="article",
        title="Tides",
        creator=["van den Berg, Ann", "Sea Society"],
        issued="2001-05",
        created=None,
        isPartOf="Sea journal",
        volume="7",
        issue="2",
        pages="31-36",
        identifier="10.1000/x1",
    )


def test_a_crossref_chapter_has_its_book_and_its_series():
    chapter = CROSSREF | {"type": "book-chapter", "container-title": ["Lecture notes", "Seas"]}
    check(json.dumps(chapter), genre="chapter", isPartOf="Seas", series="Lecture notes")


def test_a_mapping_for_tables_can_still_be_used():
    mapping = parse_mapping('extends = "table"\n[[rule]]\nrole = "source"\nfrom = "page"')
    (record,) = records(json.dumps([CSL]), Crosswalk(mapping=mapping), format="jsonl")
    assert texts(record, "source") == ["31–36"]


TWO = [{"id": "1", "title": "Tides"}, {"id": "2", "title": "Sky"}]


@pytest.mark.parametrize(
    "content",
    [
        {"records": TWO},
        {"total": 2, "books": TWO, "links": [{"title": "next"}]},
        {"header": {"q": "*"}, "response": {"numFound": 2, "docs": TWO}},
        {"hits": {"hits": [{"_id": "x", "_source": each} for each in TWO]}},
        {"title": "Our feed", "items": TWO},
        {"b1": TWO[0], "b2": TWO[1]},
        [{"page": 1, "results": TWO[:1]}, {"page": 2, "results": TWO[1:]}],
    ],
)
def test_records_in_a_wrapper_are_found(content):
    said = []
    assert titles(json.dumps(content), notify=said.append) == ["Tides", "Sky"]
    assert "the records are under" in said[0]


@pytest.mark.parametrize(
    "content",
    [
        {"id": "1", "title": "Album", "items": TWO},
        {"title": "Album", "tracks": TWO},
        {"title": "Album", "items": [{"barcode": "1"}]},
        {"name": "Album", "items": [{"barcode": "1"}]},
        {"Name": "Album", "results": []},
    ],
)
def test_a_record_with_a_list_is_no_wrapper(content):
    assert titles(json.dumps(content)) == ["Album"]


def test_an_empty_page_has_no_records():
    assert items('{"total": 0, "items": []}') == []


def test_a_bad_member_is_quarantined_alone():
    found = outcomes(json.dumps({"items": [CSL, 5, CSL]}))
    assert [each.status for each in found] == ["live", "quarantined", "live"]
