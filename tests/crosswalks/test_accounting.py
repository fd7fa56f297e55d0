"""Every piece of text ends up in a value, is left out by a named rule, or is listed as unread."""

import json
import re
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks import Crosswalk, coverage, parse_mapping, preview, read_items
from crosswalks.formats.marc.syntax import marc_record
from crosswalks.formats.rdf.terms import decode
from schemas import clean_text
from schemas.xml_repair import parse_repaired
from tests.crosswalks.importing import DEFAULT, items
from tests.shared import CORPUS, manifest, needs_corpus

MODS = (
    '<mods xmlns="http://www.loc.gov/mods/v3"><titleInfo><title>Tides</title></titleInfo>{}</mods>'
)


def words(*texts):
    return {word for text in texts for word in re.findall(r"[^\W_]+", clean_text(text).casefold())}


def strings(value):
    if isinstance(value, dict | list):
        inner = value.values() if isinstance(value, dict) else value
        return [text for each in inner for text in strings(each)]
    return [value] if isinstance(value, str) else []


def texts_of(original):
    """Found without the document's help. Encoded files are accounted for as a whole."""
    if marc := marc_record(original):
        pieces = [content.split("\x1f") for content in marc.contents]
        return [text for head, *rest in pieces for text in [r[1:] for r in rest] or [head]]
    if original.format == "xml":
        root = parse_repaired(original.data, original.encoding)[0]
        return root.xpath("//text()[local-name(..) != 'binaryContent']")
    if original.format == "ntriples":
        return [decode(term)[0] for term in re.findall(r'> (".*) \.\n', original.data.decode())]
    parsed = json.loads(original.data)
    return strings(parsed) if isinstance(parsed, dict) else [cell for _, cell in parsed]


@needs_corpus
@pytest.mark.parametrize("file", [row["file"] for row in manifest() if row["records"]])
def test_no_text_of_a_real_record_goes_unaccounted(file):
    for item in islice(read_items(CORPUS / file, on_error=lambda error: None), 6):
        seen = preview(DEFAULT, item)
        if seen.outcome.status == "live":
            listed = [part.text for field in seen.fields for part in field.parts]
            run = "".join(re.findall(r"[^\W_]+", " ".join(listed).casefold()))
            missing = words(*texts_of(item.original)) - words(*listed)
            assert {word for word in missing if word not in run} == set()


NAMES = "relatedItem originInfo dateIssued publisher part date titleInfo title name namePart note"
trees = st.recursive(
    st.just("{}"),
    lambda inner: st.builds(
        lambda name, kind, children: f"<{name}{kind}>{''.join(children)}</{name}>",
        st.sampled_from(NAMES.split()),
        st.sampled_from(["", ' type="host"', ' type="date"']),
        st.lists(inner, min_size=1, max_size=3),
    ),
    max_leaves=8,
)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(st.lists(trees.filter(lambda tree: tree != "{}"), min_size=1, max_size=3))
def test_what_is_called_read_is_in_the_record_and_the_rest_is_listed(bodies):
    body = "".join(bodies)
    marks = [f"w{n}w" for n in range(body.count("{}"))]
    (item,) = items(MODS.format(body.format(*(f" {mark} " for mark in marks))))
    seen = preview(DEFAULT, item)
    kept = words(*(value.text for value in seen.outcome.record.values))
    parts = [part for field in seen.fields for part in field.parts]
    aside = words(*(part.text for part in parts if part.left_out or not part.read))
    assert set(marks) <= kept | aside


def unread(data, crosswalk=DEFAULT):
    return {each.name: each.examples for each in coverage(crosswalk, items(data)).unread}


def test_a_rule_that_keeps_only_the_title_of_an_element_has_read_only_that():
    related = (
        '<relatedItem type="original"><titleInfo><title>Sea</title></titleInfo>'
        "<originInfo><dateIssued>1850</dateIssued></originInfo></relatedItem>"
    )
    assert unread(MODS.format(related)) == {"relatedItem/originInfo/dateIssued": ("1850",)}


def test_a_json_key_beside_a_composed_name_is_listed():
    data = '{"title": "Tides", "author": {"family": "Lee", "given": "Ann", "at": "Westport"}}'
    assert unread(data) == {"author/at": ("Westport",)}


def test_an_omission_and_a_choice_are_named():
    ours = 'extends = "marc21"\n[[omit]]\nid = "orders"\nparts = ["98*"]'
    data = "=LDR  00000nam a2200000 a 4500\n=245  10$aTides\n=264  \\1$c1990\n=260  \\\\$c1850\n"
    report = coverage(Crosswalk(mapping=parse_mapping(ours)), items(data + "=980  \\\\$a12\n"))
    assert {("issued", "260c"), ("orders", "980a")} <= {(e.rule, e.name) for e in report.left_out}
    assert report.unread == []
