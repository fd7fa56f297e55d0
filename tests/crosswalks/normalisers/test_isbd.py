import pytest

from crosswalks.normalisers import trim_isbd


@pytest.mark.parametrize(
    ("text", "trimmed"),
    [
        ("Pan Tadeusz /", "Pan Tadeusz"),
        ("Kraków :", "Kraków"),
        ("Conrad, Joseph, 1857-1924.", "Conrad, Joseph, 1857-1924"),
        ("Wells, H. G.,", "Wells, H. G."),
        ("Poems. ;", "Poems"),
        ("24 cm. +", "24 cm"),
        ("Who goes there?.", "Who goes there?"),
        ("Lights go in.", "Lights go in"),
        ("High Mass.", "High Mass"),
        ("After World War I.", "After World War I"),
        ("Amazon.com.", "Amazon.com"),
        ("Paris (France).", "Paris (France)"),
        ("紅樓夢 上.", "紅樓夢 上"),
        ("紅樓夢／", "紅樓夢"),
        ("القاهرة،", "القاهرة"),
        (".", ""),
        (" / ", ""),
    ],
)
def test_closing_punctuation_goes(text, trimmed):
    assert trim_isbd(text) == trimmed


@pytest.mark.parametrize(
    "text",
    [
        *("Tolkien, J. R. R.", "Żeromski, Ś.", "Sartre, J.-P.", "King, Martin Luther, Jr."),
        *("Macmillan & Co.", "2nd ed.", "3. Aufl.", "Washington, D.C.", "Cambridge, Mass."),
        *("312 p.", "4 3/4 in.", "And then...", "C++", "1950-", "Lotman, I︠U︡.", "Letters, etc."),
    ],
)
def test_initials_and_abbreviations_are_spared(text):
    assert trim_isbd(text) == text
