import pytest

from gateway.model.audience import Audience
from tests.gateway.stocking import item, stock

ANYONE = Audience()


def names(rows):
    return [row.identifier for row in rows]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("978-0-14-243717-9", ["finn"]),
        ("doi:10.1016/s0140-6736(20)30183-5", ["life"]),
        ("door", ["door"]),
        ("door!", []),
        ("", []),
    ],
)
def test_finding_by_identifier(shelf, text, expected):
    assert names(shelf.index.identified_by(text, ANYONE)) == expected


def test_relations_resolve_in_both_directions(gateway):
    journal, issue, article, *_ = stock(
        gateway,
        item("journal", title="Gazette", identifier="ISSN 0378-5955"),
        item(
            "issue",
            title="Gazette, no. 1",
            date="1901",
            isPartOf="urn:issn:03785955",
            identifier="https://example.org/issues/1",
            hasPart="letter",
        ),
        item("article", title="News", isPartOf="http://example.org/issues/1/"),
        item("letter", title="To the editor"),
        item("second", title="Gazette, no. 2", date="1902", isPartOf="Gazette"),
    )
    stock(gateway, item("stranger", title="X", isPartOf=["Gazette", "issue"]), source="other")
    index, get = gateway.index, gateway.store.records.get
    assert names(index.parts(get(journal), ANYONE)) == ["issue", "second"]
    assert names(index.parts(get(issue), ANYONE)) == ["letter", "article"]
    assert names(index.parents(get(article), ANYONE)) == ["issue"]
    (letter,) = index.identified_by("letter", ANYONE)
    assert names(index.parents(letter, ANYONE)) == ["issue"]
    assert index.parents(index.identified_by("stranger", ANYONE)[0], ANYONE) == []


def test_articles_that_carry_their_journals_issn_are_not_each_others_parents(gateway):
    issn = {"identifier": "ISSN 0378-5955", "isPartOf": "ISSN 0378-5955"}
    first, _ = stock(gateway, item("1", title="One", **issn), item("2", title="Two", **issn))
    row = gateway.store.records.get(first)
    assert gateway.index.parents(row, ANYONE) == gateway.index.parts(row, ANYONE) == []
