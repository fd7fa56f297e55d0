"""Drawing the demo's files. Making them at the start keeps binary files out of the package."""

import io
import math
import random
import textwrap
from collections.abc import Iterator
from xml.sax.saxutils import quoteattr

from PIL import Image, ImageDraw, ImageFont, ImageOps

from gateway.views.pdf_writer import Sheet, shown_text, write_pdf


def _lines(text: str, width: int) -> Iterator[tuple[str, float, float]]:
    """Each line, with its size and its depth in ordinary lines. The first is the heading."""
    heading, *paragraphs = text.strip().split("\n\n")
    yield heading, 1.5, 0
    depth = 1.0
    for paragraph in paragraphs:
        depth += 0.6
        for line in textwrap.wrap(paragraph, width):
            yield line, 1, (depth := depth + 1)


def article(pages: list[str]) -> bytes:
    sheets = []
    for number, text in enumerate(pages, 1):
        lines = [shown_text(t, 54, 520 - 19 * at, 13 * size) for t, size, at in _lines(text, 56)]
        sheets.append(Sheet(420, 595, "".join(lines) + shown_text(str(number), 207, 40, 10)))
    return b"".join(write_pdf(pages[0].strip().partition("\n")[0], sheets))


def scan(text: str, number: int) -> tuple[bytes, bytes]:
    """A page on old paper, and its words as ALTO."""
    page = Image.new("RGB", (1100, 1500), "#f1e7d0")
    pen, rows = ImageDraw.Draw(page), []
    fonts = {size: ImageFont.load_default(36 * size) for size in (1, 1.5)}
    pen.rectangle((60, 60, 1040, 1440), outline="#8a7654", width=3)
    pen.text((540, 1360), str(number), "#3a2f22", fonts[1])
    for line, size, depth in _lines(text, 47):
        left, top, words = 130, round(170 + 56 * depth), []
        for word in line.split():
            pen.text((left, top), word, "#3a2f22", fonts[size])
            width = round(fonts[size].getlength(word))
            box = f'HPOS="{left}" VPOS="{top}" WIDTH="{width}" HEIGHT="{round(44 * size)}"'
            words.append(f"<String CONTENT={quoteattr(word)} {box}/>")
            left += width + round(12 * size)
        rows.append(f"<TextLine>{''.join(words)}</TextLine>")
    alto = (
        '<?xml version="1.0" encoding="UTF-8"?>'
        '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Layout>'
        '<Page ID="page" PHYSICAL_IMG_NR="1" WIDTH="1100" HEIGHT="1500"><PrintSpace>'
        f'<TextBlock ID="text">{"".join(rows)}</TextBlock></PrintSpace></Page></Layout></alto>'
    )
    return _jpeg(page), alto.encode()


def seascape(seed: str, sky: str, horizon: str, sun: str, sea: str) -> bytes:
    """A poster of a lighthouse and boats."""
    chance = random.Random(seed)
    picture = ImageOps.colorize(Image.linear_gradient("L"), sky, horizon, whitepoint=160)
    picture = picture.resize((1500, 1050))
    pen = ImageDraw.Draw(picture)
    pen.circle((chance.randrange(200, 800), chance.randrange(250, 560)), 110, sun)
    pen.rectangle((0, 660, 1500, 1050), sea)
    for _ in range(60):
        x, y = chance.randrange(1500), chance.randrange(680, 1040)
        pen.line([(x + 6 * n, y + 3 * math.sin(n)) for n in range(14)], horizon, 2)
    pen.polygon([(980, 760), (1090, 620), (1330, 600), (1500, 680), (1500, 800)], "#22282c")
    for band in range(5):
        low, half = 620 - 64 * band, 56 - 5 * band
        corners = [(-half, low), (half, low), (half - 5, low - 64), (5 - half, low - 64)]
        pen.polygon([(1210 + x, y) for x, y in corners], "#b8402f" if band % 2 else "#f4efe4")
    pen.rectangle((1186, 255, 1234, 300), "#ffe28a", "#22282c", 4)
    pen.polygon([(1172, 255), (1248, 255), (1210, 215)], "#22282c")
    for x in chance.sample(range(100, 900, 190), 3):
        y = chance.randrange(740, 940)
        pen.polygon([(x - 65, y), (x + 65, y), (x + 42, y + 26), (x - 48, y + 26)], "#22282c")
        pen.polygon([(x - 10, y - 150), (x - 10, y - 8), (x + 58, y - 8)], "#f4efe4")
    return _jpeg(picture)


def _jpeg(picture: Image.Image) -> bytes:
    output = io.BytesIO()
    picture.save(output, "jpeg", quality=85)
    return output.getvalue()
