"""The layout annotation, which lets an export be imported again as the same record.

RDF has no order, and a spreadsheet's cell has no place for a language or a scheme. So an export
carries a *layout*: a slot for each value, in order, such as ``creator:9f3a1c22;q=author``. A slot
names a field, holds a checksum of the text, and adds what the format could not say. The text
itself stands only in the field, so whoever edits it there has the last word.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from urllib.parse import unquote
from zlib import crc32

from schemas import AttributeSchema, Value


class Slot(NamedTuple):
    field: str
    checksum: str
    notes: Mapping[str, str]
    """By letter: attribute, role, language, scheme, uri, qualifier, kind, normal or its offset."""


class Placed(NamedTuple):
    """A value that was found in an export, and the slot that it fills."""

    found: int
    """Its index among the values found."""
    slot: Slot | None
    intact: bool
    """Whether the text is as it was written."""


def checksum(text: str) -> str:
    return "%08x" % crc32(text.encode(errors="replace"))  # noqa: UP031 - twice an f-string's speed


def _quote(text: str) -> str:
    """`text` without the characters that delimit slots and notes."""
    return text.replace("%", "%25").replace(" ", "%20").replace(";", "%3B")


def note(letter: str, text: str) -> str:
    return f";{letter}={_quote(text)}"


def notes_on(value: Value) -> str:
    """The notes for a value's scheme, qualifier, kind and normal form."""
    _, text, _, scheme, _, normal, qualifier, kind = value
    notes = note("s", scheme) if scheme else ""
    if qualifier:
        notes += note("q", qualifier)
    if kind:
        notes += note("k", kind)
    if normal:
        notes += f";o={len(text) - len(normal)}" if text.endswith(normal) else note("n", normal)
    return notes


def slot_heads(attributes: AttributeSchema) -> dict[str, tuple[str, str]]:
    """By attribute id: its name as a slot's field, and a note of its role if that is another word.

    The role lets a library with other attributes import the export.
    """
    heads = {}
    for attribute in attributes:
        role = attributes.roles.get(attribute.id, attribute.name)
        heads[attribute.id] = _quote(attribute.name), note("r", role) * (role != attribute.name)
    return heads


def read_layout(layout: str) -> list[Slot]:
    """The slots of a layout. Damaged ones match no value, and so do no harm."""
    slots = []
    for token in layout.split():
        head, *notes = token.split(";")
        field, _, digest = head.rpartition(":")
        slots.append(Slot(unquote(field), digest, {each[:1]: unquote(each[2:]) for each in notes}))
    return slots


def arrange(slots: Sequence[Slot], found: Sequence[tuple[str, str]], ordered: bool) -> list[Placed]:
    """Put the (field, checksum) pairs that were `found` in the order of the record.

    Where the format is `ordered`, it decides the order within a field, and the layout only says
    how fields interleave. Where it is not, equal statements are one, which may fill several slots.
    """
    filled = _fill(slots, found, ordered)
    ranks: dict[str, list[int]] = defaultdict(list)
    for rank in sorted(filled):
        ranks[slots[rank].field].append(rank)
    placed = [(rank, filled[rank]) for rank in sorted(filled)]
    taken = {each.found for each in filled.values()}
    for index, (field, _) in enumerate(found):
        if index not in taken:
            ranks[field].append(ranks[field][-1] if ranks[field] else len(slots))
            placed.append((ranks[field][-1], Placed(index, None, False)))
    if ordered:
        places = {field: iter(each) for field, each in ranks.items()}
        by_index = sorted((each for _, each in placed), key=lambda each: each.found)
        placed = [(next(places[found[each.found][0]]), each) for each in by_index]
    return [each for _, each in sorted(placed, key=lambda pair: pair[0])]


def _fill(
    slots: Sequence[Slot], found: Sequence[tuple[str, str]], ordered: bool
) -> dict[int, Placed]:
    waiting: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index in reversed(range(len(found))):
        waiting[found[index]].append(index)
    filled: dict[int, Placed] = {}
    used: dict[tuple[str, str], int] = {}
    vacant: dict[str, list[int]] = defaultdict(list)
    for rank, slot in enumerate(slots):
        key = slot[:2]
        if indexes := waiting.get(key):
            used[key] = indexes.pop()
        elif ordered or key not in used:
            vacant[slot.field].append(rank)
            continue
        filled[rank] = Placed(used[key], slot, True)
    changed: dict[str, list[int]] = defaultdict(list)
    for (field, _), indexes in waiting.items():
        changed[field] += indexes
    for field, indexes in changed.items():
        # With as many new texts as vacant slots, they were edited in place. Otherwise nothing
        # tells which is which, and a wrong language or relator is worse than none.
        if len(indexes) == len(vacant[field]):
            for rank, index in zip(vacant[field], sorted(indexes), strict=True):
                filled[rank] = Placed(index, slots[rank], False)
    return filled
