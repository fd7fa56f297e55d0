"""The JSON Lines writer: one object for each record, with values under their attributes' names."""

from typing import Any

import msgspec

from crosswalks.roundtrip.layout import checksum, slot_heads
from crosswalks.writers.base import Writer
from schemas import DEFAULT_ATTRIBUTES, AttributeSchema, Record, Value

__all__ = ["record_as_dict"]

_PARTS = Value._fields[1:]


def record_as_dict(
    record: Record, attributes: AttributeSchema = DEFAULT_ATTRIBUTES, uri: str | None = None
) -> dict[str, Any]:
    """``{"id", "uri", "attributes": {NAME: [{"text", "lang", ...}]}}``, without what is absent."""
    named: dict[str, list[dict[str, str]]] = {}
    for value in record.values:
        if attribute := attributes.get(value.attribute):
            parts = {key: part for key, part in zip(_PARTS, value[1:], strict=True) if part}
            named.setdefault(attribute.name, []).append(parts)
    keys = {key: text for key, text in (("id", record.identifier), ("uri", uri)) if text}
    return {**keys, "attributes": named}


class JsonLinesWriter(Writer):
    name = "jsonl"
    media_type = "application/jsonl"

    def __init__(self, attributes: AttributeSchema = DEFAULT_ATTRIBUTES) -> None:
        super().__init__(attributes)
        self._heads = slot_heads(attributes)

    def write(self, record: Record, uri: str | None = None) -> bytes:
        document = record_as_dict(record, self.attributes, uri)
        document["layout"] = " ".join(
            f"{head[0]}:{checksum(value.text)}{head[1]}"
            for value in record.values
            if (head := self._heads.get(value.attribute))
        )
        return msgspec.json.encode(document) + b"\n"
