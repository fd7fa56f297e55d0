"""Restoring a record's values from an export and its layout annotation."""

from collections.abc import Mapping

from crosswalks.normalisers import language_tag
from crosswalks.normalisers.roles import normaliser_for
from crosswalks.roundtrip.layout import Placed
from schemas import ROLES, AttributeSchema, Value, clean_text
from schemas.kinds import known_kind
from schemas.text import is_language_tag

UNKNOWN_ATTRIBUTE = "unknown-attribute"
"""The repair that marks a record with values that this library has no attribute for."""


def noted_attribute(placed: Placed, attributes: AttributeSchema) -> str | None:
    """The id of the attribute that a value's slot names, or else of the one for its role."""
    notes = placed.slot.notes if placed.slot else {}
    attribute = attributes.find(notes["a"]) if "a" in notes else None
    if attribute is None and notes.get("r") in ROLES:
        attribute = attributes.for_role(notes["r"])
    return attribute.id if attribute else None


def normal_offset(notes: Mapping[str, str]) -> int | None:
    """Where the normal form begins, if a slot notes that it is the end of the text."""
    offset = notes.get("o", "")
    return int(offset) if offset.isdecimal() and len(offset) < 10 else None


def restore(value: Value, placed: Placed, attributes: AttributeSchema) -> Value:
    """`value` with what its slot notes. An edited or added text is normalised anew."""
    notes = placed.slot.notes if placed.slot else {}
    scheme, uri, normal = notes.get("s"), notes.get("u"), value.normal or notes.get("n")
    if (offset := normal_offset(notes)) is not None:
        normal = value.text[offset:]
    if not placed.intact:
        # A scheme beside a normal form was recognised from the old text.
        scheme, uri = None if normal else scheme, None
    scheme = value.scheme or scheme
    uri = value.uri or (value.text if uri == "" else uri)
    if not placed.intact:
        normalise = normaliser_for(attributes.roles.get(value.attribute))
        scheme, normal = normalise(value.text, scheme, uri) if normalise else (scheme, None)
    kind = value.kind or notes.get("k")
    if not placed.intact and attributes.roles.get(value.attribute) == "type":
        kind = None  # The genre was that of the old word.
    lang = value.lang or notes.get("l")
    return Value(
        value.attribute,
        value.text,
        None if not lang else lang if is_language_tag(lang) else language_tag(lang),
        _cleaned(scheme),
        _cleaned(uri),
        _cleaned(normal),
        _cleaned(value.qualifier or notes.get("q")),
        known_kind(kind),
    )


def _cleaned(text: str | None) -> str | None:
    return (text and clean_text(text)) or None
