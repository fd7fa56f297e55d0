"""Rules are fitted once to each shape of field, which must not blur fields that differ."""

from crosswalks import Crosswalk
from crosswalks.formats.marc.iso2709 import serialise
from crosswalks.memo import Memo
from schemas import Item, Original


def subjects(crosswalk, content):
    fields = [("001", "1"), ("245", "00\x1faEmma"), ("650", content.replace("$", "\x1f"))]
    outcome = crosswalk.apply(
        Item(Original("iso2709", serialise("00000nam a2200000   4500", fields)))
    )
    return [(v.text, v.scheme, v.uri) for v in outcome.record.values if v.attribute == "subject"]


def test_fields_of_like_shape_keep_their_own_meaning_however_often_they_come():
    expected = {
        " 0$aCats$xHistory.": [("Cats -- History", "LCSH", None)],
        " 2$aCats$xHistory.": [("Cats -- History", "MESH", None)],
        " 0$aCats$x": [("Cats", "LCSH", None)],
        " 7$aCats$2fast$0": [("Cats", "FAST", None)],
        " 7$aCats$2gnd$0(DE-588)1-2": [("Cats", "GND", "https://d-nb.info/gnd/1-2")],
        " 7$a$2gnd$0(DE-588)1-2": [],
    }
    crosswalk = Crosswalk()
    for _ in range(3):
        assert {content: subjects(crosswalk, content) for content in expected} == expected


def test_a_memo_is_bounded_in_the_number_and_the_length_of_its_keys():
    memo = Memo(str.upper, most=2, longest=3)
    assert [memo[key] for key in ("a", "b", "c", "long")] == ["A", "B", "C", "LONG"]
    assert list(memo) == ["c"]
