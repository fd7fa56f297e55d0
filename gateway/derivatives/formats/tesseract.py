"""OCR of one page, through Tesseract."""

import io
import math

from gateway.derivatives import tasks
from gateway.derivatives.formats.layout import Layout
from gateway.derivatives.model import MOST_DRAWN, Size, Source, Word
from gateway.derivatives.programs import run

_SMALLEST_SIDE = 32
_SURE = 60
_LEAST_SURE_SHARE = 0.25
"""In a photograph or a map Tesseract finds many words, and is sure of few."""


def recognise(source: Source, index: int, size: Size, languages: str) -> tuple[str, list[Word]]:
    scale = min(math.sqrt(MOST_DRAWN / (size[0] * size[1])), 1)
    drawn = int(size[0] * scale), int(size[1] * scale)
    if min(drawn) < _SMALLEST_SIDE:
        return "", []
    picture = io.BytesIO()
    tasks.draw(source, index, (0, 0, *size), drawn).convert("L").save(picture, "ppm")
    # Mode 1 first finds which way up the page is.
    options = "-l", languages, "--psm", "1", "-c", "tessedit_create_tsv=1"
    table = run("tesseract", "stdin", "stdout", *options, given=picture.getvalue())
    lines: dict[tuple[str, ...], list[Word]] = {}
    sure = 0
    for row in table.decode(errors="replace").split("\n")[1:]:
        cells = row.split("\t")
        if len(cells) == 12 and (text := cells[11].strip()):
            word = Word(text, *map(int, cells[6:10])).scaled(1 / scale, 1 / scale)
            lines.setdefault(tuple(cells[2:5]), []).append(word)
            sure += float(cells[10]) >= _SURE and any(map(str.isalnum, text))
    page = Layout.of(size, lines.values())
    return (page.text, page.words) if sure >= _LEAST_SURE_SHARE * len(page.words) else ("", [])
