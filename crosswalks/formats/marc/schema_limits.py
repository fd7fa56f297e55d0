"""Making a MARC record valid under the MARCXML schema without dropping any data."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from crosswalks.formats.marc.record import FIELD_END, SUBFIELD, Field, leading_controls

_DATA_TAG = re.compile(
    r"0[1-9A-Z][0-9A-Z]|0[1-9a-z][0-9a-z]|[1-9A-Z][0-9A-Z]{2}|[1-9a-z][0-9a-z]{2}"
)
_NUMERIC_TAGS = frozenset(f"{number:03}" for number in range(10, 1000))
_CONTROL_TAGS = frozenset(f"{number:03}" for number in range(1, 10))
_ODD_START = re.compile("\x1e(?![ 0-9][ 0-9]\x1f)")
_NOT_IN_LEADER = re.compile(r"[^0-9A-Za-z ]")
_CONTROLS = bytes(byte for byte in range(0x1E) if byte not in b"\t\n")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1d\ufffe\uffff]")


def legal_leader(leader: str) -> str:
    """`leader` saying what is true of all that we write: Unicode, in MARC 21's structure."""
    leader = _NOT_IN_LEADER.sub(" ", leader)
    length, base = (part if part.isdigit() else "00000" for part in (leader[:5], leader[12:17]))
    return f"{length}{leader[5]}{leader[6].strip() or 'a'}{leader[7:9]}a22{base}{leader[17:20]}4500"


class LegalFields(NamedTuple):
    """The fields of a record in their order, except that control fields come first."""

    tags: Sequence[str]
    contents: Sequence[str]
    controls: int
    """How many of them are control fields."""


def legal_fields(tags: Sequence[str], contents: Sequence[str]) -> LegalFields:
    """The fields of a sound record, made legal."""
    body = FIELD_END.join(contents)
    data = body.encode()
    if len(data.translate(None, _CONTROLS)) < len(data) or "\ufffe" in body or "\uffff" in body:
        body = _NOT_IN_XML.sub(" ", body)
        contents = body.split(FIELD_END)
    # Nearly every record is legal as it stands, which can be seen without a look at each field.
    controls = leading_controls(body, _ODD_START)
    if (
        controls
        and _CONTROL_TAGS.issuperset(tags[:controls])
        and _NUMERIC_TAGS.issuperset(tags[controls:])
    ):
        return LegalFields(tags, contents, controls)
    control_fields, data_fields = [], []
    for tag, content in zip(tags, contents, strict=True):
        if tag in _CONTROL_TAGS and SUBFIELD not in content:
            control_fields.append((tag, content))
        else:
            data_fields.append(_legal_data_field(tag, content))
    fields = control_fields + data_fields
    return LegalFields(
        [tag for tag, _ in fields], [text for _, text in fields], len(control_fields)
    )


def _legal_data_field(tag: str, content: str) -> Field:
    has_subfields = content[2:3] == SUBFIELD
    if has_subfields and tag.isascii() and _DATA_TAG.fullmatch(tag.upper()):
        indicators = re.sub("[^0-9a-z]", " ", content[:2].lower())[:2]
        return tag if _DATA_TAG.fullmatch(tag) else tag.upper(), indicators + content[2:]
    # 886 is MARC 21's envelope for a foreign field: $a has its tag, and $b begins its content.
    label = re.sub(r"[^ -~]", "?", tag)
    return "886", f"{2 if has_subfields else 1} {SUBFIELD}a{label}{SUBFIELD}b{content}"
