"""Framing and mending ISO 2709: nothing after a bad record is lost."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.formats.marc.readers import iso2709
from tests.crosswalks.formats.marc.samples import (
    book,
    iso,
    lines_of,
    outcomes_of,
    records_of,
    titles_of,
)

ONE, TWO, THREE = book(1), book(2, "Dziady część III"), book(3)
QUICK = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def swap_entries(record):
    return record[:36] + record[48:60] + record[36:48] + record[60:]


DAMAGE = {
    "too short a length": (b"00050" + TWO[5:], "record-length"),
    "too long a length": (b"09999" + TWO[5:], "record-length"),
    "blank length": (b"     " + TWO[5:], "record-length"),
    "wrong base": (TWO[:12] + b"00024" + TWO[17:], "base-address"),
    "short leader": (TWO[:23] + TWO[24:], "leader"),
    "no record terminator": (TWO[:-1], "record-terminator"),
    "newline for a terminator": (TWO[:-1] + b"\n", "record-terminator"),
    "terminator in the text": (TWO.replace(b"Dziady ", b"Dziady\x1d"), "record-terminator"),
    "field terminator in the text": (TWO.replace(b"Dziady ", b"Dziady\x1e"), "directory"),
    "no last field terminator": (TWO[:-2] + b"\x1d", "field-terminator"),
    "wrapped": (TWO[:40] + b"\r\n" + TWO[40:80] + b"\r\n" + TWO[80:], "line-breaks"),
    "doubled terminator": (TWO.replace(b"Adam\x1e", b"Adam\x1e\x1e"), "directory"),
    "one indicator": (TWO.replace(b"10\x1faDz", b"1\x1faDz"), "indicators"),
}


@pytest.mark.parametrize(("damaged", "repair"), DAMAGE.values(), ids=DAMAGE)
def test_damage_is_repaired_by_name(damaged, repair):
    outcomes = outcomes_of(ONE + damaged + THREE)
    assert [each.record.values for each in outcomes] == [
        each.values for each in records_of(ONE + TWO + THREE)
    ]
    assert repair in outcomes[1].repairs
    assert outcomes[0].repairs == outcomes[2].repairs == ()


@pytest.mark.parametrize(
    "gap", [b"\n", b"\r\n", b"\0\0\0", b" ", b"\x1a", b"\xef\xbb\xbf", b"\x1d"]
)
def test_padding_between_records_is_no_record(gap):
    outcomes = outcomes_of(gap.join([b"", ONE, TWO, THREE, b""]))
    assert [(each.record.identifier, each.repairs) for each in outcomes] == [
        ("b1", ()),
        ("b2", ()),
        ("b3", ()),
    ]


def test_a_directory_may_be_out_of_order():
    (record,) = records_of(swap_entries(TWO))
    assert lines_of(record) == ["001 b2", "245 10$aDziady część III", "100 1 $aMickiewicz, Adam"]


@pytest.mark.parametrize("length", [10, 30, len(TWO) - 8])
def test_a_cut_off_record_is_quarantined_wherever_it_stands(length):
    middle, last = outcomes_of(ONE + TWO[:length] + THREE), outcomes_of(ONE + TWO[:length])
    assert [each.status for each in middle] == ["live", "quarantined", "live"]
    assert [each.status for each in last] == ["live", "quarantined"]
    assert "cut off" in last[1].reason
    assert last[1].record.original.data == TWO[:length]


def test_junk_before_the_first_record_is_accounted_for():
    outcomes = outcomes_of(b"Export of 3 March\n" + ONE + TWO)
    assert [each.status for each in outcomes] == ["quarantined", "live", "live"]


def test_an_oversize_field_that_widened_its_directory_entry():
    (record,) = records_of(iso("001 big", "500   $a" + "word " * 2500, "245 00$aAfter the note"))
    assert lines_of(record)[2] == "245 00$aAfter the note"


def test_a_run_past_the_size_limit_is_refused_and_reading_goes_on(monkeypatch):
    monkeypatch.setattr(iso2709, "MAX_RECORD_BYTES", 2000)
    outcomes = outcomes_of(ONE + TWO[:-2] + b"x" * 3000 + b"\x1d" + THREE)
    assert [each.status for each in outcomes] == ["live", "quarantined", "live"]
    assert "limit" in outcomes[1].reason


def test_a_file_saved_again_as_utf16():
    assert titles_of((ONE + TWO).decode().encode("utf-16")) == ["Pan Tadeusz", "Dziady część III"]


@pytest.mark.parametrize(
    ("given_line", "mended"),
    [
        ("245 10$\u0430Title", "245 10$aTitle"),
        ("245 10$Łódź", "245 10$aŁódź"),
        ("245 10$$aTitle$", "245 10$aTitle"),
        ("245 10Title$cAuthor", "245 10$aTitle$cAuthor"),
        ("245 $aTitle", "245   $aTitle"),
        ("245 10$aTitle$|x", "245 10$aTitle$?|x"),
    ],
)
def test_odd_subfields_keep_their_text(given_line, mended):
    (outcome,) = outcomes_of(iso(given_line, "500   $aNote"))
    assert lines_of(outcome.record)[0] == mended
    assert outcome.repairs


@pytest.mark.parametrize(
    ("leader", "status"),
    [
        ("00000dam a2200000 a 4500", "deleted"),
        ("00000nz  a2200000n  4500", "skipped"),
        ("00000ny  a22000003  4500", "skipped"),
        ("00000dy  a22000003  4500", "skipped"),  # Its number may well be some book's too.
    ],
)
def test_deletions_holdings_and_authorities(leader, status):
    (outcome,) = outcomes_of(iso("001  42 ", "003 XX", "852   $aStacks", leader=leader))
    assert (outcome.status, outcome.record.identifier) == (status, "42")


def test_a_deletion_needs_only_its_number():
    (outcome,) = outcomes_of(iso("001 42", leader="00000dam a2200000 a 4500"))
    assert (outcome.status, outcome.record.identifier, outcome.repairs) == ("deleted", "42", ())


@QUICK
@given(st.integers(0, len(TWO)), st.integers(0, 30), st.binary(max_size=12))
def test_damage_to_one_record_never_reaches_its_neighbours(start, lost, inserted):
    damaged = TWO[:start] + inserted + TWO[start + lost :]
    outcomes = outcomes_of(ONE + damaged + THREE, format="iso2709")
    assert outcomes[0].record.original.data == ONE
    assert outcomes[-1].record.original.data == THREE
    assert len(outcomes) >= 3
    assert not any("Error" in each.reason for each in outcomes)


@QUICK
@given(st.integers(1, 40))
def test_framing_does_not_depend_on_where_reads_end(size):
    data = ONE + b"\r\n" + TWO[:-1] + THREE + TWO[:50]
    chunks = (data[start : start + size] for start in range(0, len(data), size))
    assert list(iso2709._frames(chunks)) == list(iso2709._frames(iter([data])))
