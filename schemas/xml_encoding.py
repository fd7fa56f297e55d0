"""Detecting the real encoding of XML, whatever it declares, and converting it to UTF-8."""

import codecs
import re

from schemas.code_pages import guess_code_page

_DECLARED = re.compile(rb"""<\?xml\s[^>]*?(\s*encoding\s*=\s*["']([^"'>]*)["'])""")
_WIDE = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"<\0", "utf-16-le"),
    (b"\0<", "utf-16-be"),
)
_WIDE_MARKS = tuple(mark for mark, _ in _WIDE)
_ESCAPED_BYTES = re.compile("[\udc80-\udcff]+")
_MULTIBYTE = re.compile("[\x80-\ud7ff\ue000-\U0010ffff]")
_SURROGATE_PAIR = re.compile(rb"\xed[\xa0-\xaf][\x80-\xbf]\xed[\xb0-\xbf][\x80-\xbf]")


def to_utf8(data: bytes, charset: str | None = None) -> tuple[bytes, tuple[str, ...]]:
    """A document that reads as UTF-8, and ``("encoding",)`` if it had declared a wrong one.

    `charset` is what something outside the document, such as an HTTP header, says it is in.
    Stray bytes in a UTF-8 document stay, so that `mend_utf8` can blame the right record.
    """
    if data.startswith(_WIDE_MARKS):
        wide = next(encoding for mark, encoding in _WIDE if data.startswith(mark))
        return _undeclare(data.decode(wide, "replace").encode()), ()
    data = data.removeprefix(codecs.BOM_UTF8)
    match = _DECLARED.search(data, 0, 4096)
    declared = _codec(match[2].decode("latin-1")) if match else "utf-8"
    if declared == "utf-8":
        outside = _codec(charset) if charset else None
        # Latin-1 is HTTP's old default, so servers claim it without meaning it.
        if outside in (None, "utf-8", "cp1252") or _is_mostly_utf8(data):
            return _undeclare(data) if match and match[2].lower() != b"utf-8" else data, ()
        return _undeclare(data.decode(outside or "", "replace").encode()), ("encoding",)
    data = _undeclare(data)
    if declared is None or (not data.isascii() and _is_mostly_utf8(data)):
        return data, ("encoding",)
    try:
        return data.decode(declared).encode(), ()
    except UnicodeError:
        return data.decode(declared, "replace").encode(), ("encoding",)


def mend_utf8(data: bytes) -> bytes:
    """Valid UTF-8: sound sequences stay, and other bytes are read in the likeliest code page."""
    try:
        data.decode()
    except UnicodeDecodeError:
        data = _SURROGATE_PAIR.sub(_join_surrogates, data)
    else:
        return data
    text = data.decode("utf-8", "surrogateescape")
    if not _is_mostly_utf8(data):
        return data.decode(guess_code_page(data), "replace").encode()
    return _ESCAPED_BYTES.sub(_as_western, text).encode()


def _codec(name: str) -> str | None:
    """Python's name for an encoding that a document legible as ASCII can be in."""
    try:
        codec = codecs.lookup(name.strip()).name
        if b"<?xml".decode(codec) != "<?xml":
            return None
    except (LookupError, ValueError):
        return None
    if codec in ("unicode-escape", "raw-unicode-escape", "idna", "utf-7"):
        return None
    return {"iso8859-1": "cp1252", "ascii": "cp1252", "utf-8-sig": "utf-8"}.get(codec, codec)


def _undeclare(data: bytes) -> bytes:
    match = _DECLARED.search(data, 0, 4096)
    return data[: match.start(1)] + data[match.end(1) :] if match else data


def _is_mostly_utf8(data: bytes) -> bool:
    text = data[:1_000_000].decode("utf-8", "surrogateescape")
    stray = sum(map(len, _ESCAPED_BYTES.findall(text)))
    return stray == 0 or len(_MULTIBYTE.findall(text)) >= stray


def _join_surrogates(match: re.Match[bytes]) -> bytes:
    """Java and Oracle write a character beyond U+FFFF as two encoded surrogates."""
    pair = match[0].decode("utf-8", "surrogatepass").encode("utf-16", "surrogatepass")
    return pair.decode("utf-16").encode()


def _as_western(match: re.Match[str]) -> str:
    return match[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")
