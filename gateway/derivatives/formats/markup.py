"""HTML, and the XML that holds text: ALTO, hOCR, PAGE, TEI and JATS."""

import re
from collections.abc import Collection
from contextlib import suppress

from lxml import etree

from gateway.derivatives.formats import plain
from gateway.derivatives.formats.layout import Element, layouts
from gateway.derivatives.model import Contents, DerivativeError, Leaf, Source, Word
from schemas.xml_encoding import mend_utf8, to_utf8

LARGEST = 100 * 2**20

_CHARSET = re.compile(rb"""<meta[^>]+charset\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_FIRST_TAG = re.compile(rb"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")
_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)
_PROSE_IN_XML = (b"alto", b"pcgts", b"tei", b"tei.2")
_UNSEEN = ("script", "style", "template", "rt", "rp", "xml", "teiHeader")
_INLINE = (
    *("a", "abbr", "b", "bdi", "bdo", "big", "cite", "code", "del", "em", "font", "i", "ins"),
    *("mark", "q", "ruby", "s", "small", "span", "strong", "sub", "tt", "u", "var", "wbr"),
    *("hi", "italic", "bold", "sc", "ex", "supplied", "unclear"),
)


def parse_xml(data: bytes) -> Element:
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True, huge_tree=True)
    root: Element | None = etree.fromstring(mend_utf8(to_utf8(data)[0]).lstrip(), parser)
    if root is None:
        raise DerivativeError("It is damaged.")
    return root


def parse_html(data: bytes) -> Element:
    charset = _CHARSET.search(data, 0, 4096)
    data = mend_utf8(to_utf8(data, charset[1].decode() if charset else None)[0])
    if b"http://www.w3.org/1999/xhtml" in data[:2048]:
        # Read as HTML, an empty <script/> or <title/> would swallow all that follows it.
        with suppress(etree.XMLSyntaxError):
            root = etree.fromstring(data, etree.XMLParser(resolve_entities=False, no_network=True))
            if next(root.iter(etree.Entity), None) is None:
                return root
        data = re.sub(rb"<(?:script|title|style)\b[^<>]*/>", b"", data)
    found: Element | None = etree.fromstring(
        data, etree.HTMLParser(encoding="utf-8", huge_tree=True)
    )
    return etree.Element("html") if found is None else found


def text_of(
    root: Element,
    *,
    unseen: Collection[str] = _UNSEEN,
    inline: Collection[str] = _INLINE,
    blocks: Collection[str] | None = None,
) -> str:
    """A line for each block. Without `blocks`, every element that is not `inline` is one."""
    pieces: list[str] = []
    walk = etree.iterwalk(root, events=("start", "end", "comment", "pi"))
    for event, element in walk:
        name = element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""
        if name and (name not in inline if blocks is None else name in blocks):
            pieces.append("\0")
        if event != "start":
            pieces.append(element.tail or "")
        elif name in unseen:
            walk.skip_subtree()
        elif name:
            pieces.append(element.text or "")
    return "".join(pieces).replace("\n", " ").replace("\0", "\n")


def _root(source: Source) -> Element | None:
    """None for XML that is data rather than a text."""
    with source.path.open("rb") as file:
        head = _COMMENT.sub(b"", to_utf8(file.read(16384))[0])
        first = _FIRST_TAG.search(head)
        name = first[1].lower() if first else b""
        is_xml = name in _PROSE_IN_XML or (name == b"article" and b"<front" in head)
        if not is_xml and name != b"html" and b"ocr_page" not in head and _is_data(head):
            return None
        file.seek(0)
        data = file.read(LARGEST + 1)
    if len(data) > LARGEST:
        raise DerivativeError(f"It has more than {LARGEST >> 20} MB of markup.")
    return parse_xml(data) if is_xml else parse_html(data)


def _is_data(head: bytes) -> bool:
    is_html = re.search(rb"<(?:!doctype html|body|div|p|br|h1|table)\b", head, re.IGNORECASE)
    return head.lstrip().startswith(b"<?xml") or (b"<" in head and not is_html)


def read(source: Source) -> Contents:
    if (root := _root(source)) is None:
        return Contents()
    if pages := layouts(root):
        return Contents(tuple(Leaf(page.text, *page.size) for page in pages), is_layout=True)
    return plain.of_text(text_of(root))


def words(source: Source, index: int) -> list[Word]:
    root = _root(source)
    return [] if root is None else layouts(root)[index].words
