"""Text, sizes and boxes from small files of each kind."""

import io
import random

import openpyxl
import pytest
from PIL import Image, ImageStat

from gateway.derivatives.model import DerivativeError
from gateway.derivatives.pages import page_words, render_page
from gateway.model.audience import Access, Audience
from gateway.records.full_text import make_searchable
from gateway.records.new_files import NewFile
from tests.gateway.derivatives.making import (
    alto,
    encoded,
    holding,
    opened,
    pdf,
    picture,
    texts,
    zipped,
)

POLISH = "Zażółć gęślą jaźń, powiedziała księżniczka, śpiewając późną nocą."
HOCR = """<html><body><div class="ocr_page" title="bbox 0 0 600 400">
<span class="ocr_line"><span class="ocrx_word" title="bbox 10 10 60 30">light-</span></span>
<span class="ocr_line"><span class="ocrx_word" title="bbox 10 40 60 60"><b>house</b></span></span>
</div></body></html>"""


def links(**targets):
    rows = (f'<Relationship Id="{i}" Type="x/{t}" Target="{p}"/>' for i, (t, p) in targets.items())
    return f"<Relationships>{''.join(rows)}</Relationships>"


def workbook():
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Parish", 1841])
    book.create_sheet("Second").append(["Burials"])
    book.save(output)
    return output.getvalue()


SLIDES = {
    "_rels/.rels": links(a=("officeDocument", "/ppt/p.xml")),
    "ppt/p.xml": '<presentation xmlns:r="r"><sldId r:id="b"/><sldId r:id="a"/></presentation>',
    "ppt/_rels/p.xml.rels": links(a=("slide", "s/1.xml"), b=("slide", "s/2.xml")),
    "ppt/s/1.xml": "<sld><p><t>La</t><t>st</t></p></sld>",
    "ppt/s/2.xml": "<sld><p><t>First</t></p></sld>",
    "ppt/s/_rels/2.xml.rels": links(n=("notesSlide", "../n.xml")),
    "ppt/n.xml": "<notes><p><t>Aside</t></p></notes>",
}
TRACKED = {
    "_rels/.rels": links(a=("officeDocument", "d.xml")),
    "d.xml": "<document><p><t>Kept</t><del><t>gone</t></del><tab/><t>on</t></p></document>",
}
CASES = {
    "slides.pptx": (zipped(SLIDES), ["First Aside", "Last"]),
    "tracked.docx": (zipped(TRACKED), ["Kept on"]),
    "sheets.xlsx": (workbook(), ["Parish 1841", "Burials"]),
    "blocks.html": (
        b"<p>one</p><p>t<b>w</b>o<!-- no --> and<script>no</script> on",
        ["one two and on"],
    ),
    "declared.html": (f'<meta charset="iso-8859-2"><p>{POLISH}'.encode("iso-8859-2"), [POLISH]),
    "undeclared.html": (f"<p>{POLISH}".encode(), [POLISH]),
    "empty-tags.xhtml": (
        b'<html xmlns="http://www.w3.org/1999/xhtml"><head><script/></head><p>a&nbsp;b</p></html>',
        ["a b"],
    ),
    "lines.hocr": (HOCR.encode(), ["lighthouse"]),
    "wide.xml": (
        alto("Anglo-", "Saxon ver-", "se").decode().encode("utf-16"),
        ["Anglo-Saxon verse"],
    ),
    "data.xml": (b'<?xml version="1.0"?><mets><agent>staff@example.org</agent></mets>', []),
    **{
        f"{encoding}.txt": (POLISH.encode(encoding), [POLISH])
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1250", "iso-8859-2")
    },
}


def test_each_kind_of_file_gives_its_text(gateway):
    key = holding(gateway, *((name, data) for name, (data, _) in CASES.items()))
    found = {name: [] for name in CASES}
    for page in texts(gateway, key):
        found[page.file.path].append(" ".join(page.text.split()))
    assert found == {name: wanted for name, (_, wanted) in CASES.items()}


@pytest.mark.parametrize("rotate", [0, 90, 180, 270])
def test_the_boxes_of_a_pdf_lie_on_its_words_however_it_is_turned(gateway, rotate):
    [page] = texts(gateway, holding(gateway, ("a.pdf", pdf("MMMM light-\nhouse", rotate=rotate))))
    assert (page.width, page.height) == ((833, 1250) if rotate % 180 else (1250, 833))
    words = page_words(gateway, page)
    assert [word.text for word in words] == ["MMMM", "lighthouse", ""]
    for word in words:
        drawn = opened(render_page(gateway, page, region=word[1:], quality="gray"))
        assert ImageStat.Stat(drawn).mean[0] < 235


def test_deposited_ocr_joins_its_picture_and_follows_its_own_access(gateway):
    key = holding(
        gateway,
        NewFile("b.png", picture(), page=2),
        NewFile("a.png", picture("blue"), page=1),
        NewFile("c.png", picture("green"), page=3, access=Access.RESTRICTED),
        NewFile("ocr/a.xml", alto("first leaf")),
        NewFile("other.xml", alto("second leaf"), use="ocr", page=2, access=Access.PRIVATE),
        NewFile("licence.txt", b"signed", use="licence"),
    )
    assert [(p.number, p.text) for p in texts(gateway, key)] == [
        (1, "first leaf"),
        (2, "second leaf"),
        (3, ""),
    ]
    first, second = texts(gateway, key, Audience())
    assert page_words(gateway, first) == [("first", 10, 10, 5, 2), ("leaf", 20, 10, 5, 2)]
    assert (second.text, page_words(gateway, second)) == ("", [])


def test_pictures_come_upright_and_in_their_true_shades(gateway):
    lying, exif = Image.new("L", (40, 20), "white"), Image.Exif()
    lying.paste(0, (0, 0, 20, 20))
    exif[274] = 6
    files = {
        "turned.jpg": encoded(lying, "jpeg", exif=exif),
        "turned.tif": encoded(lying, "tiff", exif=exif),
        "deep.tif": encoded(Image.new("I;16", (20, 40), 0x8000), "tiff"),
        "clear.png": encoded(Image.new("RGBA", (20, 40), (0, 0, 0, 0))),
        "two.tif": encoded(Image.new("L", (20, 40)), "tiff", save_all=True, append_images=[lying]),
    }
    pages = texts(gateway, holding(gateway, *files.items()))
    assert [(page.width, page.height) for page in pages] == [(20, 40)] * 5 + [(40, 20)]
    drawn = [opened(render_page(gateway, p, size=(10, 20), quality="gray")) for p in pages[:4]]
    shades = [[round(each.getpixel((7, y)) / 128) for y in (2, 17)] for each in drawn]
    assert shades == [[0, 2], [0, 2], [1, 1], [2, 2]]
    for wrong in ({"region": (10, 0, 11, 5)}, {"size": (0, 5)}, {"size": (9000, 9000)}):
        with pytest.raises(DerivativeError):
            render_page(gateway, pages[0], **wrong)


def test_damaged_files_cost_only_their_own_text(gateway):
    chance, files = random.Random(3), [("whole.txt", b"sound")]
    models = {"a.pdf": pdf("one", "two"), "a.png": picture(), "a.xml": alto("some words")}
    for name, data in (models | {name: data for name, (data, _) in CASES.items()}).items():
        cut = chance.randrange(8, len(data))
        files += [
            (f"cut-{name}", data[:cut]),
            (f"torn-{name}", data[:cut] + b"\0<" + data[cut + 2 :]),
        ]
    key = holding(gateway, *files)
    problems = make_searchable(gateway)
    assert problems and not any(str(gateway.home) in each.reason for each in problems)
    assert "sound" in [page.text for page in texts(gateway, key)]
