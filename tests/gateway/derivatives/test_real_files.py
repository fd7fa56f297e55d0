"""Every real document gives its pages, and is found by a phrase that another tool read in it."""

import csv
import subprocess
import sys

import pytest
from PIL import Image, ImageChops, ImageStat

from gateway.derivatives import ocr, tasks
from gateway.derivatives.pages import page_words, render_page
from gateway.records.file_erasure import erase_files
from gateway.records.full_text import make_searchable, read_scans
from gateway.records.new_files import NewFile, files_at
from gateway.search import Search
from gateway.search.text.folding import fold
from tests.gateway.derivatives.making import holding, needs, opened, texts, zipped
from tests.shared import SHARED

OBJECTS = SHARED / "objects"
pytestmark = pytest.mark.skipif(not OBJECTS.is_dir(), reason="../shared/objects is absent")

_PARAGRAPH = (0.5, 0.38, 0.88, 0.49)
PASSAGES = {
    "image/page-300dpi.png": _PARAGRAPH,
    "pdf/scan-ccitt.pdf": _PARAGRAPH,
    "pdf/scan-jbig2.pdf": _PARAGRAPH,
    "pdf/scan-four-orientations.pdf": (0.38, 0.12, 0.49, 0.5),
    "pdf/scan-book-page.pdf": (0.5, 0.63, 1, 0.8),
    "pdf/scan-french.pdf": (0.15, 0.15, 0.9, 0.35),
}
"""Where on a large scan its phrase lies: left, top, right and bottom, as shares of the page."""


def show_tesseract_only(monkeypatch, passage):
    """The whole page is decoded, but OCR of all of it would take ten times as long."""
    draw = tasks.draw

    def cut(*arguments):
        page = draw(*arguments)
        return page.crop([share * side for share, side in zip(passage, page.size * 2, strict=True)])

    monkeypatch.setattr(tasks, "draw", cut)
    monkeypatch.setattr(ocr, "in_worker", lambda _, task, *arguments: task(*arguments))


def rows():
    if not OBJECTS.is_dir():
        return
    with (OBJECTS / "MANIFEST.tsv").open(encoding="utf-8", newline="") as file:
        for name, _, pages, phrase, page, tool, verdict, *_ in csv.reader(file, delimiter="\t"):
            if name.startswith(("djvu/", "doc/", "image/", "ocr/", "pdf/")):
                is_scan = tool.startswith("tesseract")
                marks = [needs("djvused")] * name.startswith("djvu") + [
                    needs("tesseract")
                ] * is_scan
                row = name, int(pages or 0), phrase, int(page or 1), is_scan, verdict
                yield pytest.param(*row, id=name, marks=marks)


def files_of(path):
    if path.name != "epub3-unpacked":
        return list(files_at(str(path)))
    found = (each for each in path.rglob("*") if each.is_file())
    parts = {each.relative_to(path).as_posix(): each.read_bytes() for each in found}
    return [NewFile("book.epub", zipped({"mimetype": b"", **parts}))]


@pytest.mark.parametrize(("name", "count", "phrase", "number", "is_scan", "verdict"), [*rows()])
def test_a_document_gives_its_pages_and_its_phrase(
    gateway, monkeypatch, name, count, phrase, number, is_scan, verdict
):
    key = holding(gateway, *files_of(OBJECTS / name))
    assert bool(make_searchable(gateway)) == (verdict != "valid")
    if is_scan:
        # OCR is slow, so of four copies of a page only the last, which lies on its side, is read.
        number = count
        monkeypatch.setattr(
            "gateway.derivatives.ocr.unread_scans", lambda _, read: {read[0][0]: [count - 1]}
        )
        if name in PASSAGES:
            show_tesseract_only(monkeypatch, PASSAGES[name])
        assert read_scans(gateway) == 1
    pages = texts(gateway, key)
    assert len(pages) == (count or (verdict == "valid"))
    if phrase:
        page = pages[number - 1]
        assert fold(phrase) in fold(page.text)
        [hit] = gateway.index.search(Search(f'"{phrase}"', facets=())).hits
        assert fold(phrase) in fold("".join(span.text for span in hit.pages[0].snippet))
        if sum(fold(phrase) in fold(each.text) for each in pages) <= 3:
            assert number in [each.page for each in hit.pages]
        if page.width:
            assert fold(phrase) in fold(" ".join(word.text for word in page_words(gateway, page)))
    elif pages:
        assert opened(render_page(gateway, pages[0], size=(50, 70))).size == (50, 70)


@pytest.mark.parametrize(
    "name",
    [
        "pdf/pdfa.pdf",
        "image/map-cmyk.jpg",
        "image/iiif-validator-squares.jp2",
        pytest.param("djvu/rotated-no-text.djvu", marks=needs("ddjvu")),
    ],
)
def test_a_region_is_that_part_of_the_whole_page(gateway, name):
    [page] = texts(gateway, holding(gateway, *files_of(OBJECTS / name)))
    whole = opened(render_page(gateway, page, size=(160, 160), encoding="png"))
    region = page.width // 4, 0, page.width // 2, page.height // 2
    part = opened(render_page(gateway, page, region=region, size=(80, 80), encoding="png"))
    small = (
        each.resize((10, 10), Image.Resampling.BOX) for each in (part, whole.crop((40, 0, 120, 80)))
    )
    assert max(ImageStat.Stat(ImageChops.difference(*small)).mean) < 5
    assert max(ImageStat.Stat(part).stddev) > 5


@needs("djvused")
def test_an_erased_page_of_an_indirect_document_leaves_no_text(gateway):
    names = ("index.djvu", "p0035.djvu", "p0036.djvu")
    key = holding(gateway, *((name, OBJECTS / "djvu/spec-indirect" / name) for name in names))
    make_searchable(gateway)

    def is_kept():
        kept = (gateway.home / "assets").rglob("*contents.json")
        return any(b"preliminary" in p.read_bytes() for p in kept)

    assert is_kept()
    erase_files(gateway, key, ["p0036.djvu"])
    assert not is_kept()
    make_searchable(gateway)
    pages = texts(gateway, key)
    assert (bool(pages[34].text), pages[35].text) == (True, "")


WITHOUT_FONTS = """
import ctypes, pathlib, sys
import pypdfium2.raw as raw
from gateway.derivatives.formats import pdf
from gateway.derivatives.model import Source

folders = (ctypes.c_char_p * 2)(sys.argv[1].encode(), None)
pointer = ctypes.cast(folders, ctypes.POINTER(ctypes.POINTER(ctypes.c_char)))
raw.FPDF_DestroyLibrary()
raw.FPDF_InitLibraryWithConfig(raw.FPDF_LIBRARY_CONFIG(version=2, m_pUserFontPaths=pointer))
for name in sys.argv[2:]:
    print(pdf.read(Source("pdf", pathlib.Path(name), name, 1)).problem)
"""


def test_a_missing_japanese_font_is_named_and_a_latin_one_is_not_needed(tmp_path):
    files = [OBJECTS / f"pdf/{name}.pdf" for name in ("japanese-vertical", "fonts-not-embedded")]
    command = [sys.executable, "-c", WITHOUT_FONTS, tmp_path, *files]
    japanese, latin = subprocess.check_output(command, text=True).splitlines()
    assert "fonts-ipafont-mincho" in japanese and not latin
