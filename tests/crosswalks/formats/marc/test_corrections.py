"""A correction changes the subfields that the value came from, and no others."""

import random
import re
from collections import Counter

import pytest

from crosswalks.formats.marc.corrections import Editor
from crosswalks.formats.marc.record import subfields
from crosswalks.formats.marc.serialising import as_original, marc21_in
from schemas import DEFAULT_ATTRIBUTES, Item, Value, clean_text
from tests.crosswalks.formats.marc.samples import CROSSWALK, record_of, records_of
from tests.shared import needs_corpus

EDITOR = Editor(DEFAULT_ATTRIBUTES)
FILES = (
    "marc/many-catalogues-383.mrc",
    "marc/loc-books-100.mrc",
    "marc/multiscript-30.mrc",
    "marc/gpo-misc-marc8.mrc",
    "marc/alma-boston-university.mrc",
)


def corrected(record, old, new):
    """The MARC record with the value `new` in place of `old`. Either may be None."""
    values = [new if each == old else each for each in record.values] + [new] * (old is None)
    edited = frozenset([(old or new).attribute])
    changed = record._replace(values=tuple(filter(None, values)), edited=edited)
    return EDITOR.apply(marc21_in(record.original), changed)


def lines(marc):
    return [f"{tag} {content}".replace("\x1f", "$") for tag, content in marc.fields()]


TITLE = "245 14$aThe tides$h[sound recording] :$bsongs.$nPart 2 /$cAnn Lee."
HEADING = "650  0$aSailors$zMaine$vSongs and music.$0http://id.example/1"
IMPRINT = "260   $a[Boston] :$bLittle,$c1890."


@pytest.mark.parametrize(
    ("line", "attribute", "text", "expected"),
    [
        (TITLE, "title", "The spring tides : songs. Part 2", TITLE.replace("The ", "The spring ")),
        (TITLE, "title", "The tides : hymns. Part 2", TITLE.replace("songs", "hymns")),
        (TITLE, "title", "Ebb", "245 10$aEbb$h[sound recording] :$cAnn Lee."),
        ("245 00$aA :$bb /$cC.", "title", "D", "245 00$aD /$cC."),
        (HEADING, "subject", "Sailors -- Songs and music", "650  0$aSailors$vSongs and music."),
        (
            HEADING,
            "subject",
            "Sailors -- Ohio -- Songs and music",
            "650  0$aSailors$zOhio$vSongs and music.",
        ),
        ("650  0$aSailors.", "subject", "Sailors -- History", "650  0$aSailors$xHistory."),
        (IMPRINT, "publisher", "Brown", IMPRINT.replace("Little", "Brown")),
        (IMPRINT, "publisher", None, "260   $a[Boston] :$c1890."),
        (IMPRINT, "description", None, "260   $bLittle,$c1890."),
        (
            "700 1 $aLee, An,$d1900-$eed.$4edt",
            "contributor",
            "Lee, Ann, 1900-",
            "700 1 $aLee, Ann,$d1900-$eed.$4edt",
        ),
        ("700 1 $aLee, Ann,$eeditor.", "contributor", None, None),
        ("020   $a0306406152$qpbk.$z0306406153", "identifier", None, "020   $qpbk.$z0306406153"),
        ("541 1 $aAnn Lee$b5 Elm Street", "provenance", None, None),
    ],
)
def test_a_value_is_changed_where_it_stands(line, attribute, text, expected):
    others = ["100 1 $aLee, Ann.", "240 10$aPiano music.$kSelections", "999   $aLP 104"]
    record = record_of(*others, line, *["245 10$aOther"] * (line[:3] != "245"))
    old = next(value for value in record.values if value.attribute == attribute)
    new = text and Value(attribute, text, scheme=old.scheme)
    before, after = lines(marc21_in(record.original)), lines(corrected(record, old, new))
    assert after == [
        expected if each == line else each for each in before if expected or each != line
    ]


def test_a_title_is_not_corrected_in_the_other_fields_that_have_the_same_words():
    record = record_of("240 10$aHamlet", "245 10$aHamlet", "246 3 $aHamlet")
    marc = corrected(record, record.values[0], Value("title", "Lear"))
    assert lines(marc) == ["240 10$aHamlet", "245 10$aLear", "246 3 $aHamlet"]


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (Value("title", "Ebb"), "246 3 $aEbb"),
        (Value("creator", "Poe, E."), "700 1 $aPoe, E.$4aut"),
        (Value("publisher", "Brown"), "260   $aBoston :$bBrown$c1890."),
    ],
)
def test_an_added_value_makes_no_second_title_main_entry_or_imprint(new, expected):
    before = ["100 1 $aLee, Ann.", "245 10$aTides", "260   $aBoston :$c1890."]
    after = lines(corrected(record_of(*before), None, new))
    assert after == sorted([expected, *(each for each in before if each[:3] != expected[:3])])


def parts(marc):
    pairs = (
        (tag, code, text) for tag, content in marc.fields() for code, text in subfields(content)
    )
    return Counter(pairs)


def words(text):
    return set(re.findall(r"\w+", clean_text(text)))


def check(record, old, word):
    """Put `word` into a value of a real record, then take the value out."""
    marc = marc21_in(record.original)
    holding = {
        (tag, code, text): words(text) <= words(old.text) or words(old.text) <= words(text)
        for tag, code, text in parts(marc)
    }
    head, space, rest = old.text.partition(" ")
    new = old._replace(
        text=f"{head} {word}{space}{rest}" if head[-1].isalpha() else word + old.text
    )
    after = corrected(record, old, new._replace(normal=None))
    went, came = parts(marc) - parts(after), parts(after) - parts(marc)
    assert after.tags == list(marc.tags)
    assert went and all(holding[part] for part in went), went
    assert all(word in text for _, _, text in came), came
    again = CROSSWALK.apply(Item(as_original(after, record.original))).record.values
    assert any(each.attribute == old.attribute and word in each.text for each in again)

    after = corrected(record, old, None)
    touched = {tag for tag, content in set(marc.fields()) - set(after.fields()) if tag > "009"}
    assert touched <= {tag for tag, _, _ in went}
    again = CROSSWALK.apply(Item(as_original(after, record.original))).record.values
    others = [each for each in record.values if each.attribute != old.attribute]
    assert old not in again or any(old.text in each.text for each in others)


WORDED = ("title", "alternative", "creator", "contributor", "publisher", "subject", "abstract")


@needs_corpus
@pytest.mark.parametrize("file", FILES)
def test_real_records_change_only_where_the_value_came_from(file):
    chance = random.Random(file)
    records = [each for each in records_of(file) if marc21_in(each.original)]
    for record in chance.sample(records, min(len(records), 30)):
        values = [each for each in record.values if each.attribute in (*WORDED, "extent")]
        for old in chance.sample(values, min(len(values), 3)):
            check(record, old, "Zyxt")
