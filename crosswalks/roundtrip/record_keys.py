"""A record's key as RIS and BibTeX exports carry it, so that they find their record again."""

from urllib.parse import quote, unquote

KEY_MARK = "gateway-key:"
"""Other programs write row numbers in the same field, and those are no keys."""


def marked_key(identifier: str | None) -> str:
    return KEY_MARK + quote(identifier, safe=":/") if identifier else ""


def key_in(text: str | None) -> str | None:
    return unquote(text.removeprefix(KEY_MARK)) if text and text.startswith(KEY_MARK) else None
