"""The encoding is decided from the bytes, whatever the leader says."""

import pytest

from crosswalks.readers import ReadError
from tests.crosswalks.formats.marc.samples import (
    LEADER,
    book,
    items_of,
    outcomes_of,
    texts,
    titles_of,
)

MARC8_LEADER = "00000nam  2200000 a 4500"
either_leader = pytest.mark.parametrize("leader", [LEADER, MARC8_LEADER])


def raw(text, number=1, leader=MARC8_LEADER):
    return book(number, text.replace("$", "{dollar}"), encoding="latin-1", leader=leader)


@either_leader
@pytest.mark.parametrize(
    ("marc8", "text"),
    [
        ("Les mis\xe2erables", "Les misérables"),
        ("\xa1\xe2od\xe2z", "Łódź"),
        ("Vi\xf2\xe3et Nam", "Việt Nam"),
        ("\x1b(NwOJNA\x1b(B i mir", "Война i mir"),
        ("\x1b)N\xf7\xcf\xca\xce\xc1 i mir", "Война i mir"),
        ("\x1b(2ylem\x1b(B", "שלום"),
        ("\x1b(3cJGH\x1b(B", "كتاب"),
        ("\x1b(Snr\x1b(B", "λο"),
        ("\x1b$1!PV!G4 !Q1\x1b(B", "米治 統"),
        ("\x1b$)1\xa1\xd0\xd6", "米"),
        ("H\x1bb2\x1bsO and x\x1bp2\x1bs", "H₂O and x²"),
        ("Caf\xe2e &#x0394;&#916;", "Café ΔΔ"),
    ],
)
def test_marc8(marc8, text, leader):
    assert titles_of(raw(marc8, leader=leader)) == [text]


@pytest.mark.parametrize(
    ("marc8", "text", "repair"),
    [
        ("Broken\x1b", "Broken", "marc8-escape"),
        ("\x1b(ZNo such set", "No such set", "marc8-escape"),
        ("\x1b$1!PV~~!G4!Q1\x1b(B", "米\ufffd治統", "undecodable-bytes"),
        ("Caf\xe2e cr\xe1eme \xff", "Café crème \ufffd", "undecodable-bytes"),
    ],
)
def test_broken_marc8_spoils_no_more_than_it_must(marc8, text, repair):
    (outcome,) = outcomes_of(raw(marc8))
    assert texts(outcome.record, "title") == [text]
    assert repair in outcome.repairs


def test_an_escape_that_is_never_closed_ends_with_its_subfield():
    assert titles_of(book(1, "\x1b(NmIR$ba novel")) == ["Мир : a novel"]


def test_iso5426():
    assert titles_of(raw("L'\xc2el\xc1eve et l'\xfauvre")) == ["L'élève et l'œuvre"]


@either_leader
@pytest.mark.parametrize(
    ("title", "encoding"),
    [
        ("Zażółć gęślą jaźń", "utf-8"),
        ("Zażółć gęślą jaźń", "cp1250"),
        ("Pieśń o żołnierzach z Westerplatte, część pierwsza", "iso8859-2"),
        ("Příliš žluťoučký kůň", "cp1250"),
        ("Les misérables", "cp1252"),
        ("À l'ombre des jeunes filles, édition complète", "cp1252"),
        ("Die Blätter für Bücherfreunde", "cp1252"),
        ("Über die Größe der Bücher für Mädchen", "cp850"),
        ("Europäische Hochschulschriften", "cp1252"),
        ("Coração e razão", "cp1252"),
        ("Война и мир", "cp1251"),
        ("Преступление и наказание", "cp866"),
        ("Преступление и наказание", "koi8-r"),
        ("Ιστορία της ελληνικής γλώσσας", "cp1253"),
        ("中国古代文学史研究与现代图书馆目录学的发展", "gb18030"),
    ],
)
def test_utf8_and_code_pages(title, encoding, leader):
    notes = []
    data = book(1, title, encoding=encoding, leader=leader)
    assert titles_of(data, notify=notes.append) == [title]
    assert len(notes) == (encoding != "utf-8")
    assert all("guess" in note and "--encoding" in note for note in notes)


def test_a_doubtful_record_follows_the_rest_of_its_file():
    """The same bytes are "Espaą" in MARC-8 and "España" in Windows-1252."""
    doubtful = raw("Espa\xf1a")
    windows = b"".join(raw("Canci\xf3n de oto\xf1o, \xa1qu\xe9 d\xeda!", n) for n in range(5))
    marc8 = b"".join(raw("Canci\xe2on", n) for n in range(5))
    assert titles_of(doubtful + windows)[0] == "España"
    assert titles_of(doubtful + marc8)[0] == "Espaą"
    assert items_of(doubtful + windows)[0].original.encoding == "cp1252"


@pytest.mark.parametrize("mistaken_for", ["latin-1", "cp1252"])
def test_utf8_encoded_twice(mistaken_for):
    (outcome,) = outcomes_of(book(1, "Œuvres – römische".encode().decode(mistaken_for)))
    assert texts(outcome.record, "title") == ["Œuvres – römische"]
    assert outcome.repairs == ("double-encoding",)


@pytest.mark.parametrize("title", ["SÃO PAULO", "«CAFÉ»", "„Groß“", "IRMÃ’S é"])
def test_text_that_only_resembles_double_encoding_is_left(title):
    assert titles_of(book(1, title)) == [title]


def test_utf8_with_a_bad_byte_or_a_field_from_an_older_record():
    data = book(1, "Żółć i żółw X").replace(b" X", b" \xff").replace(b"Adam", b"Ad\xe2a")
    (outcome,) = outcomes_of(data)
    assert texts(outcome.record, "title", "creator") == ["Żółć i żółw \ufffd", "Mickiewicz, Adá"]
    assert set(outcome.repairs) == {"undecodable-bytes", "mixed-encodings"}


def test_a_reference_cannot_forge_a_delimiter():
    assert titles_of(book(1, "One&#x1E;two&#xD800;x")) == ["One&#x1E;two&#xD800;x"]


@pytest.mark.parametrize(
    ("chosen", "title"), [("MARC-8", "Espaą"), ("latin-1", "España"), ("ISO 5426", "Espaæa")]
)
def test_the_users_choice_overrules_the_bytes(chosen, title):
    assert titles_of(raw("Espa\xf1a"), encoding=chosen) == [title]


def test_an_unknown_encoding_is_an_error():
    with pytest.raises(ReadError, match="cp1250"):
        items_of(book(1), encoding="cp-1250x")
