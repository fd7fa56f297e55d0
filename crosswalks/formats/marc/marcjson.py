"""Parsing one MARC-in-JSON record."""

import json
import re
from typing import Any

from crosswalks.formats.marc.record import SUBFIELD, MarcError, MarcRecord
from crosswalks.formats.marc.repairs import from_fields, plain

_SURROGATE = re.compile("[\ud800-\udfff]")


def parse(data: bytes, encoding: str | None = None) -> MarcRecord:
    """Decodes one record, naming each repair. Raises `MarcError`."""
    try:
        record = json.loads(data.decode(encoding or "utf-8"), strict=False)
    except (ValueError, RecursionError) as error:
        raise MarcError(f"The record is not valid JSON: {error}.") from None
    try:
        leader = _text(record.get("leader"))
        fields = [(tag, _content(body)) for each in record["fields"] for tag, body in _tagged(each)]
    except (AttributeError, KeyError, TypeError):
        raise MarcError(
            'The object is not MARC-in-JSON, which has a "leader" and a list of "fields" such as '
            '{"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "Title"}]}}.'
        ) from None
    return from_fields(leader, fields, [])


def _tagged(field: Any) -> Any:
    """A field's tag and body, also where it is spelt ``{"tag": "001", "value": "1"}``."""
    if "tag" not in field:
        return field.items()
    return [(_text(field["tag"]), field if field.get("subfields") else _value(field))]


def _value(part: Any) -> Any:
    return part["value"] if "value" in part else part["data"]


def _content(body: Any) -> str:
    if not isinstance(body, dict):
        return _text(body)
    parts = [(_text(body.get("ind1")) or " ")[0] + (_text(body.get("ind2")) or " ")[0]]
    for subfield in body.get("subfields") or ():
        pairs = [(subfield["code"], _value(subfield))] if "code" in subfield else subfield.items()
        parts += [(_text(code) or "?")[0] + _text(text) for code, text in pairs]
    return SUBFIELD.join(parts)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        if isinstance(value, dict | list):
            raise TypeError
        return "" if value is None else str(value)
    return value if value.isprintable() else _SURROGATE.sub("\ufffd", plain(value))
