"""What the worker is asked to do. The libraries that these need are loaded only there."""

import io
from importlib import import_module
from itertools import accumulate
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from gateway.derivatives.model import (
    BREAK,
    MOST_CHARACTERS,
    Contents,
    Leaf,
    Region,
    Size,
    Source,
    Word,
    fitted,
)
from schemas import clean_text

if TYPE_CHECKING:
    from PIL.Image import Image

_TOO_LONG = f"Only its first {MOST_CHARACTERS:,} characters are searched."


def _reader(source: Source) -> Any:
    return import_module(f"gateway.derivatives.formats.{source.format}")


def read(source: Source) -> Contents:
    contents: Contents = _reader(source).read(source)
    leaves, room = [], MOST_CHARACTERS
    for leaf in contents.leaves:
        leaves.append(_with_text(leaf, leaf.text[: max(room, 0)]))
        room -= len(leaf.text)
    problem = _TOO_LONG if room < 0 else contents.problem
    return replace(contents, leaves=tuple(leaves), problem=problem)


def _with_text(leaf: Leaf, text: str) -> Leaf:
    pieces = _tidy(text).split(BREAK)
    breaks = tuple(accumulate(map(len, pieces[:-1])))
    return replace(leaf, text="".join(pieces), breaks=breaks, label=clean_text(leaf.label))


def _tidy(text: str) -> str:
    """Clean lines, none of them empty."""
    return "\n".join(filter(None, map(clean_text, text.replace("\xad", "").splitlines())))


def words(source: Source, index: int) -> list[Word]:
    return _tidy_words(_reader(source).words(source, index))


def _tidy_words(found: list[Word]) -> list[Word]:
    return [word._replace(text=_tidy(word.text.replace(BREAK, ""))) for word in found]


def draw(source: Source, index: int, region: Region, size: Size) -> "Image":
    picture: Image = _reader(source).draw(source, index, region, size)
    return picture


def render(
    source: Source,
    index: int,
    region: Region,
    size: Size,
    turn: tuple[bool, float],
    quality: str,
    encoding: str,
) -> bytes:
    from PIL import Image, ImageOps

    picture, (mirror, rotation) = draw(source, index, region, size), turn
    if mirror:
        picture = ImageOps.mirror(picture)
    if rotation % 360:
        picture = picture.rotate(-rotation, Image.Resampling.BICUBIC, True, fillcolor="white")
    picture = picture.convert("L" if quality in ("gray", "bitonal") else "RGB")
    if quality == "bitonal":
        picture = picture.convert("1", dither=Image.Dither.NONE)
    output = io.BytesIO()
    picture.save(output, encoding, **({"quality": 85} if encoding in ("jpeg", "webp") else {}))
    return output.getvalue()


def thumbnail(source: Source, box: Size, size: Size | None = None) -> bytes:
    """The first page, whose `size` may be known already, as a JPEG that fits in `box`."""
    if size is None:
        first = read(source).leaves[0]
        size = first.width, first.height
    return render(source, 0, (0, 0, *size), fitted(size, box), (False, 0), "default", "jpeg")


def recognise(source: Source, index: int, leaf: Leaf, languages: str) -> tuple[Leaf, list[Word]]:
    from gateway.derivatives.formats import tesseract

    text, found = tesseract.recognise(source, index, (leaf.width, leaf.height), languages)
    return replace(_with_text(leaf, text), is_recognised=True), _tidy_words(found)
