import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from schemas.text import (
    clean_text,
    escape_attribute,
    escape_text,
    is_web_link,
    legal_utf8,
    legal_xml,
)


@given(st.text(st.characters(exclude_categories=())))
def test_clean_text_is_settled_and_survives_xml(raw):
    text = clean_text(raw)
    assert clean_text(text) == text
    assert unicodedata.is_normalized("NFC", text)
    element = etree.fromstring(f'<a b="{escape_attribute(text)}">{escape_text(text)}</a>'.encode())
    assert (element.text or "", element.get("b")) == (text, text)


def test_white_space_is_folded_and_controls_dropped():
    assert clean_text("\n Lo\u0301dz\x0band\u00a0 \x01Warsaw\t") == "Lódz and Warsaw"


@pytest.mark.parametrize("text", ["javascript:alert(1)", "ftp://a.org", "http://", "http://a b"])
def test_only_http_and_https_are_links(text):
    assert not is_web_link(text)
    assert is_web_link("HTTPS://example.org/a?b=c")


@given(st.text() | st.text(st.characters(max_codepoint=127)))
def test_legal_utf8_is_legal_xml_encoded(text):
    assert legal_utf8(text) == legal_xml(text).encode()
