"""Reading the region, size, rotation, quality and format of an Image API 3 request."""

import math
import re
from typing import NamedTuple, cast, get_args

from gateway.derivatives.model import MOST_DRAWN, Region, Size
from gateway.derivatives.pages import Encoding, Quality
from schemas import GatewayError

ENCODINGS: dict[str, Encoding] = {
    "jpg": "jpeg",
    "png": "png",
    "gif": "gif",
    "webp": "webp",
    "tif": "tiff",
}
LONGEST_SIDE = 16_000
"""WebP holds little more."""

_WHOLE = "([0-9]{1,9})"
_REAL = r"([0-9]{1,9}(?:\.[0-9]{1,20})?|\.[0-9]{1,20})"


class ImageRequestError(GatewayError):
    """The request is malformed, or asks for what the page cannot give."""


class ImageRequest(NamedTuple):
    region: Region
    size: Size
    mirror: bool
    rotation: float
    quality: Quality
    suffix: str

    def canonical(self, page: Size) -> str:
        region = "full" if self.region == (0, 0, *page) else ",".join(map(str, self.region))
        is_larger = self.size[0] > self.region[2] or self.size[1] > self.region[3]
        size = "^" * is_larger + "{},{}".format(*self.size)
        size = "max" if self.size == _largest(self.region[2:]) else size
        rotation = "!" * self.mirror + f"{self.rotation:f}".rstrip("0").rstrip(".")
        return f"{region}/{size}/{rotation}/{self.quality}.{self.suffix}"


def parse_image_request(page: Size, region: str, size: str, turn: str, name: str) -> ImageRequest:
    quality, _, suffix = name.partition(".")
    if quality not in get_args(Quality):
        raise ImageRequestError("The quality is default, color, gray or bitonal.")
    if suffix not in ENCODINGS:
        raise ImageRequestError(f"The format is one of {', '.join(ENCODINGS)}.")
    if not (angle := re.fullmatch(f"!?{_REAL}", turn)) or float(angle[1]) > 360:
        raise ImageRequestError("The rotation is from 0 to 360 degrees, after ! to mirror.")
    box, degrees = _region(region, *page), float(angle[1]) % 360
    pixels = _size(size, *box[2:])
    # A long, thin picture needs a far larger one to hold it when it is turned.
    if degrees % 90 and sum(pixels) ** 2 > 4 * MOST_DRAWN:
        raise ImageRequestError("This size is too large to be turned by such an angle.")
    return ImageRequest(box, pixels, turn[0] == "!", degrees, cast(Quality, quality), suffix)


def _region(text: str, width: int, height: int) -> Region:
    if text == "full":
        return 0, 0, width, height
    if text == "square":
        side = min(width, height)
        return (width - side) // 2, (height - side) // 2, side, side
    if match := re.fullmatch(",".join([_WHOLE] * 4), text):
        left, top, across, down = map(int, match.groups())
    elif match := re.fullmatch("pct:" + ",".join([_REAL] * 4), text):
        shares = zip(match.groups(), (width, height) * 2, strict=True)
        left, top, across, down = (round(float(share) * side / 100) for share, side in shares)
    else:
        raise ImageRequestError("The region is full, square, x,y,w,h or pct:x,y,w,h.")
    across, down = min(across, width - left), min(down, height - top)
    if min(across, down) < 1:
        raise ImageRequestError("The region is empty, or lies outside the page.")
    return left, top, across, down


def _size(text: str, width: int, height: int) -> Size:
    may_enlarge, text = text.startswith("^"), text.removeprefix("^")
    if text == "max":
        return _largest((width, height))
    if match := re.fullmatch(f"{_WHOLE},{_WHOLE}", text):
        size = int(match[1]), int(match[2])
    else:
        scale = _scale(text, width, height)
        size = round(width * scale), round(height * scale)
        if max(size):  # The last tile of a row may be a sliver.
            size = max(size[0], 1), max(size[1], 1)
    if min(size) < 1:
        raise ImageRequestError("The size is less than a pixel.")
    if not may_enlarge and (size[0] > width or size[1] > height):
        raise ImageRequestError("The size is larger than the region. Begin it with ^ to enlarge.")
    if size != (largest := _largest(size)) and not text.startswith("!"):
        raise ImageRequestError(
            f"A picture may have {MOST_DRAWN:,} pixels, and {LONGEST_SIDE:,} along a side."
        )
    return largest


def _scale(text: str, width: int, height: int) -> float:
    if match := re.fullmatch(f"{_WHOLE},", text):
        return int(match[1]) / width
    if match := re.fullmatch(f",{_WHOLE}", text):
        return int(match[1]) / height
    if match := re.fullmatch(f"pct:{_REAL}", text):
        return float(match[1]) / 100
    if match := re.fullmatch(f"!{_WHOLE},{_WHOLE}", text):
        return min(int(match[1]) / width, int(match[2]) / height)
    raise ImageRequestError("The size is one of: max  w,  ,h  w,h  !w,h  pct:n")


def _largest(size: Size) -> Size:
    scale = min(math.sqrt(MOST_DRAWN / (size[0] * size[1])), LONGEST_SIDE / max(size), 1)
    return max(int(size[0] * scale), 1), max(int(size[1] * scale), 1)
