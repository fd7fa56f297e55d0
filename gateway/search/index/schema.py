"""The fields of the index, and where the values of each attribute lie in them.

A record is scored as one weighted text, `TEXT`, which has no positions. Phrases and searches in
one field use the words of each role: in a field of its own, or marked with its code in a shared
one. An attribute with no role of its own is indexed under the role that it speaks with, and again
under a mark made from its id. Nothing depends on a name, so a rename needs no rebuild.

Whole values are in dictionaries, which are reached only through `Slot.dictionary` and `Slot.entry`.
"""

from functools import lru_cache
from typing import NamedTuple
from zlib import crc32

from tantivy import Schema, SchemaBuilder

from gateway.model.facets import OF_VALUES, UNBOUNDED
from gateway.search.index.work_keys import COLUMNS
from gateway.search.text.folding import abridge
from schemas import ROLES, Attribute, AttributeSchema

FORMAT = 9
"""Raise it whenever the same record would give another document: indexes then rebuild."""

TEXT = "text"
"""The field of the weighted text: a record's words, those of its headings several times."""
FULL_TEXT = "full_text"
"""The field of the words in a record's files."""
UNTOLD = "?"
"""In the field ``written_in``, a language that is neither stated nor evident."""

SORT_KEY = "sort_key"
"""The tokenizer of a field that is only sorted or counted by."""

LOCAL = "local"
"""Stands for a role where an attribute has none to speak with."""
UNKNOWN = "unknown"
"""Likewise, for values whose attribute has been removed."""

# A field costs every record a byte, so only the roles that most records have get their own.
_COMMON_ROLES = {"title", "creator", "contributor", "subject", "publisher", "identifier"}
_COMMON_ROLES |= {"description", "abstract"}
_ABRIDGED = ("description", "identifier", "relation", "rights")
_WEIGHTS = {"title": 8.0, "creator": 6.0, "alternative": 4.0, "contributor": 4.0, "subject": 3.0}
_REPEATS = {"title": 3, "alternative": 2, "creator": 2, "subject": 2}
_REPEATS |= {"isPartOf": 1, "bibliographicCitation": 1}
# Links and boilerplate would only make the text longer, and its dictionary larger.
_ELEMENT_REPEATS = dict.fromkeys(("identifier", "relation", "rights", "format"), 0)
_ELEMENT_WEIGHTS = {"coverage": 1.5, "identifier": 0.5, "format": 0.3, "rights": 0.3}


class Slot(NamedTuple):
    """Where one role's or one attribute's values can be searched."""

    role: str
    words: str
    """The field of its words."""
    mark: str
    """What each of those words begins with."""
    dictionary: str
    """The field of its whole values."""
    code: str
    """What each of those begins with."""
    weight: float = 1.0
    """What a phrase, a prefix or a word that is sought in this field counts for."""
    is_abridged: bool = False
    """Whether its values are prose or links, which are filed by their beginnings."""
    repeats: int = 1
    """How many times its values stand in the weighted text."""

    def entry(self, key: str) -> str:
        """The term of a whole value."""
        return self.code + (abridge(key) if self.is_abridged else key)


def _role_slots() -> dict[str, Slot]:
    slots = {LOCAL: Slot(LOCAL, "in_role", "--", "value", "--")}
    for number, role in enumerate(ROLES.values()):
        weight = _WEIGHTS.get(role.name) or _ELEMENT_WEIGHTS.get(role.element, 1.0)
        is_abridged = role.element in _ABRIDGED and role.name != "isPartOf"
        # A facet's field is a dictionary already.
        dictionary = (role.name, "") if role.name in UNBOUNDED else ("value", f"{number:02x}")
        is_shared = role.name not in _COMMON_ROLES
        words = ("in_role", f"{number:02x}") if is_shared else (f"in_{role.name}", "")
        repeats = _REPEATS.get(role.name, _ELEMENT_REPEATS.get(role.element, 1))
        slots[role.name] = Slot(role.name, *words, *dictionary, weight, is_abridged, repeats)
    return slots


_SLOTS = _role_slots()
EVERYWHERE = tuple(_SLOTS.values())
OUTSIDE_TEXT = tuple(slot for slot in EVERYWHERE if not slot.repeats)
role_slot = _SLOTS.__getitem__
# The parts of a holding, which is a description too.
CALL_NUMBER = Slot("description", "in_role", "cn", "value", "cn")
LOCATION = Slot("description", "in_role", "lo", "value", "lo")
HOLDING_SLOTS = {"callnumber": CALL_NUMBER, "location": LOCATION}


def own_slot(attribute_id: str, role: str) -> Slot:
    mark = f"{crc32(attribute_id.encode()):08x}:"
    return Slot(role, "in_attribute", mark, "value", f"~{mark}")


def filing(attributes: AttributeSchema, attribute_id: str) -> tuple[str, bool]:
    """The role that an attribute is indexed under, and whether it has a slot of its own too."""
    attribute = attributes.get(attribute_id)
    if attribute is None:
        return UNKNOWN, False
    return attributes.roles.get(attribute_id, LOCAL), attribute.role is None


def attributes_named(attributes: AttributeSchema, name: str) -> list[Attribute]:
    """The attribute that has this name, or else this role, and those beneath it."""
    top = attributes.find(name)
    if top is None:
        role = next((role for role in ROLES if role.lower() == name.lower()), None)
        top = attributes.for_role(role) if role else None
    return [each for each in attributes if top in attributes.lineage(each)] if top else []


@lru_cache(maxsize=512)
def slots_named(attributes: AttributeSchema, name: str) -> tuple[Slot, ...]:
    """The slots that hold the values of `attributes_named`. ``author`` is anyone responsible."""
    family = attributes_named(attributes, name)
    if not family and name.lower() == "author":
        return role_slot("creator"), role_slot("contributor")
    roles = [each.role for each in family if each.role]
    spoken = ((each.id, attributes.roles.get(each.id, LOCAL)) for each in family)
    return (*map(role_slot, roles), *(own_slot(*pair) for pair in spoken if pair[1] not in roles))


def _schema() -> Schema:
    builder = SchemaBuilder()
    builder.add_text_field(TEXT, tokenizer_name="whitespace", index_option="freq")
    for name in (*dict.fromkeys(slot.words for slot in EVERYWHERE), "in_attribute", FULL_TEXT):
        builder.add_text_field(name, tokenizer_name="whitespace")
    for name in ("id", "set", "value", "number", "short_title"):
        builder.add_text_field(name, tokenizer_name="raw", index_option="basic")
    for name in ("source", "collection", "genre", "online", *OF_VALUES):
        builder.add_text_field(name, fast=True, tokenizer_name="raw", index_option="basic")
    for name in ("by_title", "written_in"):
        builder.add_text_field(name, fast=True, tokenizer_name=SORT_KEY, index_option="basic")
    for name in ("change", "id_high", "id_low", "by_newest", "by_year", "by_year_asc"):
        builder.add_unsigned_field(name, fast=True)
    for name in ("year", "last_year", "day", "last_day", *COLUMNS):
        builder.add_unsigned_field(name, fast=True)
    builder.add_unsigned_field("work", indexed=True)
    return builder.build()


SCHEMA = _schema()
HIDDEN = "~hidden"
"""The set of hidden records. No real set begins with a tilde."""
