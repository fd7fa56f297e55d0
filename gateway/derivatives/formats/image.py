"""Raster pictures, through Pillow. Each picture of a TIFF is a page."""

import warnings
from contextlib import suppress

from PIL import ExifTags, Image, ImageOps

from gateway.derivatives.model import Contents, DerivativeError, Leaf, Region, Size, Source, Word

# Pillow would pass some other formats to Ghostscript.
_FORMATS = ("JPEG", "PNG", "GIF", "TIFF", "JPEG2000", "WEBP", "BMP", "AVIF")
_ON_ITS_SIDE = (5, 6, 7, 8)
_NEW_SUBFILE_TYPE, _IS_PREVIEW = 254, 1
_MOST_HALVINGS = 3

Image.MAX_IMAGE_PIXELS = None  # The source has a limit of its own.
warnings.filterwarnings("ignore", module="PIL")

_decoded: dict[tuple[str, int], tuple[int, Image.Image]] = {}
"""The last page, and how often it was halved. A viewer asks for many tiles of one."""


def _frames(picture: Image.Image) -> list[int]:
    if picture.format != "TIFF":
        return [0]
    pages = []
    for frame in range(getattr(picture, "n_frames", 1)):
        picture.seek(frame)
        if not picture.getexif().get(_NEW_SUBFILE_TYPE, 0) & _IS_PREVIEW:
            pages.append(frame)
    return pages or [0]


def _size(picture: Image.Image, source: Source) -> Size:
    width, height = picture.size
    if width * height > source.most_pixels:
        raise DerivativeError(
            f"It has {width} by {height} pixels, which is more than the setting "
            "derivative_pixels allows."
        )
    # Pillow gives a TIFF's size upright already, and decodes a whole PNG to look for its Exif.
    is_told = picture.format != "TIFF" and "exif" in picture.info
    turned = is_told and picture.getexif().get(ExifTags.Base.Orientation) in _ON_ITS_SIDE
    return (height, width) if turned else (width, height)


def read(source: Source) -> Contents:
    leaves = []
    with Image.open(source.path, formats=_FORMATS) as picture:
        for frame in _frames(picture):
            picture.seek(frame)
            leaves.append(Leaf("", *_size(picture, source), is_scan=True))
    return Contents(tuple(leaves))


def words(source: Source, index: int) -> list[Word]:
    return []


def draw(source: Source, index: int, region: Region, size: Size) -> Image.Image:
    shrink = max(min(region[2] // size[0], region[3] // size[1]), 1)
    halvings = min(shrink.bit_length() - 1, _MOST_HALVINGS)
    key = source.key, index
    if key not in _decoded or _decoded[key][0] > halvings:
        _decoded.clear()
        _decoded[key] = _decode(source, index, halvings)
    halvings, picture = _decoded[key]
    left, top, width, height = (each / 2**halvings for each in region)
    box = left, top, min(left + width, picture.width), min(top + height, picture.height)
    return picture.resize(size, Image.Resampling.LANCZOS, box, reducing_gap=2)


def _decode(source: Source, index: int, halvings: int) -> tuple[int, Image.Image]:
    """A page, halved up to so many times where that saves decoding it."""
    with source.path.open("rb") as file:
        picture = Image.open(file, formats=_FORMATS)
        picture.seek(_frames(picture)[index])
        _size(picture, source)
        if picture.format == "JPEG2000" and halvings:
            picture.reduce = halvings  # type: ignore[method-assign,assignment]
            with suppress(OSError, ValueError):  # Some sound files fail at some factors.
                picture.load()
                return halvings, _plain(picture.copy())
            return _decode(source, index, halvings - 1)
        whole = picture.width
        picture.draft(None, (max(whole >> halvings, 1), max(picture.height >> halvings, 1)))
        halvings = round(whole / picture.width).bit_length() - 1
        is_told = "exif" in picture.info
        picture.load()
        if is_told:
            ImageOps.exif_transpose(picture, in_place=True)
        return halvings, _plain(picture)


def _plain(picture: Image.Image) -> Image.Image:
    """In eight bits of grey or colour, on white."""
    if picture.mode.startswith("I"):  # Converting alone would clip all but the darkest to white.
        return picture.convert("I").point(lambda value: value / 257).convert("L")
    if picture.has_transparency_data:
        white = Image.new("RGBA", picture.size, "white")
        return Image.alpha_composite(white, picture.convert("RGBA")).convert("RGB")
    wanted = "L" if picture.mode in ("1", "L", "F") else "RGB"
    return picture if picture.mode == wanted else picture.convert(wanted)
