"""Kinds of file that other repositories' users have reported as going wrong."""

import re
from urllib.parse import unquote

import pytest
from PIL import ExifTags, Image, ImageDraw, ImageOps, ImageStat

from gateway.derivatives.pages import page_words, render_page
from gateway.records.full_text import make_searchable
from gateway.records.new_files import NewFile
from gateway.search import Search
from tests.gateway.derivatives.making import encoded, holding, opened, pdf, picture, texts


def found(gateway, query):
    return gateway.index.search(Search(query, facets=())).total


@pytest.mark.parametrize("kind", ["jpeg", "tiff", "png", "webp"])
def test_a_photograph_is_shown_the_way_up_that_its_camera_noted(gateway, client, kind):
    lying = Image.new("L", (80, 40), "white")
    lying.paste(0, (0, 0, 40, 40))
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    key = holding(gateway, (f"a.{kind}", encoded(lying, kind, exif=exif)))
    [canvas] = client.get(f"/iiif/{key}/manifest").json["items"]
    assert (canvas["width"], canvas["height"]) == (40, 80)
    shown = opened(client.get(f"/record/{key}/thumbnail").data).convert("L")
    assert shown.size == (40, 80)
    assert shown.getpixel((35, 10)) < 50 < 200 < shown.getpixel((5, 70))


def test_the_thumbnail_of_a_bitonal_scan_keeps_its_thin_lines(gateway, client):
    scan = Image.new("1", (2000, 2000), 1)
    for top in range(0, 2000, 10):
        ImageDraw.Draw(scan).line((0, top, 2000, top), 0)
    key = holding(gateway, ("a.tif", encoded(scan, "tiff", compression="group4")))
    shown = opened(client.get(f"/record/{key}/thumbnail").data).convert("L")
    assert ImageStat.Stat(shown).mean[0] == pytest.approx(0.9 * 255, abs=5)


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
def test_a_words_box_covers_its_ink_on_a_cropped_and_turned_page(gateway, rotate):
    cropped = pdf("walrus", rotate=rotate).replace(b"/Rotate", b"/CropBox[10 90 200 195]/Rotate")
    [page] = texts(gateway, holding(gateway, ("a.pdf", cropped)))
    [word] = page_words(gateway, page)
    ink = ImageOps.invert(opened(render_page(gateway, page, encoding="png")).convert("L")).getbbox()
    box = word.x, word.y, word.x + word.width, word.y + word.height
    assert ink == pytest.approx(box, abs=20)


def test_altos_whole_words_are_found_once(gateway):
    def string(text, kind, whole):
        return f'<String CONTENT="{text}" SUBS_TYPE="{kind}" SUBS_CONTENT="{whole}"/>'

    lines = (
        string("Zuk", "HypPart1", "Zucker),") + '<HYP CONTENT=""/>',
        string("ker),", "HypPart2", "Zucker),"),
    )
    rows = "".join(f"<TextLine>{line}</TextLine>" for line in lines)
    words = f'<alto><Layout><Page WIDTH="60" HEIGHT="40">{rows}</Page></Layout></alto>'
    key = holding(gateway, ("1.png", picture()), NewFile("1.xml", words.encode(), use="ocr"))
    make_searchable(gateway)
    assert texts(gateway, key)[0].text.count("Zucker") == 1
    assert found(gateway, "Zucker") == 1


@pytest.mark.parametrize("name", ["a\u0308, B.docx", "ภาษาไทย File.pdf", 'why? 5% #1; "so".txt'])
def test_a_download_keeps_its_name_in_one_header_value(gateway, client, name):
    key = holding(gateway, (name, b"tide"))
    [file] = client.get(f"/api/records/{key}").json["editions"][0]["files"]
    answer = client.get(file["url"] + "?download", buffered=True)
    assert answer.data == b"tide"
    header = answer.headers["Content-Disposition"]
    assert "," not in re.sub(r'"(?:\\.|[^"])*"', "", header)
    assert unquote(header.partition("UTF-8''")[2]) == file["path"]
