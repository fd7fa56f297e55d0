import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.search.text.folding import (
    KEY_ALPHABET,
    abridge,
    fold,
    fold_all,
    key_of,
    text_of_key,
    tokens,
)
from schemas import clean_text

texts = st.text(st.characters(max_codepoint=0xFFFF, exclude_categories=["Cs", "Cn"])).map(
    clean_text
)


@pytest.mark.parametrize(
    ("text", "folded"),
    [
        ("Łódź", "lodz"),
        ("Straße, ẞ", "strasse ss"),
        ("Søren Æbelø Œuvre", "soren aebelo oeuvre"),
        ("Þórður Đoković Ħamrun", "thordur dokovic hamrun"),
        ("İstanbul Diyarbakır Əliyev", "istanbul diyarbakir eliyev"),
        ("Ŋ Ŧ Ɓ Ɗ Ƙ Ɛ Ɔ ĳ ﬁ", "n t b d k e o ij fi"),
        ("Gorʹkiĭ, T︠S︡vetaeva", "gorkii tsvetaeva"),
        ("ΟΔΥΣΣΕΎΣ Ёлка Ґ", "οδυσσευσ елка г"),
        ("שָׁלוֹם كِتَاب ١٩٥٠", "שלום كتاب 1950"),
        ("हिन्दी", "हिन्दी"),
        ("紅樓夢abc ｶﾞ 한국", "紅 樓 夢 abc ガ 한 국"),
        ("soft\u00adhyphen Java™ l’été", "softhyphen java l ete"),
        ("C++, C# and C", "c plusplus c sharp and c"),
    ],
)
def test_folding(text, folded):
    assert fold(text) == fold(unicodedata.normalize("NFD", text)) == folded


def test_every_letter_of_the_latin_alphabets_in_use_can_be_typed_in_ascii():
    letters = [*range(0xC0, 0x180), *range(0x1E00, 0x1EFA)]
    assert [chr(code) for code in letters if not fold(chr(code)).isascii()] == []


@given(st.lists(texts, max_size=4))
def test_folding_together_is_folding_each(values):
    assert fold_all(values) == [fold(value) for value in values]


@given(texts)
def test_a_key_is_in_its_alphabet_and_leads_back_to_itself(text):
    key = key_of(text)
    assert set(key) <= set(KEY_ALPHABET)
    assert key_of(text_of_key(key)) == key
    assert abridge(abridge(key)) == abridge(key)


def test_tokens_know_their_place_in_the_text():
    text = "Große Łódź—紅樓"
    assert [(word, text[start:end]) for word, start, end in tokens(text)] == [
        ("grosse", "Große"),
        ("lodz", "Łódź"),
        ("紅", "紅"),
        ("樓", "樓"),
    ]
