"""PDF, through PDFium."""

import ctypes
import re
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import TYPE_CHECKING, Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

from gateway.derivatives.model import (
    BREAK,
    Contents,
    DerivativeError,
    Leaf,
    Region,
    Size,
    Source,
    Word,
    fitted,
)

if TYPE_CHECKING:
    from PIL.Image import Image

_PIXELS_PER_POINT = 300 / 72
_LARGEST = (12_000, 12_000)
_A4 = (2480, 3508)
_HYPHENS = "\x02\ufffe"
"""What PDFium gives for a hyphen at the end of a line."""
_UNMAPPED = re.compile("[\0-\x08\x0e-\x1f\ue000-\uf8ff\ufffd]")
_FOREIGN = "[\u0370-\u03ff\u0590-\u06ff]"
_SEAM = re.compile(f"{_FOREIGN}(?=[A-Za-z]{{3}})")
_SEAM_BEFORE = re.compile(f"{_FOREIGN}(?<=[A-Za-z]{{3}}.)")
_STAMP = 100
"""A scan may have this many characters of real text, such as a library's stamp."""
_CJK = re.compile("[\u3000-\u9fff\uac00-\ud7af]")
_IDEOGRAPH = ord("\N{CJK UNIFIED IDEOGRAPH-4E00}")
"""It is in the character sets of China, Japan and Korea alike."""
_MOST_EXAMINED = 200
_NO_FONT = (
    "Its Chinese, Japanese or Korean text needs a font that is missing. Install one, such as "
    "fonts-ipafont-mincho for Japanese, and run `gateway derive --again`."
)


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    try:
        document = pdfium.PdfDocument(source.path)
    except pdfium.PdfiumError as error:
        locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        raise DerivativeError("It needs a password." if locked else "It is damaged.") from None
    with closing(document):
        yield document


def _size(page: Any) -> Size:
    width, height = (max(round(side * _PIXELS_PER_POINT), 1) for side in page.get_size())
    return fitted((width, height), _LARGEST)


def read(source: Source) -> Contents:
    leaves, damaged, lacks_font = [], 0, False
    with _opened(source) as document:
        for index in range(len(document)):
            try:
                with closing(document[index]) as page:
                    leaves.append(_leaf(page, document.get_page_label(index)))
                    lacks_font = lacks_font or _lacks_font(page, leaves[-1].text)
            except (pdfium.PdfiumError, UnicodeError):
                leaves.append(Leaf("", *_A4))
                damaged += 1
    problem = f"Damaged pages: {damaged} of {len(leaves)}." if damaged else ""
    return Contents(tuple(leaves), problem=problem or (_NO_FONT if lacks_font else ""))


def _lacks_font(page: Any, text: str) -> bool:
    """PDFium drops the text that it has no glyphs for, and does not say so."""
    if len(text) >= _STAMP and (text.isascii() or not _CJK.search(text)):
        return False
    width = ctypes.c_float()
    for each in islice(page.get_objects([raw.FPDF_PAGEOBJ_TEXT]), _MOST_EXAMINED):
        font = raw.FPDFTextObj_GetFont(each)
        if raw.FPDFFont_GetIsEmbedded(font) or raw.FPDFFont_GetGlyphPath(font, _IDEOGRAPH, 1):
            continue
        # Only a font that is meant to have the ideograph gives it a full square.
        if raw.FPDFFont_GetGlyphWidth(font, _IDEOGRAPH, 1, width) and abs(width.value) == 1:
            return True
    return False


def _text_layer(page: Any) -> Any:
    """PDFium orders text as the page is shown, which jumbles lines that then lie on their side."""
    layer = page.get_textpage()
    if (rotation := page.get_rotation()) and raw.FPDFText_GetCharAngle(layer, 0) == 0:
        layer.close()
        page.set_rotation(0)
        layer = page.get_textpage()
        page.set_rotation(rotation)
    return layer


def _leaf(page: Any, label: str) -> Leaf:
    with closing(_text_layer(page)) as layer:
        text = layer.get_text_range().replace(_HYPHENS[0], BREAK).replace(_HYPHENS[1], BREAK)
    sample = "".join(text[:2000].split())
    # Fonts with no map to Unicode give such characters, and only OCR can read them.
    if 2 * len(_UNMAPPED.findall(sample)) > len(sample):
        return Leaf("", *_size(page), label, is_scan=True)
    drawn = [raw.FPDF_PAGEOBJ_IMAGE] if sample else None
    is_scan = len(sample) < _STAMP and next(page.get_objects(drawn), None) is not None
    return Leaf(_parted(text), *_size(page), label, is_scan)


def _parted(text: str) -> str:
    """PDFium loses the spaces between Latin words and Greek, Hebrew or Arabic ones."""
    return text if text.isascii() else _SEAM_BEFORE.sub(r" \g<0>", _SEAM.sub(r"\g<0> ", text))


def words(source: Source, index: int) -> list[Word]:
    with _opened(source) as document, closing(document[index]) as page:
        size, x, y = _size(page), ctypes.c_int(), ctypes.c_int()

        def pixel(across: float, up: float) -> tuple[int, int]:
            raw.FPDF_PageToDevice(page, 0, 0, *size, 0, across, up, x, y)
            return x.value, y.value

        found: list[Word] = []
        is_broken, first = False, 0
        for text, boxes in _runs(_text_layer(page)):
            lefts, bottoms, rights, tops = zip(*boxes, strict=True)
            corners = pixel(min(lefts), max(tops)), pixel(max(rights), min(bottoms))
            (left, right), (top, bottom) = map(sorted, zip(*corners, strict=True))
            found.append(Word("", left, top, right - left, bottom - top))
            first = first if is_broken else len(found) - 1
            found[first] = found[first]._replace(text=found[first].text + text.rstrip(_HYPHENS))
            is_broken = text[-1] in _HYPHENS
        return [word._replace(text=_parted(word.text)) for word in found]


def _runs(layer: Any) -> Iterator[tuple[str, list[tuple[float, ...]]]]:
    """The characters between spaces and line ends, with the box of each."""
    text, boxes = "", []
    for place in range(layer.count_chars() + 1):
        code = raw.FPDFText_GetUnicode(layer, place)
        character = chr(code) if 0 < code < 0x110000 else " "
        if not character.isspace():
            text += character
            boxes.append(layer.get_charbox(place, loose=True))
        if text and (character.isspace() or character in _HYPHENS):
            yield text.encode("utf-16", "surrogatepass").decode("utf-16", "replace"), boxes
            text, boxes = "", []


def draw(source: Source, index: int, region: Region, size: Size) -> "Image":
    across, down = size[0] / region[2], size[1] / region[3]
    with _opened(source) as document, closing(document[index]) as page:
        width, height = _size(page)
        place = -region[0] * across, -region[1] * down, width * across, height * down
        bitmap = pdfium.PdfBitmap.new_native(*size, raw.FPDFBitmap_BGR)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, *size)
        raw.FPDF_RenderPageBitmap(bitmap, page, *map(round, place), 0, raw.FPDF_ANNOT)
        picture: Image = bitmap.to_pil()
        return picture
