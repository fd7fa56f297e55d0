"""Checks that XML is simple enough to be read by a regular expression instead of the parser."""

import re

_OTHER_REFERENCE = re.compile(b"&(?!amp;|lt;|gt;)")
# These are illegal, but for the carriage return, which a parser turns into a line feed.
_CONTROLS = bytes(byte for byte in range(0x20) if byte not in b"\t\n")


def plain_text(data: bytes) -> str | None:
    """UTF-8 `data` decoded, unless it has characters that a parser would refuse or change."""
    if len(data.translate(None, _CONTROLS)) < len(data):
        return None
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return None
    return None if "\ufffe" in text or "\uffff" in text or ("]" in text and "]]>" in text) else text


def has_other_references(data: bytes) -> bool:
    """Whether there is an ampersand that begins none of ``&amp;``, ``&lt;`` and ``&gt;``."""
    return 0x26 in data and _OTHER_REFERENCE.search(data) is not None
