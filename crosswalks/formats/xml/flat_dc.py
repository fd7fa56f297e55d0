"""A fast path that reads flat ``oai_dc`` records without building an XML tree.

That is ``oai_dc`` whose elements hold only text. Building its tree and walking it takes longer
than mapping it. Whatever is in the least unusual is turned down here and left to the XML parser,
so all that is accepted is well-formed, and has the texts that the parser would find.
"""

import re

from crosswalks.memo import Memo
from schemas.namespaces import DC, OAI_DC
from schemas.plain_xml import has_other_references, plain_text
from schemas.xml_repair import XmlError, parse_strict

_START, _END = b"<oai_dc:dc ", b"</oai_dc:dc>"
_MOST_BYTES = 1_000_000  # Well within the parser's limits, so that it is the one to refuse.
_ELEMENT = re.compile(r"<dc:([a-zA-Z]{1,40})>([^<]*+)</dc:\1>")


def flat_elements(data: bytes) -> tuple[list[str], list[str]] | None:
    """The local names and the texts of the record's elements, or None if it is not so simple."""
    if not data.startswith(_START) or not data.endswith(_END) or len(data) > _MOST_BYTES:
        return None
    start = data.find(b">") + 1
    inner = data[start : -len(_END)]
    content = plain_text(inner) if _OPENS_RECORD[data[:start]] else None
    # Attributes would be turned down anyway, but later and at greater cost.
    if content is None or ('"' in content and '">' in content):
        return None
    pieces = _ELEMENT.split(content)
    if "".join(pieces[::3]).strip(" \t\n"):
        return None
    names, texts = pieces[1::3], pieces[2::3]
    if "&" in content:
        if has_other_references(inner):
            return None
        joined = "\0".join(texts).replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
        texts = joined.split("\0")
    return names, texts


def _opens_record(start_tag: bytes) -> bool:
    try:
        root = parse_strict(start_tag + _END)
    except XmlError:
        return False
    return root.tag == f"{{{OAI_DC}}}dc" and root.nsmap.get("dc") == DC


_OPENS_RECORD = Memo(_opens_record, most=64, longest=2000)
