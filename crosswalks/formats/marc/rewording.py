"""Putting a value's new text into the subfields that its old text came from."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from crosswalks.normalisers import trim_isbd
from schemas import clean_text

_SUBDIVIDES = " -- "
_DIVIDERS = (":", "=", ";", "--")
_CLOSING = re.compile(r"(?: [:;/=+]|[,.;])?\s*$")


class _Piece(NamedTuple):
    """One subfield's share of a value."""

    before: str
    """What stands before it in the subfield, such as a bracket."""
    text: str
    after: str
    """The punctuation that leads on to the next subfield."""
    joint: str
    """What parts it from the piece before in the value."""


def reworded(parts: Sequence[str], old: str, new: str, *, subdivided: bool) -> list[list[str]]:
    """For each of `parts` (a code and a text), the subfields that take its place.

    A subfield whose words are the same stays as it is. One whose words have gone is dropped, and
    leaves its closing punctuation to the one before.
    """
    pieces = _pieces(parts, old)
    if pieces is None:
        return in_one(parts, new)
    texts = _shares(pieces, new)
    result: list[list[str]] = []
    for place, (part, piece, text) in enumerate(zip(parts, pieces, texts, strict=True)):
        last = place
        while texts[last + 1 : last + 2] == [""]:
            last += 1
        # With no punctuation of its own, it may be followed by a subfield that has, such as 245 $h.
        after = pieces[last].after if piece.after or pieces[last].after == "." else ""
        if not text:
            result.append([])
        elif (text, after) == (piece.text, piece.after):
            result.append([part])
        else:
            # A heading's new subdivisions can only be called general ones.
            first, *more = _closed(text, after).split(_SUBDIVIDES, -1 if subdivided else 0)
            result.append([part[0] + piece.before + first, *("x" + each for each in more)])
    return result


def in_one(parts: Sequence[str], new: str) -> list[list[str]]:
    """The whole text in the first subfield, closed as the last one was."""
    text = clean_text(parts[-1][1:])
    closing = _CLOSING.search(text)
    after = closing[0] if closing and trim_isbd(text) != text else ""
    return [[parts[0][0] + _closed(new, after)], *([] for _ in parts[1:])]


def _closed(text: str, after: str) -> str:
    return text if after == "." and text.endswith((".", "?", "!")) else text + after


def _pieces(parts: Sequence[str], old: str) -> list[_Piece] | None:
    """None if the value is not simply its subfields' texts, one after another."""
    pieces, end = [], 0
    for part in parts:
        whole = clean_text(part[1:])
        if len(parts) == 1 and old in whole:
            text = old
        else:
            cores = trim_isbd(whole), trim_isbd(trim_isbd(whole).strip("[]"))
            text = next((core for core in cores if core and core in old[end:]), "")
        if not text:
            return None
        start = old.index(text, end)
        before, _, after = whole.partition(text)
        pieces.append(_Piece(before, text, after, old[end:start]))
        end = start + len(text)
    return pieces


def _shares(pieces: Sequence[_Piece], new: str) -> list[str]:
    """`new` cut where the old text was, as far as that can be told. Empty for a piece that went."""
    cuts, start = {0: 0}, 1
    for place, piece in enumerate(pieces[1:], 1):
        unchanged = re.compile(re.escape(piece.joint + piece.text) + r"(?!\w)")
        if piece.joint and (found := unchanged.search(new, start)):
            cuts[place], start = found.start(), found.end()
    for place, piece in enumerate(pieces):
        if place in cuts or not piece.joint:
            continue
        earlier = max(each for each in cuts if each < place)
        low = cuts[earlier] + (len(pieces[earlier].joint) if earlier else 0)
        high = min((at for each, at in cuts.items() if each > place), default=len(new))
        if new.startswith(pieces[earlier].text + piece.joint, low, high):
            cuts[place] = low + len(pieces[earlier].text)
        elif piece.joint.strip() in _DIVIDERS and (at := new.find(piece.joint, low + 1, high)) > 0:
            cuts[place] = at
    order = sorted(cuts)
    ends = dict(zip(order, [*(cuts[each] for each in order[1:]), len(new)], strict=True))
    return [
        new[cuts[place] + (len(piece.joint) if place else 0) : ends[place]] if place in cuts else ""
        for place, piece in enumerate(pieces)
    ]
