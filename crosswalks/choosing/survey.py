"""The fields that some records have, with examples, and what the built-in rules make of each."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from crosswalks.crosswalk import Crosswalk
from crosswalks.inspection import preview
from crosswalks.mapping.headings import heading_key, heading_language
from crosswalks.mapping.rules import Mapping
from schemas import AttributeSchema, Item

MAX_FIELDS = 300
_COMPARED = 12


@dataclass(slots=True)
class SourceField:
    path: str
    records: int = 0
    """How many of the records have it."""
    texts: list[str] = field(default_factory=list)
    read: bool = False
    """Whether the built-in rules use it, if only as the key or to describe another field."""
    becomes: list[str] = field(default_factory=list)
    """The ids of the attributes that they put it in."""

    @property
    def examples(self) -> list[str]:
        return list(dict.fromkeys(self.texts))[:3]


def survey(
    items: Sequence[Item], mapping: Mapping, attributes: AttributeSchema
) -> list[SourceField]:
    """The first `MAX_FIELDS` fields, in the order of their appearance."""
    inherited = tuple(rule for rule in mapping.rules if rule.builtin)
    crosswalk = Crosswalk(attributes, replace(mapping, rules=inherited, identifier=()))
    fields: dict[str, SourceField] = {}
    for item in items:
        met = set()
        for each in preview(crosswalk, item).fields:
            for part in each.parts:
                if part.name not in fields and len(fields) >= MAX_FIELDS:
                    continue
                found = fields.setdefault(part.name, SourceField(part.name))
                found.records += part.name not in met
                met.add(part.name)
                found.texts.append(part.text)
                found.read |= part.read
                start = part.text[:_COMPARED].strip(" .,:;/[]")
                own = [value for value in each.values if start in value.text] or each.values
                made = (value.attribute for value in own if part.read)
                found.becomes = list(dict.fromkeys((*found.becomes, *made)))
    return list(fields.values())


def same_field(mapping: Mapping, one: str, other: str) -> bool:
    """Whether two paths are one. A column's heading may be written in any letter case."""
    if mapping.syntax != "table":
        return one == other
    return (heading_key(one), heading_language(one)) == (
        heading_key(other),
        heading_language(other),
    )


def reads_field(mapping: Mapping, path: str, field: str) -> bool:
    """Whether a rule's path may read a field. A heading with no language stands for all of them."""
    if mapping.syntax == "table" and heading_language(path) is None:
        return heading_key(path) == heading_key(field)
    return same_field(mapping, path, field)
