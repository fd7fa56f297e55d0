import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosswalks.readers import ReadError, Reading
from crosswalks.readers.decoding import open_text
from crosswalks.readers.streams import stream_of
from tests.crosswalks.formats.xml.samples import collection, dc, titles_in

POLISH = "Żeromski, Stefan;Dzieje grzechu, powieść;Łódź\n"
RUSSIAN = "Толстой, Лев;Война и мир;Москва\n"


def decode(data, encoding=None, declared=None):
    notes = []
    reading = Reading("sample", encoding, notes.append)
    return open_text(io.BytesIO(data), reading, declared).read(), notes


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("text", [POLISH, RUSSIAN])
def test_unicode_is_read_without_a_word(text, encoding, mark):
    assert decode((mark + text).encode(encoding)) == (text, [])


@pytest.mark.parametrize(
    ("text", "encodings"),
    [
        (POLISH, "cp1250 iso8859-2 cp852"),
        (RUSSIAN, "cp1251 koi8-r cp866 iso8859-5"),
        ("Dvořák, Antonín; Čapek, Karel", "cp1250 iso8859-2"),
        ("Gdańsk", "cp1250"),
        ("Petőfi Sándor", "cp1250"),
        ("Molière; Le siècle de Louis XIV; Brontë; Müller", "cp1252 cp850"),
        ("Søren Kierkegaard", "cp1252"),
        ("El señor; São Paulo", "cp1252"),
        ("£5, ©2001, it’s “new”", "cp1252"),
        ("Οδύσσεια, Όμηρος", "cp1253"),
        ("紅樓夢 曹雪芹 三國演義 羅貫中\n", "big5"),
        ("吾輩は猫である 夏目漱石 こころ\n", "cp932"),
    ],
)
def test_a_code_page_is_guessed_from_a_few_words_and_reported(text, encodings):
    for encoding in encodings.split():
        found, notes = decode(text.encode(encoding))
        assert found == text, encoding
        assert "guess" in notes[0]


def test_the_guess_waits_for_the_first_telling_byte():
    text = "plain,row\n" * 100_000 + POLISH
    assert decode(text.encode("cp1250"))[0] == text


def test_stray_bytes_in_utf8_are_read_and_reported():
    found, notes = decode(POLISH.encode() * 3 + "Molière".encode("cp1252"))
    assert found == POLISH * 3 + "Molière"
    assert "some bytes" in notes[0]


@pytest.mark.parametrize(
    ("declared", "actual", "is_told"),
    [
        ("ISO-8859-2", "iso8859-2", False),
        ("UTF-16", "utf-8", False),
        ("UTF-8", "utf-16", False),
        ("nonsense", "utf-8", False),
        ("ISO-8859-1", "utf-8", True),
        ("UTF-8", "cp1250", True),
        ("ISO-8859-1", "cp1250", True),
    ],
)
def test_the_bytes_overrule_a_declaration(declared, actual, is_told):
    notes = []
    document = f'<?xml version="1.0" encoding="{declared}"?>' + collection(dc(POLISH))
    assert titles_in(document.encode(actual), notify=notes.append) == [POLISH.strip()]
    assert bool(notes) is is_told


def test_the_users_choice_overrules_the_guess():
    assert decode("Wêze³".encode("cp1252"), "latin-1") == ("Wêze³", [])
    found, notes = decode(b"caf\xe9 au lait", "utf-8")
    assert found == "caf\ufffd au lait" and "U+FFFD" in notes[0]


@pytest.mark.parametrize("name", ["cp12500", "base64"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(ReadError, match="no text encoding"):
        decode(b"text", name)


def test_line_ends_are_all_alike():
    assert decode(b"a\r\nb\rc\n")[0] == "a\nb\nc\n"


@settings(max_examples=50, deadline=None)
@given(
    st.text(st.characters(codec="utf-8", min_codepoint=32)),
    st.sampled_from(["utf-8", "utf-16", "utf-32"]),
    st.integers(1, 7),
)
def test_the_size_of_the_pieces_does_not_matter(text, encoding, size):
    text = "a" * 4090 + text
    data = text.encode(encoding)
    pieces = (data[start : start + size] for start in range(0, len(data), size))
    assert open_text(stream_of(pieces), Reading("sample")).read() == text
