"""The values that pass between the gateway and the worker that reads files."""

from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

import msgspec

from schemas import GatewayError

Format = Literal["pdf", "djvu", "image", "package", "markup", "plain"]
"""The name of the module in `gateway.derivatives.formats` that reads a file."""

Region = tuple[int, int, int, int]
"""Left, top, width and height, in a page's pixels."""
Size = tuple[int, int]

MOST_DRAWN = 25_000_000
"""The most pixels in a picture that is made."""
MOST_CHARACTERS = 20_000_000
"""The most text that is taken from one file."""
BREAK = "\N{WORD JOINER}"
"""What a reader of files puts where it has joined a word that was broken at a line's end."""


class DerivativeError(GatewayError):
    """Something cannot be made from a file. The message says why, and may be shown to readers."""


class Limits(NamedTuple):
    seconds: int
    megabytes: int
    pixels: int


class Source(NamedTuple):
    """A file as the worker gets it."""

    format: Format
    path: Path
    key: str
    """The same only for the same bytes."""
    most_pixels: int


class Word(NamedTuple):
    """A word and its box, in a page's pixels from the top left.

    A word that is broken at the end of a line has its whole text in the first box, and none in
    the second.
    """

    text: str
    x: int
    y: int
    width: int
    height: int

    def scaled(self, across: float, down: float) -> "Word":
        box = self.x * across, self.y * down, self.width * across, self.height * down
        return Word(self.text, *map(round, box))


class Leaf(msgspec.Struct, frozen=True, omit_defaults=True):
    """One page of one file. A text without pages is one leaf that has no size."""

    text: str = ""
    width: int = 0
    height: int = 0
    label: str = ""
    """The page's own number, such as ``iv``."""
    is_scan: bool = False
    """Whether it is a picture with no text to speak of, which OCR has yet to read."""
    is_recognised: bool = False
    """Whether its text is from our own OCR."""
    breaks: tuple[int, ...] = ()
    """Where in the text a broken word was joined. It may have been two, as "well-known" is."""

    @property
    def as_printed(self) -> str:
        """The text with those words in two again."""
        edges = pairwise((0, *self.breaks, len(self.text)))
        return "- ".join(self.text[start:end] for start, end in edges)


class Contents(msgspec.Struct, frozen=True, omit_defaults=True):
    """What was read from one file."""

    leaves: tuple[Leaf, ...] = ()
    is_layout: bool = False
    """Whether the file is ALTO, hOCR or PAGE: the words of a picture that is elsewhere."""
    problem: str = ""
    """Why some or all of it could not be read."""
    conditions: str = ""
    """With a problem, the limits and programs at the time. If they change, it is tried again."""
    stamp: str = ""
    """Differs each time that the contents are written."""

    @property
    def has_text(self) -> bool:
        return any(leaf.text for leaf in self.leaves)


def fitted(size: Size, box: Size) -> Size:
    """`size`, shrunk if need be to lie within `box`."""
    scale = min(box[0] / size[0], box[1] / size[1], 1)
    return max(round(size[0] * scale), 1), max(round(size[1] * scale), 1)
