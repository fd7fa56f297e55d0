import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.normalisers import normal_date, year_range

WRITTEN = {
    "1850": [
        *("1850", "[ca 1850]", "[1850?]", "c1850", "©1850", "ok. 1850 r.", "um 1850", "1850."),
        *("[18]50", "1850-", "[not after 1850]", "MDCCCL", "Anno M.DCCC.L.", "١٨٥٠", "１８５０"),
        *("一八五〇年", "1850, c1848", "1850, c1851", "1805 [i.e. 1850]", "1805 [właśc. 1850]"),
        *(
            "l850",
            "1266- [1850- ]",
            "1850-9999",
            "1850-06",
            "1850/..",
            "5610 [1850]",
            "1266 [1850]",
            "1850 [printing 1862]",
        ),
    ],
    "1921": [
        *("12.03.1921", "1921-03-12", "3/12/1921", "19210312", "192103", "12 marca 1921"),
        *("March 12, 1921", "12-03-1921", "1921/03/12", "1921-03-12T10:15:00+01:00", "1921.03.22"),
        *("12 III 1921", "1921年3月12日", "Sat, 12 Mar 1921 10:15:00 +2000", "大正10", "民國10年"),
        *("1921-3-22", "12-14 March 1921", "1921-22-03"),
    ],
    "1914/1918": [
        *("1914-1918", "1914–1918", "1914-18", "1914/1918", "1914 - 1918", "c1914-c1918"),
        *("[between 1914 and 1918]", "[między 1914 a 1918]", "od 1914 do 1918", "[1914]-1918."),
        *("1914-07-28/1918-11-11", "28.07.1914-11.11.1918", "zwischen 1914 und 1918"),
    ],
    "1905/1906": ["1905/06", "1905/6", "[1905 or 1906]"],
    "1960/1969": ["[196-]", "196-?", "[196?]", "196u", "196X", "1960s", "1960er Jahre"],
    "1800/1899": [
        *("[18--]", "18uu", "[18--?]", "18..", "19th century", "XIX w.", "19. Jh.", "1800s"),
        *("XIXe siècle", "siglo XIX", "sec. XIX", "XIX век", "2 poł. XIX wieku"),
    ],
    "1700/1899": ["XVIII/XIX w.", "18th-19th centuries"],
    "0950": ["950", "[ca. 950]", "0950"],
    None: [
        *("", "[n.d.]", "s.a.", "b.r.", "uuuu", "0000", "9999", "0001-01-01", "12345", "mix"),
        *("1200 B.C.", "500 p.n.e.", "vol. 12", "Mid", "[date of publication not identified]"),
    ],
}


@pytest.mark.parametrize(("text", "normal"), [(t, n) for n, ts in WRITTEN.items() for t in ts])
def test_dates_as_cataloguers_write_them(text, normal):
    assert normal_date(text) == normal


def test_year_range():
    assert year_range("1850") == (1850, 1850)
    assert year_range("1914/1918") == (1914, 1918)
    assert year_range(None) is year_range("soon") is year_range("²") is None


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789-/.[]? cuXMDIVw٣年") | st.text())
def test_a_normal_date_is_an_ordered_range_and_its_own_normal_form(text):
    if normal := normal_date(text):
        first, last = year_range(normal)
        assert 0 < first <= last <= 2100
        assert first == 1 or normal_date(normal) == normal
