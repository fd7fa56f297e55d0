"""A choice for one column changes no other, however alike their headings are."""

import io

import pytest

from crosswalks import Crosswalk, parse_mapping, read_items
from crosswalks.choosing.choices import LEFT_OUT, Choice, Choices, write_choices
from schemas import DEFAULT_ATTRIBUTES as ATTRIBUTES


def values(sheet, chosen=()):
    after = Choices({path: Choice(attribute) for path, attribute in dict(chosen).items()})
    text = write_choices('extends = "table"\n', Choices(), after, ATTRIBUTES)
    items = list(read_items(io.BytesIO(sheet.encode()), "csv"))
    outcomes = Crosswalk(ATTRIBUTES, parse_mapping(text)).apply_all(items)
    return sorted(f"{v.attribute} {v.text}" for each in outcomes for v in each.record.values)


@pytest.mark.parametrize(("choice", "made"), [("medium", ["medium b"]), (LEFT_OUT, [])])
def test_a_choice_for_one_language_leaves_the_others(choice, made):
    sheet = "dc.subject,dc.subject[en],dc.subject[fr]\na,b,c\n"
    assert values(sheet, {"dc.subject[en]": choice}) == [*made, "subject a", "subject c"]


@pytest.mark.parametrize(("choice", "made"), [("extent", ["extent 12"]), (LEFT_OUT, [])])
def test_headings_that_differ_by_a_sign_each_have_their_rule(choice, made):
    found = values("Title,Box,Box #\nMill,red,12\n", {"box": "medium", "Box #": choice})
    assert found == [*made, "medium red", "title Mill"]


@pytest.mark.parametrize("sign", "#^~")
def test_a_rare_separator_is_found_and_is_otherwise_text(sign):
    sheet = 'Dublin Core:Title#Subject#Subject\n"Mill, old"#"a"#"b"\n'.replace("#", sign)
    assert values(sheet) == ["subject a", "subject b", "title Mill, old"]
    assert values(f"Shelf {sign},Title\n{sign}1,Mill\n") == ["title Mill"]
