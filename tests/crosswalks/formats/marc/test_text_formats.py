"""MarcEdit, Aleph, JSON and XML say the same as ISO 2709."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.crosswalks.formats.marc.samples import (
    LEADER,
    iso,
    items_of,
    lines_of,
    outcomes_of,
    records_of,
    titles_of,
)

TITLE = "Zażółć gęślą jaźń"
FIXED = "990101s1834    fr            000 1 pol d"


def mrk(number, title=TITLE):
    fixed, leader = FIXED.replace(" ", "\\"), LEADER.replace(" ", "\\")
    return f"=LDR  {leader}\n=001  {number}\n=008  {fixed}\n=245  1\\$a{title}$cAdam\n\n"


def aleph(number, title=TITLE):
    fixed, leader = FIXED.replace(" ", "^"), LEADER.replace(" ", "^")
    lines = [f"LDR   L {leader}", f"001   L {number}", f"008   L {fixed}"]
    return "".join(f"{number:09} {line}\n" for line in [*lines, f"2451  L $$a{title}$$cAdam"])


def in_json(number, title=TITLE, **options):
    field = {"ind1": "1", "ind2": " ", "subfields": [{"a": title}, {"c": "Adam"}]}
    fields = [{"001": str(number)}, {"008": FIXED}, {"245": field}]
    return json.dumps({"leader": LEADER, "fields": fields}, ensure_ascii=False, **options) + "\n"


def xml(number, title=TITLE):
    return (
        f'<record><leader>{LEADER}</leader><controlfield tag="1">{number}</controlfield>'
        f'<controlfield tag="008">{FIXED}</controlfield><!-- note --><datafield tag="245" ind1="1">'
        f'<subfield code="a">{title}</subfield><subfield code="c">Adam</subfield>'
        "</datafield></record>"
    )


FILES = {
    "mrk": mrk(1) + mrk(2),
    "mrk without blank lines": (mrk(1) + mrk(2)).replace("\n\n", "\n"),
    "mrk, double-spaced": (mrk(1) + mrk(2)).replace("\n", "\n\n"),
    "mrk, wrapped": (mrk(1) + mrk(2)).replace("ą j", "ą\nj"),
    "aleph": aleph(1) + aleph(2),
    "aleph, continued": "".join(
        aleph(n, f"Zażółć\n{n:09} 2451  L $$9^^$$agęślą jaźń") for n in (1, 2)
    ),
    "json lines": in_json(1) + in_json(2),
    "json array": f"[{in_json(1, indent=2)},{in_json(2, indent=0)}]",
    "json wrapper": f'{{"records": [{in_json(1)}, {in_json(2)}]}}',
    "xml": f"<collection>\n{xml(1)}\n{xml(2)}</collection>",
}


@pytest.mark.parametrize("text", FILES.values(), ids=FILES)
@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1250", "\r")],
)
def test_every_spelling_gives_the_same_fields(text, encoding, line_end):
    records = records_of(text.replace("\n", line_end).encode(encoding))
    expected = records_of(
        b"".join(iso(f"001 {n}", f"008 {FIXED}", f"245 1 $a{TITLE}$cAdam") for n in (1, 2))
    )
    assert list(map(lines_of, records)) == list(map(lines_of, expected))
    assert [each[:2] for each in records] == [each[:2] for each in expected]


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("{Lstrok}{acute}od{acute}z for {dollar}5 {lcub}sic{rcub}", "Łódź for $5 {sic}"),
        ("Żółw {uml}uber {eacute} {U+0394} {E2}a", "Żółw über é Δ á"),
        ("{esc}(NmIR{esc}(B {unheard}", "Мир {unheard}"),
    ],
)
def test_mnemonics(written, title):
    assert titles_of(mrk(1, written).encode()) == [title]


def test_raw_marc8_in_a_text_file():
    assert titles_of(mrk(1, "Les mis\xe2erables").encode("latin-1")) == ["Les misérables"]


def test_aleph_numbers_and_deletions():
    text = aleph(7).replace("000000007 001   L 7\n", "") + aleph(8) + "000000008 DEL   L $$aY\n"
    outcomes = outcomes_of(text.encode())
    assert [(each.status, each.record.identifier) for each in outcomes] == [
        ("live", "000000007"),
        ("deleted", "8"),
    ]


@pytest.mark.parametrize(
    "bad", [in_json(2)[:70] + "\n", '{"leader": 1, "fields": 2}\n', "oops\n", '{"a":' * 3000 + "\n"]
)
def test_a_bad_json_record_loses_no_other(bad):
    outcomes = outcomes_of((in_json(1) + bad + in_json(3)).encode())
    assert {each.status for each in outcomes[1:-1]} == {"quarantined"}
    assert [each.record.identifier for each in outcomes if each.status == "live"] == ["1", "3"]


def test_a_json_array_longer_than_one_read_and_cut_off():
    text = "[" + ",".join(in_json(number, "x" * 3000) for number in range(200))
    items = items_of(text[:-40].encode())
    assert [item.problem is None for item in items] == [True] * 199 + [False]
    assert "cut off" in items[-1].problem


@pytest.mark.parametrize("spell", [mrk, aleph, in_json])
@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(start=st.integers(0, 150), lost=st.integers(0, 20), inserted=st.text(max_size=6))
def test_damage_to_one_record_loses_no_other(spell, start, lost, inserted):
    damaged = (spell(2)[:start] + inserted + spell(2)[start + lost :]).rstrip("\n") + "\n"
    outcomes = outcomes_of((spell(1) + spell(4) + damaged + spell(3)).encode())
    assert {"1", "3", "4"} <= {each.record.identifier for each in outcomes if each.status == "live"}
    assert not any("Error" in each.reason for each in outcomes)
