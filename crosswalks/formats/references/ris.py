"""The RIS reader."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from crosswalks.formats.references.trees import ReferenceDocument, add, new_tree
from crosswalks.formats.xml.documents import stable_identifier
from crosswalks.readers.base import MAX_RECORD_BYTES, Reader, ReadError, Reading
from crosswalks.readers.decoding import open_text
from crosswalks.roundtrip.record_keys import key_in
from schemas import Item, Original

_SIGNATURE = re.compile(rb"(?:^|[\r\n])[ \t]*TY(?:[ \t]|\xc2?\xa0)+-(?:[ \t]|\xc2?\xa0)*[A-Za-z]")
_TAGGED = re.compile(r"[\s\ufeff]*([A-Z][A-Z0-9]|DOI|PMID)(?:\s\s-|\s+[-–—](?=\s|$))(.*)")
# In these, a line with no tag is another value rather than the rest of the last one.
_LISTS = ("KW", "UR", "AU", "A1", "A2", "A3", "A4", "ED", "SN", "L1", "L2", "L4")
_PARTS = ("CHAP", "ECHAP", "CONF", "CPAPER", "ABST", "ENCYC", "DICT")


def _recognises(head: bytes) -> bool:
    found = _SIGNATURE.search(head, 0, 8192)
    # A spreadsheet may have a reference within a quoted cell.
    return bool(found and not head.count(b'"', 0, found.start()) % 2)


def _split(stream: BinaryIO, reading: Reading) -> Iterator[Item]:
    lines: list[str] = []
    first = size = stray = 0
    has_type = False

    def item(*repairs: str) -> Item:
        too_large = size > MAX_RECORD_BYTES
        problem = f"The record is over the limit of {MAX_RECORD_BYTES >> 20} MiB."
        original = Original("ris", "\n".join([*lines, ""]).encode()[:MAX_RECORD_BYTES])
        position = f"{reading.name}, line {first}"
        return Item(original, position, None, repairs, problem if too_large else None)

    for number, line in enumerate(open_text(stream, reading), 1):
        tag = found[1] if (found := _TAGGED.match(line)) else line.strip()
        if found and tag == "TY" and has_type:
            yield item("missing-end-tag")
            lines = []
        if not lines:
            if not found or tag == "ER":
                # Some databases number their references between them.
                stray = stray or (number if tag != "ER" and tag.strip("0123456789.\x1a") else 0)
                continue
            first, size, has_type = number, 0, False
        has_type |= bool(found) and tag == "TY"
        if line.strip() and size <= MAX_RECORD_BYTES:
            size += len(line)
            lines.append("ER  - " if tag == "ER" else line.rstrip().lstrip("\ufeff"))
        if tag == "ER":
            yield item()
            lines, has_type = [], False
    if lines:
        reading.notify(f"{reading.name} has no ER line after its last record. It may be cut off.")
        yield item("missing-end-tag")
    if not first:
        raise ReadError(f"{reading.name} has no RIS records. Check that it is the right file.")
    if stray:
        reading.notify(f"{reading.name} has text outside its records, from line {stray}: not read.")


READER = Reader("ris", _recognises, _split)

# Pure and EBSCOhost, which both write M3, PY and Y1, put a subtitle in a T2 right after the title.
_SUBTITLE = (
    "self::*[M3][PY][Y1][JF|BT]/T1/following-sibling::*[1][self::T2][not(.=../JF|../JO|../BT)]"
)


def tagged_texts(text: str) -> Iterator[tuple[str, str]]:
    """Each text of an original, with its tag."""
    fields: list[tuple[str, list[str]]] = []
    for line in text.split("\n"):
        if found := _TAGGED.match(line):
            fields.append((found[1], [found[2]]))
        elif fields:
            fields[-1][1].append(line)
    for tag, lines in fields:
        for value in lines if tag in _LISTS else [" ".join(lines)]:
            if value.strip():
                yield tag, value.strip()


def document(text: str) -> ReferenceDocument:
    """An element for each tag, but ``subtitle`` for a ``T2`` that is one."""
    root = new_tree()
    for tag, value in tagged_texts(text):
        add(root, tag, value)
    for element in root.xpath(_SUBTITLE):
        element.tag = "subtitle"
    # ID is mostly a row number, and a chapter often carries the DOI of its book.
    is_part = root.findtext("TY", "").upper() in _PARTS
    dois = [] if is_part else [root.findtext(tag, "") for tag in ("DO", "L3")]
    return ReferenceDocument(root, "ris", key_in(root.findtext("ID")) or stable_identifier(dois))
