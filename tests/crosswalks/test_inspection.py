import io

import pytest

from crosswalks import Crosswalk, coverage, parse_mapping, preview, read_items
from crosswalks.drafting import draft_mapping
from schemas import Item
from tests.crosswalks.mapping.samples import CATALOGUE, crosswalk, mrk, texts, xml


def test_preview_puts_each_value_beside_its_field():
    mapper = crosswalk(
        "role = 'title', from = ['a', 'b'], first = true", "role = 'type', value = 'Text'"
    )
    seen = preview(mapper, xml("<c>three</c><b>two</b><a>one</a>"))
    rows = [(f.parts[0].name, f.parts[0].read, [v.text for v in f.values]) for f in seen.fields]
    assert rows == [("c", False, []), ("b", True, []), ("a", True, ["one"])]
    assert [value.text for value in seen.other_values] == ["Text"]


def test_preview_follows_a_path_over_the_whole_record():
    seen = preview(crosswalk("role = 'title', from = './/b'"), xml("<a><b>one</b></a><c>two</c>"))
    assert [(p.name, p.read) for f in seen.fields for p in f.parts] == [("a/b", True), ("c", False)]
    assert [value.text for value in seen.other_values] == ["one"]


def test_coverage_counts_unread_subfields_with_examples():
    items = [mrk(f"001 {n}", f"245 10$aTitle$cBy {n}", "999 \\\\$aX$aY") for n in range(5)]
    report = coverage(Crosswalk(), [*items, Item(None, problem="cut off")])
    assert (report.records, report.passed_over) == (5, 1)
    assert [(field.name, field.unread, field.examples) for field in report.unread] == [
        ("999a", 10, ("X", "Y")),
        ("245c", 5, ("By 0", "By 1", "By 2")),
    ]


def test_a_field_that_a_condition_turns_away_is_unread():
    mapper = crosswalk(
        "role = 'subject', from = '690a', when = { here = '2', is = 'ours' }",
        head="syntax = 'marc'",
    )
    report = coverage(mapper, [mrk("690 \\\\$aKept$2ours", "690 \\\\$aLost$2theirs")])
    unread = {field.name: field.examples for field in report.unread}
    assert (unread["690a"], unread["6902"]) == (("Lost",), ("theirs",))


def test_a_draft_for_unknown_xml_works_as_it_stands():
    items = list(read_items(io.BytesIO(CATALOGUE.encode()), name="c.xml", record_path="book"))
    draft = draft_mapping(items, record_path="book")
    outcome = Crosswalk(mapping=parse_mapping(draft)).apply(items[0])
    assert outcome.record.identifier == "b1"
    assert texts(outcome, "title") == ["Pan Tadeusz"]
    assert texts(outcome, "issued") == ["[ca 1882]"]
    assert '# from = "shelf"' in draft


@pytest.mark.parametrize(
    ("name", "data", "base", "path"),
    [
        ("a.mrk", mrk("245 10$aLalka", "999 \\\\$aX").original.data, "marc21", "999a"),
        ("a.csv", b"title,Crate no.\nLalka,X\n", "table", "Crate no."),
        (
            "a.nt",
            b'<a:b> <http://purl.org/dc/terms/title> "Lalka" .\n'
            b'<a:b> <http://a.example/crate> "X" .',
            "rdf",
            "crate",
        ),
    ],
)
def test_the_commented_rules_of_a_draft_read_what_the_built_in_left(name, data, base, path):
    items = list(read_items(io.BytesIO(data), name=name))
    draft = draft_mapping(items)
    assert f'extends = "{base}"' in draft
    assert path in draft
    for start in ("[[rule]]", "role =", "from ="):
        draft = draft.replace(f"# {start}", start)
    assert texts(Crosswalk(mapping=parse_mapping(draft)).apply(items[0]), "description") == ["X"]
