import json
import random

import pytest

from gateway.model.audience import Audience
from gateway.search.duplicates.matching import compare
from gateway.search.retrieval import doubtful_pairs
from schemas import Value
from tests.gateway.search.asking import ask, hide
from tests.gateway.search.duplicates.test_works import (
    BOOK,
    ISBN,
    detail,
    doi,
    groups,
    holders,
    profile,
)
from tests.gateway.stocking import item, stock

TITLE = "Adaptive query processing in distributed sensor networks"
PAPER = {"title": TITLE, "creator": "Madden, Samuel R.", "date": "2004"}
JOURNAL = PAPER | {"isPartOf": "New England Journal of Medicine"}
CHAPTER = PAPER | {"title": "Introduction", "publisher": "CRC Press"}


def titled(title, *extra):
    return [PAPER | {"title": title}, *extra]


def isbn(number, note=""):
    return Value("identifier", f"{number} {note}", scheme="ISBN", normal=number)


SAME = [
    (
        [BOOK | {"publisher": "Oxford University Press", "creator": "Smith, John A."}, ISBN],
        [BOOK | {"publisher": "OUP", "creator": "Smith JA", "date": "1911"}, ISBN],
    ),
    ([PAPER, doi("a")], [PAPER | {"date": "2005", "publisher": "ACM"}, doi("a")]),
    ([PAPER, doi("a")], titled(TITLE.replace("distributed", "wireless"), doi("a"))),
    ([PAPER | {"publisher": "Wydaw. Lit."}], [PAPER | {"publisher": "Wydawnictwo Literackie"}]),
    ([PAPER], [PAPER | {"creator": "S. Madden"}]),
    ([PAPER], [PAPER | {"date": None}]),
    ([PAPER], titled(TITLE.replace("processing", "procesing"))),
    ([PAPER], titled(TITLE.replace("networks", "net-works"))),
    ([PAPER], titled(f"{TITLE} : a survey of the field")),
    ([PAPER], titled(f"{TITLE} [electronic resource]")),
    ([PAPER], titled(f"[{TITLE}]. [Review] [16 refs]")),
    ([PAPER], titled(f"{TITLE} (SIGMOD 2004)")),
    (titled(f"{TITLE}. Part II"), titled(f"{TITLE}, pt. 2")),
    (
        [JOURNAL, detail("volume", "360"), detail("pages", "1297-1306")],
        [PAPER | {"isPartOf": "N Engl J Med"}, detail("pages", "pp. 1297–306")],
    ),
    ([BOOK | {"extent": "xii, 300 p."}], [BOOK | {"extent": "302 s."}]),
    ([CHAPTER, doi("a")], [CHAPTER | {"creator": "Madden S"}, doi("a")]),
    ([PAPER, doi("a")], [PAPER | {"creator": "Sensor Study Group"}, doi("a")]),
    *(
        ([PAPER | {"creator": one}], [PAPER | {"creator": two}])
        for one, two in (
            ("Press, William H.", "Press, W. H."),
            ("Du, W.", "Wei Du"),
            ("Le T", "Le, Thanh"),
            ("Gogh, Vincent van", "V. van Gogh"),
        )
    ),
]
APART = [
    ([CHAPTER, doi("a")], [CHAPTER | {"creator": "Brown, Carol"}, doi("a")]),
    (
        [CHAPTER | {"title": TITLE}, doi("a")],
        [CHAPTER | {"title": f"{TITLE}: foreword", "creator": "Brown, Carol"}, doi("a")],
    ),
    ([PAPER | {"creator": "Du, Wei"}], [PAPER | {"creator": "Du, Ming"}]),
    ([PAPER | {"creator": "Oxford University Press"}], [PAPER | {"creator": "Yale Press"}]),
    ([PAPER], [PAPER | {"date": "2005"}]),
    ([PAPER], [PAPER | {"creator": "Madden, Sarah"}]),
    ([PAPER], titled(TITLE.replace("distributed", "wireless"))),
    ([PAPER], titled(f"Erratum: {TITLE}")),
    (titled("Birds of coastal Virginia"), titled("Birds of coastal West Virginia")),
    (titled(f"Vitamin A and {TITLE}"), titled(f"Vitamin D and {TITLE}")),
    (titled(f"Microscopic {TITLE}"), titled(f"Macroscopic {TITLE}")),
    (titled(f"{TITLE} : volume one", ISBN), titled(f"{TITLE} : volume two", ISBN)),
    (titled(f"{TITLE} : II", ISBN), [PAPER, ISBN]),
    (titled(f"{TITLE}. [Part 2]", ISBN), [PAPER, ISBN]),
    (titled(f"{TITLE} : the early years", ISBN), titled(f"{TITLE} : the late years", ISBN)),
    ([PAPER, ISBN, isbn("9780000000002")], [PAPER, ISBN, isbn("9780000000019")]),
    ([PAPER, ISBN, isbn("9780000000002", "(v. 2)")], [PAPER, ISBN]),
    ([PAPER, ISBN, detail("pages", "1-20")], [PAPER, ISBN, detail("pages", "21-40")]),
    ([PAPER, ISBN, detail("pages", "5-20")], [PAPER | {"extent": "400 p."}, ISBN]),
    ([JOURNAL, detail("volume", "3")], [JOURNAL, detail("volume", "IV")]),
    (titled(f"{TITLE} 2004", ISBN), [PAPER | {"title": f"{TITLE} 2005", "date": "2005"}, ISBN]),
]


@pytest.mark.parametrize(
    ("first", "second", "same"),
    [*((*pair, True) for pair in SAME), *((*pair, False) for pair in APART)],
)
def test_evidence_is_weighed(first, second, same):
    assert compare(profile("town", *first), profile("college", *second)).same is same


def test_within_one_source_only_a_strong_likeness_is_doubtful():
    column = PAPER | {"title": "Editor's notes"}
    assert compare(profile("a", column), profile("b", column)).is_doubtful
    assert not compare(profile("a", column), profile("a", column)).is_doubtful
    assert compare(profile("a", PAPER), profile("a", PAPER)).is_doubtful


def test_a_comparison_is_the_same_both_ways_round():
    records = [record for pair in (*SAME, *APART) for record in pair]
    ours, theirs = ([profile(source, *each) for each in records] for source in "ab")
    assert all(compare(one, two) == compare(two, one) for one in ours for two in theirs)


def test_a_change_at_either_end_of_a_title_is_met(gateway):
    holders(
        gateway,
        a=PAPER,
        b=PAPER | {"title": TITLE.replace("Adaptive", "Adpative")},
        c=PAPER | {"title": TITLE.replace("networks", "ntworks")},
        d=PAPER | {"date": []},
    )
    assert groups(gateway) == ["abcd"]


def test_a_record_with_no_year_joins_neither_of_two_editions(gateway):
    holders(gateway, a=PAPER, b=PAPER | {"date": "2012"}, c=PAPER | {"date": []})
    assert groups(gateway) == ["a", "b", "c"]
    pairs, _ = gateway.index.doubtful_pairs("", Audience())
    assert [(a.source, b.source, why) for a, b, why in pairs] == [
        ("a", "c", ("a third record",)),
        ("b", "c", ("a third record",)),
    ]


def test_a_set_does_not_join_its_volumes(gateway):
    book = PAPER | {"identifier": "ISBN 0-14-243717-4"}
    parts = {"a": "", "b": " : the north", "c": " : the south"}
    holders(gateway, **{source: book | {"title": TITLE + end} for source, end in parts.items()})
    assert groups(gateway) == ["a", "b", "c"]


def test_every_record_of_a_group_sees_the_same_group(gateway):
    chance = random.Random(5)
    for source in "abcd":
        variants = (
            {
                "title": chance.choice([TITLE, f"{TITLE} : notes", f"{TITLE} II", f"On {TITLE}"]),
                "creator": chance.choice(["Madden, S.", "Madden, Sarah", "Hong, Wei"]),
                "date": chance.choice(["2004", "2005", "2009", []]),
            }
            for _ in range(8)
        )
        stock(gateway, *(item(str(n), **v) for n, v in enumerate(variants)), source=source)
    hits = ask(gateway, group=True, limit=50).hits
    found = [[hit.record, *(each.record for each in hit.others)] for hit in hits]
    assert (
        len({row.id for group in found for row in group}) == sum(map(len, found)) == 32 > len(found)
    )
    for group in found:
        for row in group:
            others = {each.record.id for each in gateway.index.same_work(row, Audience())}
            assert others | {row.id} == {each.id for each in group}


def test_doubtful_pairs_are_listed_once_until_ruled_on(gateway, cli, monkeypatch):
    monkeypatch.setattr(doubtful_pairs, "_PAIRS_A_PAGE", 2)

    def listed(*query):
        pairs = json.loads(cli("works", "doubtful", *query, "--json").stdout)
        return [{pair["first"], pair["second"]} for pair in pairs]

    ours, theirs = (
        stock(
            gateway,
            *(item(str(n), **PAPER | {"date": str(year + 10 * n)}) for n in range(5)),
            source=source,
        )
        for source, year in (("a", 1950), ("b", 1951))
    )
    expected = [set(pair) for pair in zip(ours, theirs, strict=True)]
    assert listed() == listed("source:b") == expected
    cli("works", "join", ours[0], theirs[0])
    cli("works", "split", ours[1], theirs[1])
    assert listed() == expected[2:]
    hide(gateway, theirs[2])
    assert [pair.first.id for pair in gateway.index.doubtful_pairs("", Audience())[0]] == ours[3:]
