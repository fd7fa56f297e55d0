"""Telling a file's media type and PRONOM identifier from its content."""

import mimetypes
import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

UNKNOWN = "application/octet-stream"

_PREFERRED = {"text/xml": "application/xml", "audio/x-wav": "audio/wav"}
# PRONOM also looks at a file's end, so it knows none that is cut short or has bytes appended.
_BEGINNINGS = {
    rb"(?s).{0,1020}%PDF-\d": "application/pdf",
    rb"\xff\xd8\xff": "image/jpeg",
    rb"\x89PNG\r\n": "image/png",
    rb"GIF8[79]a": "image/gif",
    rb"II[*+]\0|MM\0[*+]": "image/tiff",
    rb"\0\0\0\x0cjP  ": "image/jp2",
    rb"AT&TFORM": "image/vnd.djvu",
    rb"ID3[\x02-\x04]": "audio/mpeg",
}
_BINARY = re.compile(rb"[\0-\x08\x0e-\x19]")


class Identified(NamedTuple):
    media_type: str
    pronom: str


def identify(path: Path) -> Identified:
    """The suffix of `path` counts only among formats that the content cannot tell apart."""
    import pygfried

    with path.open("rb") as file:
        head = file.read(4096)
    if not head:
        return Identified(UNKNOWN, "")
    try:
        match = pygfried.identify(str(path), detailed=True)["files"][0]["matches"][0]
    except (pygfried.GoError, LookupError):
        match = None
    named = type_by_name(path.name)
    if match is None or match["id"] == "UNKNOWN":
        return Identified(_by_beginning(head, named), "")
    media_type = match["mime"].partition(",")[0].strip().lower()
    if not media_type:
        media_type = _by_beginning(head, named)
    if media_type == UNKNOWN and "mismatch" not in match["warning"]:
        media_type = named
    return Identified(_PREFERRED.get(media_type, media_type), match["id"])


def _by_beginning(head: bytes, named: str) -> str:
    for beginning, media_type in _BEGINNINGS.items():
        if re.match(beginning, head):
            return media_type
    if _BINARY.search(head):
        return UNKNOWN
    # Such as a fragment of HTML, or XML with no declaration.
    is_text = named.startswith("text/") or named.endswith(("xml", "json"))
    return _PREFERRED.get(named, named) if is_text else "text/plain"


def type_by_name(name: str) -> str:
    """A guess from the suffix, the same on every machine."""
    return _suffixes().get(Path(name).suffix.lower(), UNKNOWN)


def suffix_of(media_type: str) -> str:
    """The usual suffix, with its dot; empty if none is known."""
    if media_type == UNKNOWN:
        return ""
    return next((suffix for suffix, each in _suffixes().items() if each == media_type), "")


@cache
def _suffixes() -> dict[str, str]:
    return mimetypes.MimeTypes().types_map[True]
