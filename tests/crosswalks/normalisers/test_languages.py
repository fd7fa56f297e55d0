import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.normalisers import language_name, language_tag, marc_language, normal_language

SPELLED = {
    "pl": ["pl", "pol", "PL", "pl_PL", "pl-PL", "Polish", "polski", "język polski", "Polnisch"],
    "de": ["ger", "deu", "German", "Deutsch", "niemiecki", "allemand", "de_DE.UTF-8"],
    "en": ["eng", "en_US", "English (United States)", "angielski", "Inglés", "ingles", "English."],
    "fr": ["fre", "Français", "http://id.loc.gov/vocabulary/iso639-2/fre", "francuski"],
    "ru": ["rus", "русский", "rosyjski", "http://lexvo.org/id/iso639-3/rus"],
    "el": ["gre", "Greek", "Greek, Modern (1453-)", "Ελληνικά"],
    "es": ["spa", "Español", "Spanish; Castilian"],
    "la": ["lat", "Latin", "łaciński", "łacina"],
    "zh": ["chi", "zh-Hant-TW", "中文"],
    "hr": ["scr", "hrvatski"],
    "cs": ["cze", "čeština", "czeski"],
    "grc": ["grc", "Ancient Greek"],
    "csb": ["Kashubian", "kaszubski"],
    "sla": ["sla"],
    None: ["", "und", "zxx", "N/A", "other", "|||", "xx", "not a language"],
}


@pytest.mark.parametrize(("text", "code"), [(t, c) for c, ts in SPELLED.items() for t in ts])
def test_one_code_however_spelled(text, code):
    assert normal_language(text) == code


@pytest.mark.parametrize(
    ("text", "tag"),
    [
        ("en_US", "en-US"),
        ("pol", "pl"),
        ("ZH-hant", "zh-Hant"),
        ("English", "en"),
        ("und-Cyrl", "und-Cyrl"),
        ("x-local", "x-local"),
        ("*", None),
        ("none", None),
        ('en"><', None),
    ],
)
def test_tags(text, tag):
    assert language_tag(text) == tag


def test_names_and_marc_codes():
    assert [language_name("de"), language_name("ger", "pl")] == ["German", "niemiecki"]
    assert [language_name("el"), language_name("qqq")] == ["Greek", "qqq"]
    assert [marc_language(each) for each in ("de", "pl", "grc", "?")] == ["ger", "pol", "grc", None]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("enplUS-_ x1.(ſ") | st.text())
def test_a_tag_is_always_fit_for_xml(text):
    tag = language_tag(text)
    assert tag is None or re.fullmatch(r"[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", tag)
