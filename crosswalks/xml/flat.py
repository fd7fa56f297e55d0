"""The commonest harvested record of all, read without building a tree.

That is ``oai_dc`` whose elements hold only text. Building its tree and walking it takes longer
than mapping it. Whatever is in the least unusual is turned down here and left to the XML parser,
so all that is accepted is well-formed, and has the texts that the parser would find.
"""

import re

from crosswalks.memo import Memo
from schemas.namespaces import DC, OAI_DC
from schemas.xml_repair import XmlError, parse_strict

_START, _END = b"<oai_dc:dc ", b"</oai_dc:dc>"
_MOST_BYTES = 1_000_000  # Well within the parser's limits, so that it is the one to refuse.
_ELEMENT = re.compile(r"<dc:([a-zA-Z]{1,40})>([^<]*+)</dc:\1>")
_OTHER_REFERENCE = re.compile("&(?!amp;|lt;|gt;)")
# These are illegal, but for the carriage return, which a parser turns into a line feed.
_CONTROLS = bytes(byte for byte in range(0x20) if byte not in b"\t\n")


def flat_elements(data: bytes) -> tuple[list[str], list[str]] | None:
    """The local names and the texts of the record's elements, or None if it is not so simple."""
    if not data.startswith(_START) or not data.endswith(_END) or len(data) > _MOST_BYTES:
        return None
    start = data.find(b">") + 1
    content = _plain_text(data[start : -len(_END)]) if _OPENS_RECORD[data[:start]] else None
    if content is None:
        return None
    pieces = _ELEMENT.split(content)
    if "".join(pieces[::3]).strip(" \t\n"):
        return None
    names, texts = pieces[1::3], pieces[2::3]
    if "&" in content:
        if _OTHER_REFERENCE.search(content):
            return None
        joined = "\0".join(texts).replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
        texts = joined.split("\0")
    return names, texts


def _plain_text(data: bytes) -> str | None:
    """`data` decoded, unless it has attributes or anything that XML forbids."""
    if len(data.translate(None, _CONTROLS)) < len(data):
        return None
    try:
        text = data.decode()
    except UnicodeDecodeError:
        return None
    if "\ufffe" in text or "\uffff" in text or ("]" in text and "]]>" in text):
        return None
    # Attributes would be turned down anyway, but later and at greater cost.
    return None if '"' in text and '">' in text else text


def _opens_record(start_tag: bytes) -> bool:
    try:
        root = parse_strict(start_tag + _END)
    except XmlError:
        return False
    return root.tag == f"{{{OAI_DC}}}dc" and root.nsmap.get("dc") == DC


_OPENS_RECORD = Memo(_opens_record, most=64, longest=2000)
