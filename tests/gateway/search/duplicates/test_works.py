import json

import msgspec
import pytest

from gateway.model.audience import Audience
from gateway.search.duplicates import candidates, grouping
from gateway.search.duplicates.matching import compare
from gateway.search.duplicates.profiles import profile_of
from gateway.search.retrieval import searching
from gateway.store.stored import StoredRecord
from schemas import DEFAULT_ATTRIBUTES, Value
from tests.gateway.search.asking import ask, hide
from tests.gateway.stocking import item, on_both_databases, stock

BOOK = {"title": "The history of the Peloponnesian war", "creator": "Thucydides", "date": "1910"}
POEMS = {"title": "Poems", "creator": "Keats, John", "date": "1817"}
ISBN = Value("identifier", "0142437174", scheme="ISBN", normal="9780142437179")


def doi(suffix):
    return Value("identifier", suffix, scheme="DOI", normal=f"10.1000/{suffix}")


def detail(name, text):
    return Value("description", text, qualifier=name)


def profile(source, roles, *extra):
    values = [
        Value(role, text, normal=text[:4] if role in ("date", "language") else None)
        for role, text in roles.items()
        if text
    ]
    row = StoredRecord(1, "0", source, "0", values_json=msgspec.json.encode([*values, *extra]))
    return profile_of(row, DEFAULT_ATTRIBUTES)


@pytest.mark.parametrize(
    ("first", "second", "reasons"),
    [
        ([BOOK], [BOOK | {"title": "History of the Peloponnesian War."}], "title creator year"),
        ([BOOK], [BOOK, detail("edition", "First edition")], "title creator year"),
        (
            [POEMS | {"publisher": "C. & J. Ollier"}],
            [POEMS | {"creator": "John Keats (1795-1821)", "publisher": "Ollier"}],
            "title creator year publisher",
        ),
        (
            [POEMS, ISBN],
            [POEMS | {"title": "Poems : a selection"}, ISBN],
            "title creator year ISBN",
        ),
        ([{"title": "Editorial"}, doi("a")], [{"title": "Editorial"}, doi("a")], "title DOI"),
    ],
)
def test_the_same_work(first, second, reasons):
    outcome = compare(profile("town", *first), profile("college", *second))
    assert (outcome.same, " ".join(outcome.reasons)) == (True, reasons)


@pytest.mark.parametrize(
    ("first", "second", "reason"),
    [
        ([BOOK, doi("a")], [BOOK, doi("b")], "DOI"),
        ([BOOK, ISBN, detail("volume", "v. 1")], [BOOK, ISBN, detail("volume", "2")], "volume"),
        ([BOOK, detail("volume", "1")], [BOOK], "volume"),
        ([BOOK | {"description": "Volume: 2"}], [BOOK], "volume"),
        ([BOOK, detail("issue", "3")], [BOOK, detail("issue", "4")], "issue"),
        ([BOOK, detail("edition", "2nd ed.")], [BOOK], "edition"),
        ([BOOK, ISBN], [BOOK | {"title": "The plague at Athens"}, ISBN], "title"),
        ([BOOK, ISBN], [BOOK | {"title": BOOK["title"] + " : part 2"}, ISBN], "title"),
        ([{"title": "Preface"}, ISBN], [{"title": "Preface"}, ISBN], "too little in common"),
        ([POEMS], [POEMS], "too little in common"),
        ([POEMS, ISBN], [POEMS | {"creator": "Clare, John"}, ISBN], "creator"),
        ([BOOK | {"creator": "Smith, J."}], [BOOK | {"creator": "Smith, Adam"}], "creator"),
        ([BOOK], [BOOK | {"date": "1911"}], "year"),
        ([BOOK | {"date": "1910-01-02"}], [BOOK | {"date": "1910-01-09"}], "date"),
        ([BOOK | {"language": "en"}], [BOOK | {"language": "el"}], "language"),
        ([BOOK | {"extent": "xi, 300 p."}], [BOOK | {"extent": "120 s."}], "extent"),
        ([BOOK | {"publisher": "Dent"}], [BOOK | {"publisher": "Dutton"}], "publisher"),
        ([BOOK | {"isPartOf": "Texts ; 4"}], [BOOK | {"isPartOf": "Texts ; 5"}], "numbering"),
    ],
)
def test_not_the_same_work(first, second, reason):
    outcome = compare(profile("town", *first), profile("college", *second))
    assert (outcome.same, outcome.reasons) == (False, (reason,))


def test_within_one_source_only_a_number_will_do():
    assert not compare(profile("town", BOOK), profile("town", BOOK)).same
    assert compare(profile("town", BOOK, ISBN), profile("town", BOOK, ISBN)).same


def groups(gateway, query=""):
    hits = ask(gateway, query, group=True).hits
    rows = ([hit.record, *(each.record for each in hit.others)] for hit in hits)
    return sorted("".join(sorted(row.source for row in group)) for group in rows)


def holders(gateway, **by_source):
    return [
        stock(gateway, item("1", **roles), source=source, index=False)[0]
        for source, roles in by_source.items()
    ]


def test_a_work_is_one_hit_that_lists_the_holders_that_may_be_seen(gateway):
    first, *_ = holders(gateway, a=BOOK, b=BOOK, c=BOOK | {"subject": "Sparta"}, d=POEMS)
    results = ask(gateway, group=True)
    assert (results.total, results.records, ask(gateway).total) == (2, 4, 4)
    assert groups(gateway) == ["abc", "d"]
    assert groups(gateway, "sparta") == ["abc"]
    row = gateway.store.records.get(first)
    (other,) = gateway.index.same_work(row, Audience(frozenset(["source:c"])))
    assert (other.record.source, other.reasons) == ("b", ("title", "creator", "year"))
    hide(gateway, first)
    assert groups(gateway) == ["bc", "d"]


def test_a_record_that_could_be_either_of_two_joins_neither(gateway):
    holders(gateway, a=BOOK | {"publisher": "Dent"}, b=BOOK, c=BOOK | {"publisher": "Dutton"})
    assert groups(gateway) == ["a", "b", "c"]


def test_pages_of_groups_are_full_and_repeat_no_work(gateway, monkeypatch):
    monkeypatch.setattr(searching, "_GROUPED_IN_FULL", 10)
    for source in "abc":
        books = (item(str(n), **BOOK | {"date": str(1800 + n)}) for n in range(60))
        stock(gateway, *books, source=source, index=False)
    pages = [ask(gateway, group=True, sort="year", limit=25, offset=n) for n in (0, 25, 50)]
    assert [hit.record.identifier for page in pages for hit in page.hits] == [
        str(n) for n in reversed(range(60))
    ]
    assert not pages[0].total_is_exact
    assert (pages[2].total, pages[2].total_is_exact, pages[2].next_cursor) == (60, True, None)


def test_large_groups_are_not_worked_out_only_to_be_counted(gateway, monkeypatch):
    for source in "abc":
        books = (item(str(n), **BOOK | {"date": str(1800 + 2 * n)}) for n in range(8))
        stock(gateway, *books, source=source, index=False)
    whole = ask(gateway, group=True, sort="year", limit=2)
    monkeypatch.setattr(grouping, "_MOST_PAIRS", 5)
    brief = ask(gateway, group=True, sort="year", limit=2)
    assert (whole.total, whole.total_is_exact) == (8, True)
    assert (brief.total > 8, brief.total_is_exact) == (True, False)
    assert brief.hits == whole.hits
    assert [len(hit.others) for hit in brief.hits] == [2, 2]


def test_a_key_that_is_too_common_in_one_year_still_groups_in_another(gateway, monkeypatch):
    monkeypatch.setattr(candidates, "MOST_ALIKE", 2)
    holders(gateway, a=BOOK, b=BOOK, c=BOOK)
    assert groups(gateway) == ["a", "b", "c"]
    holders(gateway, d=BOOK | {"date": "1950"}, e=BOOK | {"date": "1950"})
    assert groups(gateway) == ["a", "b", "c", "de"]


@on_both_databases
def test_rulings_overrule_and_change_no_record(gateway, cli):
    a, b, c = holders(gateway, a=BOOK, b=BOOK, c={"subject": "Untitled"})
    change = gateway.store.changes.state().change
    assert "grouped by: title, creator, year" in cli("works", "explain", a).stdout
    cli("works", "join", a, c)
    assert groups(gateway) == ["abc"]
    cli("works", "split", a, b)
    assert groups(gateway) == ["ac", "b"]
    assert json.loads(cli("works", "explain", b, "--json").stdout)[0]["grouped"] is False
    assert len(json.loads(cli("works", "rulings", "--json").stdout)) == 2
    assert cli("works", "forget", a).stdout == "2 dropped\n"
    assert groups(gateway) == ["ab", "c"]
    assert gateway.store.changes.state().change == change
    assert "different records" in cli("works", "join", a, a, status=1).stderr
