"""Writing a PDF page by page. PDFium and Pillow would hold the whole document in memory."""

import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gateway.derivatives.model import Size

_TO_UNICODE = (
    "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Same def "
    "/CMapType 2 def 1 begincodespacerange <0000> <FFFF> endcodespacerange "
    "1 beginbfrange <0000> <FFFF> <0000> endbfrange endcmap "
    "CMapName currentdict /CMap defineresource pop end end"
)
_HIDDEN = (
    "<</Type/Font/Subtype/Type0/BaseFont/Hidden/Encoding/Identity-H/ToUnicode 4 0 R"
    "/DescendantFonts[<</Type/Font/Subtype/CIDFontType2/BaseFont/Hidden/DW 500"
    "/CIDToGIDMap/Identity/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>"
    "/FontDescriptor 6 0 R>>]>>"
)
_HIDDEN_SHAPE = (
    "<</Type/FontDescriptor/FontName/Hidden/Flags 5/FontBBox[0 -200 500 800]/ItalicAngle 0"
    "/Ascent 800/Descent -200/CapHeight 800/StemV 80>>"
)
_TIMES = "<</Type/Font/Subtype/Type1/BaseFont/Times-Roman/Encoding/WinAnsiEncoding>>"


class Sheet(NamedTuple):
    """One page. Lengths are in points, from the bottom left."""

    width: float
    height: float
    text: str
    """What `shown_text` and `hidden_text` give."""
    jpeg: bytes = b""
    """A colour picture that fills the page."""
    pixels: Size = (0, 0)


def shown_text(text: str, x: float, y: float, size: float) -> str:
    """One line in Times, which has Western European letters only."""
    return f"BT /T {size} Tf {x:.2f} {y:.2f} Td <{text.encode('cp1252', 'replace').hex()}> Tj ET\n"


def hidden_text(word: str, x: float, y: float, width: float, height: float) -> str:
    """A word in any script that fills its box unseen, to be found and copied."""
    codes = word.encode("utf-16-be", "replace")
    matrix = f"{4 * width / len(codes):.3f} 0 0 {height:.3f} {x:.2f} {y + height / 5:.2f}"
    return f"BT 3 Tr /H 1 Tf {matrix} Tm <{codes.hex()}0020> Tj ET\n"


def write_pdf(title: str, sheets: Iterable[Sheet]) -> Iterator[bytes]:
    head = b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n"
    yield head
    position, offsets = len(head), {}
    for number, body in _objects(title, sheets):
        piece = b"%d 0 obj\n%s\nendobj\n" % (number, body)
        offsets[number], position = position, position + len(piece)
        yield piece
    count = len(offsets) + 1
    rows = "".join(f"{offsets[number]:010} 00000 n \n" for number in sorted(offsets))
    trailer = f"trailer\n<</Size {count}/Root 1 0 R/Info 3 0 R>>\nstartxref\n{position}\n%%EOF\n"
    yield f"xref\n0 {count}\n0000000000 65535 f \n{rows}{trailer}".encode()


def _objects(title: str, sheets: Iterable[Sheet]) -> Iterator[tuple[int, bytes]]:
    yield 1, b"<</Type/Catalog/Pages 2 0 R>>"
    yield 3, f"<</Title<feff{title.encode('utf-16-be', 'replace').hex()}>>>".encode()
    yield 4, _stream("", _TO_UNICODE.encode())
    yield from enumerate((each.encode() for each in (_HIDDEN, _HIDDEN_SHAPE, _TIMES)), 5)
    number, kids = 7, []
    for sheet in sheets:
        width, height = f"{sheet.width:.2f}", f"{sheet.height:.2f}"
        resources, content = "/Font<</H 5 0 R/T 7 0 R>>", sheet.text
        if sheet.jpeg:
            kind = "/Subtype/Image/ColorSpace/DeviceRGB/BitsPerComponent 8/Filter/DCTDecode"
            size = "/Width {}/Height {}".format(*sheet.pixels)
            yield (number := number + 1), _stream(kind + size, sheet.jpeg)
            resources += f"/XObject<</P {number} 0 R>>"
            content = f"q {width} 0 0 {height} 0 0 cm /P Do Q\n{content}"
        yield (
            (number := number + 1),
            _stream("/Filter/FlateDecode", zlib.compress(content.encode())),
        )
        page = (
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 {width} {height}]"
            f"/Resources<<{resources}>>/Contents {number} 0 R>>"
        )
        yield (number := number + 1), page.encode()
        kids.append(f"{number} 0 R")
    yield 2, f"<</Type/Pages/Count {len(kids)}/Kids[{' '.join(kids)}]>>".encode()


def _stream(entries: str, data: bytes) -> bytes:
    return f"<<{entries}/Length {len(data)}>>\nstream\n".encode() + data + b"\nendstream"
