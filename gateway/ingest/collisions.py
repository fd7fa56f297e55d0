"""Detecting two different works under one identifier."""

import re
from dataclasses import dataclass, field
from hashlib import sha256

from schemas import AttributeSchema, Record

_WORD = re.compile(r"\w+")
_EXAMPLES = 3

REPAIR = "repeated-identifier"


def unrelated(one: Record, other: Record, attributes: AttributeSchema) -> bool:
    """Whether two records share no creator, no standard number and little of their titles."""
    words, other_words = _title_words(one, attributes), _title_words(other, attributes)
    if not words or not other_words:
        return False
    if 2 * len(words & other_words) >= min(len(words), len(other_words)):
        return False
    return _marks(one, attributes).isdisjoint(_marks(other, attributes))


def distinct_identifier(record: Record, attributes: AttributeSchema) -> str:
    """A key for the second of two works that came under one identifier, the same every time."""
    title = " ".join(sorted(_title_words(record, attributes)))
    return f"{record.identifier}#{sha256(title.encode()).hexdigest()[:12]}"


def _title_words(record: Record, attributes: AttributeSchema) -> set[str]:
    return set(_WORD.findall((attributes.title(record) or "").casefold()))


def _marks(record: Record, attributes: AttributeSchema) -> set[str]:
    creators = {value.text for value in attributes.values(record, "creator")}
    identifiers = attributes.values(record, "identifier")
    return creators | {value.normal for value in identifiers if value.normal}


@dataclass
class Collisions:
    """Collisions of one kind in a run: how many, and the first few."""

    count: int = 0
    examples: list[str] = field(default_factory=list)

    def note(self, old: Record, new: Record, attributes: AttributeSchema) -> None:
        self.count += 1
        if len(self.examples) < _EXAMPLES:
            titles = f"“{attributes.title(old)}” and “{attributes.title(new)}”"
            self.examples.append(f"{old.identifier}: {titles}")

    def __bool__(self) -> bool:
        return self.count > 0

    def __str__(self) -> str:
        return "; ".join(self.examples)
