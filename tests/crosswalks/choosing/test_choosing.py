import io
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks import Crosswalk, parse_mapping, read_items
from crosswalks.choosing.choices import LEFT_OUT, Choice, Choices, read_choices, write_choices
from crosswalks.choosing.proposals import propose, propose_key
from crosswalks.choosing.survey import survey
from crosswalks.choosing.warnings import shortcomings
from schemas import DEFAULT_ATTRIBUTES as ATTRIBUTES

PLAIN = 'extends = "table"\n'
SHEET = """\
Inv no,What it is called,Made by,When,Tongue,Subjcet,Shelf,Notes
A1,Map of the coast,"Burton, Richard; Speke, John",1890,English,maps; coasts,x,torn
A2,View of the harbour,"Lear, Edward",c. 1851,French,ports,x,
"""
WRITTEN = """\
# Ours.
extends = "table"

[[rule]]  # Keep this.
role = "subject"
from = "A"
clean = ["lower"]

[[rule]]
role = "medium"
from = "B"
note = "Bindings"
[rule.lookup]
hb = "hardback"

[tables.unused]
a = "b"
"""
INLINE = PLAIN + 'rule = [{role = "title", from = "A"}, {role = "type", from = ["B", "C"]}]'
SINGLE = PLAIN + '[rule]\nrole = "title"\nfrom = "C"'


def items(text=SHEET):
    return list(read_items(io.BytesIO(text.encode()), "csv"))


def chosen(text, **changes):
    before = read_choices(text, ATTRIBUTES)
    return write_choices(text, before, replace(before, **changes), ATTRIBUTES)


texts = st.text("ab ż\"'\\#[].", min_size=1, max_size=5).map(str.strip).filter(bool)
attributes = st.sampled_from(["title", "subject", "medium"])
tables = st.dictionaries(texts, texts | st.just(""), max_size=2).map(lambda d: tuple(d.items()))
choices = st.builds(
    Choices,
    st.dictionaries(
        st.sampled_from(["A", "B", "C", 'Ż "x"']),
        st.sampled_from([Choice(), Choice(LEFT_OUT)])
        | st.builds(Choice, attributes, st.sampled_from(["", ";", " / "]), tables),
    ),
    st.lists(st.tuples(attributes, texts), max_size=2, unique=True).map(tuple),
    st.lists(texts, max_size=2).map(tuple),
)


@settings(max_examples=60)
@given(st.sampled_from([PLAIN, WRITTEN, INLINE, SINGLE]), st.lists(choices, min_size=1, max_size=3))
def test_what_is_chosen_is_read_back_and_nothing_else_changes(first, steps):
    text = first
    for wanted in steps:
        before = read_choices(text, ATTRIBUTES)
        text = write_choices(text, before, wanted, ATTRIBUTES)
        parse_mapping(text)
        after = read_choices(text, ATTRIBUTES)
        fields = {**before.fields, **wanted.fields}
        assert after.fields == {path: each for path, each in fields.items() if each.attribute}
        assert (set(after.constants), after.key) == (set(wanted.constants), wanted.key)
        assert after.kept == before.kept
        assert write_choices(text, after, after, ATTRIBUTES) == text
    assert all(part in text for part in ("# Ours.", "# Keep this.", 'a = "b"') if part in first)


def test_choices_do_what_they_say():
    fields = {
        "Subjcet": Choice("subject", ";", (("maps", "Cartography"), ("coasts", ""))),
        "Notes": Choice(LEFT_OUT),
    }
    text = chosen(PLAIN, fields=fields, constants=(("type", "Image"),), key=("Inv no",))
    record = Crosswalk(mapping=parse_mapping(text)).apply(items()[0]).record
    assert [value[:2] for value in record.values] == [("subject", "Cartography"), ("type", "Image")]
    assert record.identifier == "A1"


def test_likely_fields_are_proposed():
    fields = survey(items(), parse_mapping(PLAIN), ATTRIBUTES)
    notes = next(each for each in fields if each.path == "Notes")
    assert (notes.records, notes.examples, notes.becomes) == (1, ["torn"], ["description"])
    assert propose(fields, ATTRIBUTES) == {
        "What it is called": Choice("title"),
        "Made by": Choice("creator", ";"),
        "When": Choice("issued"),
        "Tongue": Choice("language"),
        "Subjcet": Choice("subject", ";"),
    }
    assert propose_key(fields, 2) == "Inv no"


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"fields": {"When": Choice("issued")}}, (2, 2, 0, ())),
        ({"fields": {"made BY": Choice("title")}, "key": ("Shelf",)}, (0, 0, 1, ())),
        ({"fields": {"When": Choice("title"), "Wehn": Choice("issued")}}, (0, 2, 0, ("Wehn",))),
        ({"fields": {"When": Choice("title")}, "key": ("Number",)}, (0, 2, 0, ("Number",))),
    ],
)
def test_missing_titles_keys_and_columns_are_counted(changes, expected):
    found = shortcomings(Crosswalk(mapping=parse_mapping(chosen(PLAIN, **changes))), items())
    assert (found.untitled, found.unkeyed, found.repeated, found.absent) == expected
