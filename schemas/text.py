"""Text normalisation: Unicode composition, trimming, and removal of characters illegal in XML."""

import re
from unicodedata import normalize

# C1 controls are legal in XML, but in catalogue data they are only ever markers or debris.
_ILLEGAL = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
_ILLEGAL_BREAKS = re.compile("[\x0b\x0c]")
_ILLEGAL_BYTES = bytes(byte for byte in (*range(0x20), 0x7F) if byte not in b"\t\n\r")
# The run of ASCII only saves time: ranges are tested several times faster than \s.
_WEB_LINK = re.compile(r"(?i:https?)://[^\s/?#<>\"][!#-;=?-~]*+[^\s<>\"]*+")

is_language_tag = re.compile(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*").fullmatch
"""Whether a text has the form that ``xml:lang`` asks for."""


def legal_xml(text: str) -> str:
    """`text` without the characters that XML 1.0 forbids."""
    if text.isprintable():
        return text
    return _ILLEGAL.sub("", _ILLEGAL_BREAKS.sub(" ", text))


def is_legal_ascii(text: str) -> bool:
    """For a text as long as a record, this is twice as quick as `str.isprintable`."""
    return text.isascii() and len(text.encode().translate(None, _ILLEGAL_BYTES)) == len(text)


def legal_utf8(text: str) -> bytes:
    """`legal_xml` as UTF-8."""
    return (text if is_legal_ascii(text) else legal_xml(text)).encode()


def clean_text(text: str) -> str:
    """`text` in NFC, legal in XML, with each run of white space as one space."""
    if not text.isprintable():
        text = " ".join(legal_xml(text).split())
    elif "  " in text:
        text = " ".join(text.split())
    else:
        text = text.strip()
    return text if text.isascii() else normalize("NFC", text)


def escape_text(text: str) -> str:
    """Legal text as the content of an XML element."""
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def escape_attribute(text: str) -> str:
    """Legal text as an XML attribute value between double quotes."""
    return escape_text(text).replace('"', "&quot;")


def is_web_link(text: str) -> bool:
    """Whether `text` is an http or https URL, the only kinds that may become links."""
    return _WEB_LINK.fullmatch(text) is not None
