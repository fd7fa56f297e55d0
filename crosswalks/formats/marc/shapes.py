"""The shape of a data field: its indicators and its subfield codes, without the texts.

A catalogue of millions has only some thousands of shapes, and the shape settles most of what a
rule asks: whether it applies, which subfields it joins, whether there is a relator to look up.
"""

import re
from collections.abc import Callable, Sequence
from operator import itemgetter

Shape = tuple[str, ...]
"""The two indicators, and then each code. That of an empty subfield is followed by a space."""

Pick = Callable[[list[str]], Sequence[str]]
"""Takes texts out of a field's pieces, where that of ``shape[n]`` has the place ``2 * n``."""

_split = re.compile("\x1f(.)", re.DOTALL).split


def dissect(content: str) -> tuple[Shape, list[str]]:
    """A field's shape, and its pieces: the indicators, then codes and texts by turns."""
    # Half of all fields have one subfield.
    if "\x1f" not in (text := content[4:]) and text and content[2] == "\x1f":
        return (content[:2], content[3]), ["", "", text]
    pieces = _split(content)
    if all(pieces):
        return (content[:2], *pieces[1::2]), pieces
    pairs = zip(pieces[1::2], pieces[2::2], strict=True)
    return (content[:2], *[code if text else code + " " for code, text in pairs]), pieces


def places_of(codes: str, shape: Shape) -> list[int]:
    """Where the texts of the subfields with any of `codes` are. Empty ones are left out."""
    return [2 * n for n, code in enumerate(shape) if n and len(code) == 1 and code in codes]


def first_place(codes: str, shape: Shape) -> int | None:
    """Where the text of the first subfield with any of `codes` is, be it empty or not."""
    return next((2 * n for n, code in enumerate(shape) if n and code[0] in codes), None)


def picker(places: Sequence[int]) -> Pick:
    """What takes the texts at one or more `places`."""
    if len(places) == 1:
        return itemgetter(slice(places[0], places[0] + 1))
    return itemgetter(*places)
