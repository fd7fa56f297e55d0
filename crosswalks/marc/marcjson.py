"""One record in MARC-in-JSON."""

import json
import re
from typing import Any

from crosswalks.marc.mending import from_fields, plain
from crosswalks.marc.record import SUBFIELD, MarcError, MarcRecord

__all__ = ["parse"]

_SURROGATE = re.compile("[\ud800-\udfff]")


def parse(data: bytes, encoding: str | None = None) -> MarcRecord:
    """Decodes one record, naming each repair. Raises `MarcError`."""
    try:
        record = json.loads(data.decode(encoding or "utf-8"), strict=False)
    except (ValueError, RecursionError) as error:
        raise MarcError(f"The record is not valid JSON: {error}.") from None
    try:
        leader = _text(record.get("leader"))
        fields = [
            (tag, _content(body)) for field in record["fields"] for tag, body in field.items()
        ]
    except (AttributeError, KeyError, TypeError):
        raise MarcError(
            'The object is not MARC-in-JSON, which has a "leader" and a list of "fields" such as '
            '{"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "Title"}]}}.'
        ) from None
    return from_fields(leader, fields, [])


def _content(body: Any) -> str:
    if not isinstance(body, dict):
        return _text(body)
    parts = [(_text(body.get("ind1")) or " ")[0] + (_text(body.get("ind2")) or " ")[0]]
    for subfield in body.get("subfields") or ():
        parts += [(_text(code) or "?")[0] + _text(text) for code, text in subfield.items()]
    return SUBFIELD.join(parts)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        if isinstance(value, dict | list):
            raise TypeError
        return "" if value is None else str(value)
    return value if value.isprintable() else _SURROGATE.sub("\ufffd", plain(value))
