"""Parsing MARC paths, such as ``245abnp``, ``008[35-37]``, ``264|*1|c`` and ``6XX``."""

import re
from itertools import product
from string import ascii_lowercase, digits
from typing import NamedTuple

from crosswalks.mapping.syntax import PathError

LEADER = "LDR"
GENRE = "GEN"
"""A field that is worked out: $a is the leader's type of record, and $b the genre."""
MATERIALS = ("BKS", "SER", "COM", "MAP", "MIX", "REC", "SCO", "VIS")
"""Names for the 008 of one kind of material, on which the meaning of positions 18-34 depends."""

_INDICATOR = r"(\[\^?[0-9a-z#]+\]|[0-9a-z#*_ ])"
_POSITIONS = r"(?:\[([0-9]{1,4})(?:-([0-9]{1,4}))?\])?"
_PATH = re.compile(
    rf"([0-9A-Za-z]{{3}}) ?(?:\|{_INDICATOR}{_INDICATOR}\|)?([0-9A-Za-z$]*){_POSITIONS}"
)
_HERE = re.compile(rf"([0-9A-Za-z$]+){_POSITIONS}")


class Path(NamedTuple):
    """Which fields a path addresses, and what part of them."""

    tags: tuple[str, ...]
    indicators: re.Pattern[str] | None
    """Matches the start of a field's content."""
    codes: str
    """Empty for the leader and control fields."""
    positions: slice | None


def parse_path(text: str) -> Path:
    """Raises `PathError`."""
    if not (match := _PATH.fullmatch(text.strip())):
        raise PathError(
            "Write a tag and subfield codes, as in '245abnp'; positions, as in '008[35-37]' or "
            "'LDR[06]'; or indicators between bars, as in '264|*1|c'."
        )
    tag, first, second, codes, start, end = match.groups("")
    is_control = tag == LEADER or tag in MATERIALS or tag.startswith("00")
    if is_control and (first or codes):
        raise PathError(f"{tag} has no indicators or subfields, only positions: '{tag}[06-07]'.")
    if not tag.isupper() and not re.fullmatch("[0-9x]+", tag):
        raise PathError(f"{tag!r} is not a tag. A tag has three digits or capitals, as in '245a'.")
    indicators = re.compile(_indicator(first) + _indicator(second)) if first else None
    codes = "" if is_control else codes.replace("$", "") or ascii_lowercase
    return Path(_tags(tag), indicators, codes, _positions(start, end))


def parse_here(text: str) -> Path:
    """A path within the field at hand: subfield codes, ``ind1`` or ``ind2``."""
    if text in ("ind1", "ind2"):
        return Path((), None, "", slice(int(text[3]) - 1, int(text[3])))
    if not (match := _HERE.fullmatch(text)):
        raise PathError("Write subfield codes, as in 'e4', or else 'ind1' or 'ind2'.")
    codes, start, end = match.groups("")
    return Path((), None, codes.replace("$", "") or ascii_lowercase, _positions(start, end))


def _tags(tag: str) -> tuple[str, ...]:
    if not re.fullmatch("[0-9Xx]+", tag):
        return (tag,)
    return tuple(map("".join, product(*(digits if char in "Xx" else char for char in tag))))


def _indicator(text: str) -> str:
    return "(?s:.)" if text == "*" else text.replace("#", " ").replace("_", " ")


def _positions(start: str, end: str) -> slice | None:
    if not start:
        return None
    if end and int(end) < int(start):
        raise PathError(f"The positions {start}-{end} run backwards.")
    return slice(int(start), int(end or start) + 1)
