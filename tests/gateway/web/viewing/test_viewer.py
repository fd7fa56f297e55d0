import io
import wave

import pypdfium2

from gateway.records.new_files import NewFile
from tests.gateway.depositing import add
from tests.gateway.derivatives.making import alto, holding, pdf, picture
from tests.gateway.signing_in import bearer
from tests.gateway.web.site.library import Page

BOOK = pdf("The harbour", "A keeper of the light", "Two keepers\nand the lights", "No light")


def sound():
    output = io.BytesIO()
    with wave.open(output, "wb") as file:
        file.setparams((1, 1, 8000, 0, "NONE", ""))
        file.writeframes(b"\x80" * 8000)
    return output.getvalue()


def test_the_plain_viewer_finds_marks_and_turns(gateway, client):
    url = f"/record/{holding(gateway, ('a.pdf', BOOK))}/view"
    page = Page(client, f"{url}?q=keeper+of+the+light")
    assert page.texts("#hits b") == ["Page 2", "Page 3"]
    assert page.texts("#page-text mark") == ["keeper of the light"]
    page = Page(client, page.link("Next"))
    assert page.texts("#page-text mark") == ["keepers", "lights"]
    assert len(page.texts("#marks rect")) == 2
    assert Page(client, f"{url}?q=harbour+light").texts("#hits h2") == ["Pages found: 4"]
    for asked, shown in {"0": "1", "99": "4", "x": "1", "9" * 5000: "1"}.items():
        page = Page(client, f'{url}?page={asked}&q="><i>(*')
        assert (page.attributes("#viewer", "data-page"), page.texts("main i")) == ([shown], [])


def test_a_draft_is_for_staff_and_a_damaged_file_is_explained(gateway, client):
    key = holding(gateway, ("a.pdf", b"%PDF-1.4\nrubbish\n%%EOF\n"))
    assert "a.pdf: It is damaged." in Page(client, f"/record/{key}/view", 404).response.text
    add(gateway, key, "a.pdf", BOOK, state="draft")
    Page(client, f"/record/{key}/view?edition=2", 404)
    staff = bearer(gateway, "edit source:local")
    assert "edition=2" in Page(client, f"/record/{key}/view?edition=2", headers=staff).link("Next")


def test_formats_of_one_recording_share_a_player_with_its_captions(gateway, client):
    captions = ("talk.pl.vtt", b"WEBVTT\n\n00:00.000 --> 00:01.000\nCisza\n")
    key = holding(gateway, ("talk.wav", sound()), ("talk.wave", sound()), captions)
    page = Page(client, f"/record/{key}")
    assert (len(page.texts("audio")), len(page.texts("audio source"))) == (1, 2)
    assert page.attributes("audio track", "srclang") == ["pl"]
    assert "View the pages" not in page.response.text


def test_the_text_and_the_pdf_of_an_edition(gateway, client):
    words = NewFile("b.xml", alto("Łódź Москва 東京"), use="ocr")
    key = holding(gateway, ("a.pdf", pdf("High tide", "")), ("b.png", picture()), words)
    views = {each["name"]: each["url"] for each in client.get(f"/record/{key}/views").json["views"]}
    text = client.get(views["text"])
    assert text.text == "High tide\n\f\n\fŁódź Москва 東京\n\f"
    assert "sandbox" in text.headers["Content-Security-Policy"]
    with client.get(views["pdf"]) as response:
        document = pypdfium2.PdfDocument(response.data)
    found = [page.get_textpage().get_text_range().split() for page in document]
    assert found == [["High", "tide"], [], ["Łódź", "Москва", "東京"]]
    red, green, _ = document[2].render(scale=0.1).to_pil().convert("RGB").getpixel((5, 5))
    assert red > 240 and green < 20
    assert client.get(f"/record/{key}/views/other").status_code == 404


def test_one_pdf_is_given_as_it_is_and_only_two_are_made_at_once(gateway, client):
    url = f"/record/{holding(gateway, ('a.pdf', BOOK))}/views/pdf"
    with client.get(url) as first, client.get(url):
        assert client.get(url).status_code == 429
        assert first.data == BOOK
    with client.head(url) as later:
        assert later.status_code == 200
