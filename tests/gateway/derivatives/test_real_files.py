"""Every real document gives its pages, and is found by a phrase that another tool read in it."""

import csv

import pytest
from PIL import Image, ImageChops, ImageStat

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
