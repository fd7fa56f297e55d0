"""A link for a record whose only DOI or Handle is the identifier in its OAI-PMH header."""

import re
from collections.abc import Sequence

from crosswalks.normalisers.identifiers import recognise_identifier
from schemas import AttributeSchema, Value
from schemas.text import is_web_link

_RESOLVABLE = re.compile(
    r"(?:oai:[^:]+:(?=doi:|hdl:))?"
    r"((?:(?:info:)?(?:doi|hdl)[:/]|10\.\d{4}|https?://(?:(?:dx\.)?doi\.org|hdl\.handle\.net)/).+)",
    re.IGNORECASE,
)
_SCHEMES = ("DOI", "Handle")


def with_header_link(
    values: Sequence[Value], identifier: str, attributes: AttributeSchema
) -> Sequence[Value]:
    """`values`, and `identifier` too if it resolves and they lead nowhere without it."""
    if not (match := _RESOLVABLE.fullmatch(identifier)):
        return values
    found, attribute = recognise_identifier(match[1]), attributes.for_role("identifier")
    if not (attribute and found and found.scheme in _SCHEMES and found.normal):
        return values
    own = (v for v in values if v.attribute == attribute.id and v.qualifier != "thumbnail")
    if any(value.scheme in _SCHEMES or is_web_link(value.text) for value in own):
        return values
    return [*values, Value(attribute.id, match[1], scheme=found.scheme, normal=found.normal)]
