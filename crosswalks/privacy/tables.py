"""Cutting private columns out of a row, and private keys out of a JSON object."""

import json
from typing import Any

from crosswalks.formats.tables.cells import join_values, split_values
from crosswalks.formats.tables.rows import FILE_HEADING
from crosswalks.mapping.headings import heading_key
from crosswalks.privacy.rules import Privacy
from schemas import Original

# The layout of one of our own exports notes the authorities and normal forms of its values.
_LAYOUTS = ("layout", "gateway:layout")


def cut_table(original: Original, privacy: Privacy, administrative: bool) -> Original:
    def hidden(*names: str, text: str = "") -> bool:
        if privacy.removed and names[0] in _LAYOUTS:
            return True
        if administrative and FILE_HEADING.fullmatch(heading_key(names[0])):
            return True  # A closed file's name is closed too.
        return privacy.hides(*names, text=text, administrative=administrative)

    def cell(heading: str, text: str) -> str:
        texts = split_values(text)
        kept = [each for each in texts if not hidden(heading, text=each)]
        return text if kept == texts else join_values(kept)

    def is_private(value: Any, key: str, path: str) -> bool:
        text = value.get("text") if isinstance(value, dict) else value
        return hidden(key, path, text=text if isinstance(text, str) else "")

    def public(value: Any, path: str) -> Any:
        if isinstance(value, list):
            return [public(each, path) for each in value if not is_private(each, "", path)]
        if not isinstance(value, dict):
            return value
        inner = ((key, f"{path}/{key}", each) for key, each in value.items())
        return {key: public(each, at) for key, at, each in inner if not is_private(each, key, at)}

    whole = json.loads(original.data, strict=False)
    if isinstance(whole, dict):
        kept = public(whole, "")
    else:
        kept = [[heading, text] for heading, given in whole if (text := cell(heading, given))]
    if kept == whole:
        return original
    return Original(original.format, json.dumps(kept, ensure_ascii=False).encode(errors="replace"))
