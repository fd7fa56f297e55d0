import random

import pytest

from crosswalks import load_mapping
from crosswalks.files import read_items
from gateway.web.report_messages import messages_in
from gateway.web.report_wording import CONTEXT, PLACE, ReportWording, without_commands
from gateway.web.translations import LOCALES, parse_locale, read_catalogue
from schemas import GatewayError

POLISH = {
    message.id: message.string
    for path in LOCALES.glob("pl/*.po")
    for message in read_catalogue(path, parse_locale("pl"))
    if message.context == CONTEXT
}
WORDING = ReportWording(POLISH)


def polish(message):
    return WORDING.translate(without_commands(message))


def test_sentences_are_found_in_source_and_data_is_not():
    source = '''
def read(name, hint):
    """Reads a file, and is not a message."""
    WORDS = "a an the of".split()
    log.warning("The plugin is left out.")
    reason = "it needs a password"
    raise ReadError(f"{name} is empty. {hint} Check it. Run `gateway import` again.")
'''
    assert list(messages_in(source)) == ["it needs a password", "{1} is empty.", "Check it."]


def test_every_pattern_is_recognised_whatever_its_values():
    chance = random.Random(1)
    values = ["12", "1,204", "dump.xml", "'Vol. 2. The end'", "'a table'", "https://a.example/oai"]
    wrong = []
    for pattern, translation in POLISH.items():
        chosen = [chance.choice(values) for _ in range(9)]

        def filled(text, chosen=chosen):
            return PLACE.sub(lambda place: chosen[int(place[1])], text)

        # These put quotes of their own around a value.
        quoting = any(quote + "{" in pattern for quote in "'\"“")
        if not quoting and (told := WORDING.translate(filled(pattern))) != filled(translation):
            wrong.append((filled(pattern), told))
        places = PLACE.findall(pattern.replace("record{3}", "records"))
        assert set(PLACE.findall(translation)) == set(places), pattern
    assert wrong == []


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        (
            "a.csv, line 3: The row has 5 cells and the header 3.",
            "a.csv, wiersz 3: Liczba komórek w wierszu to 5, a w nagłówku 3.",
        ),
        (
            "a.xml, record 2: the record breaks off before its end tag",
            "a.xml, rekord 2: rekord urywa się przed znacznikiem zamykającym",
        ),
        (
            "a.xlsx, sheet 'Old' is hidden, and is not read.",
            "a.xlsx, arkusz 'Old' jest ukryty, więc go nie odczytano.",
        ),
        (
            "http://a.example/oai answered HTTP 502 with a web page, not OAI-PMH. Try again later.",
            "Odpowiedź HTTP 502 z http://a.example/oai: strona internetowa, a nie OAI-PMH. "
            "Spróbuj później.",
        ),
        (
            "The list ended after 20 of the 90 records announced. So the list was read set by set.",
            "Lista skończyła się po 20 z 90 zapowiedzianych rekordów. "
            "Listę odczytano więc zestaw po zestawie.",
        ),
        ("Premature end of data. Check the URL.", "Premature end of data. Sprawdź adres."),
        ("", ""),
    ],
)
def test_messages_that_are_put_together_from_parts(message, expected):
    assert polish(message) == expected


def test_real_errors_of_a_reader_and_a_mapping(tmp_path):
    (tmp_path / "scan").write_bytes(b"%PDF-1.4")
    with pytest.raises(GatewayError) as unread:
        list(read_items(tmp_path / "scan", name="scan"))
    assert polish(str(unread.value)) == (
        "Pliku scan nie można odczytać jako rekordów: to dokument PDF."
    )
    (tmp_path / "m.toml").write_text('extends = "table"\n[[rule]]\nrole = "titel"\nfrom = "A"\n')
    with pytest.raises(GatewayError) as mistake:
        load_mapping(str(tmp_path / "m.toml"))
    assert polish(str(mistake.value)).endswith("Nie ma roli 'titel'. Czy chodziło o 'title'?")


def test_a_huge_message_is_left_as_it_is():
    message = "a.xml, record 1" * 1000
    assert WORDING.translate(message) == message
