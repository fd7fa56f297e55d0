"""Strict XML parsing, and named repairs for documents that fail it.

A recovering parser drops what it dislikes without saying so. Here each fault has a name and a
repair that changes only the faulty bytes, and the result must pass the strict parser again.
"""

import re
import threading
from collections.abc import Callable
from html.entities import html5
from urllib.parse import quote

from lxml import etree

from schemas import namespaces
from schemas.errors import GatewayError
from schemas.stray_html import drop_stray_html
from schemas.xml_encoding import mend_utf8, to_utf8

_NAME = rb"[A-Za-z_\x80-\xff][\w.\-\x80-\xff]*+"
_QNAME = _NAME + rb"(?::" + _NAME + rb")?+"
_ATTRIBUTE = re.compile(rb"\s*+(" + _QNAME + rb""")\s*+=\s*+("[^"]*+"|'[^']*+')""")
START_TAG = re.compile(
    rb"<("
    + _QNAME
    + rb""")((?:\s*+[\w.:\-\x80-\xff]++\s*+=\s*+(?:"[^"]*+"|'[^']*+'))*+)\s*+(/?)>"""
)
DOCTYPE = re.compile(rb"<!DOCTYPE\s[^\[<>]*+(?:\[(?:[^<\]]++|<(?!!DOCTYPE)|\](?!\s*>))*+\]\s*)?>")
# Each stops at the next opener: one left open must not swallow the records after it.
VERBATIM = (
    rb"<!\[CDATA\[(?:[^<\]]++|<(?!!\[CDATA\[)|\](?!\]>))*+\]\]>"
    rb"|<!--(?:[^<-]++|<(?!!--)|-(?!->))*+-->"
)
_VERBATIM = re.compile(rb"(" + VERBATIM + rb"|" + DOCTYPE.pattern + rb")")
_MARKUP = re.compile(START_TAG.pattern + rb"|</" + _QNAME + rb"\s*>|<\?[^<>]*\?>|<|\]\]>")
_TAG = re.compile(
    VERBATIM + rb"|<(?P<slash>/?)(?P<name>" + _QNAME + rb""")(?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+>"""
)

_CONTROL = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")
_NUMBER = rb"&#(?:[0-9]{1,10}|[xX][0-9A-Fa-f]{1,8});"
_NUMBERS = re.compile(rb"(?:" + _NUMBER + rb")+")
_ENTITY = re.compile(rb"&([A-Za-z_][\w.\-]*+);")
_ENTITY_DECLARATION = re.compile(rb"""<!ENTITY\s+([\w.\-]+)\s+["']""")
_PREDEFINED = frozenset((b"amp", b"lt", b"gt", b"quot", b"apos"))
_BARE_AMPERSAND = re.compile(rb"(?!" + _NUMBER + rb")&(?![A-Za-z_][\w.\-]*+;)")
_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?<\?xml\s[^<>]*\?>", re.IGNORECASE)
_UNDECLARED = re.compile(r"Namespace prefix (\S+) (?:for \S+ )?on \S+ is not defined")
_MOST_PREFIXES = 40

_USUAL_NAMESPACES = {
    "dc": namespaces.DC,
    "dct": namespaces.DCTERMS,
    "dcterms": namespaces.DCTERMS,
    "marc": namespaces.MARCXML,
    "mets": "http://www.loc.gov/METS/",
    "mods": namespaces.MODS,
    "oai": namespaces.OAI,
    "oai_dc": namespaces.OAI_DC,
    "rdf": namespaces.RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xlink": "http://www.w3.org/1999/xlink",
    "xsi": namespaces.XSI,
}


class XmlError(GatewayError):
    """The bytes are not well-formed XML."""


class _PerThread(threading.local):
    """A parser serves one thread at a time, and making one takes as long as parsing a record."""

    def __init__(self) -> None:
        self.parser = etree.XMLParser(
            resolve_entities="internal", no_network=True, collect_ids=False
        )


_STRICT = _PerThread()


def parse_strict(data: bytes) -> etree._Element:
    """The root element. Nothing is fetched, and nesting and entity expansion are bounded."""
    try:
        return etree.fromstring(data, _STRICT.parser)
    except etree.XMLSyntaxError as error:
        raise XmlError(f"not well-formed XML: {complaint(error)}") from None


def complaint(error: etree.XMLSyntaxError) -> str:
    """libxml2's message, without its advice to programmers on lifting a limit."""
    return re.sub(
        r",? *(?:use|try|see) (?:XML_PARSE_HUGE|xmlCtxt\w+)(?: option)?\.?\n?", "", error.msg
    )


def parse_repaired(
    data: bytes, charset: str | None = None
) -> tuple[etree._Element, tuple[str, ...]]:
    """The root of a document or of one record, and the names of the repairs that it took."""
    data, repairs = to_utf8(data, charset)
    try:
        return parse_strict(data), repairs
    except XmlError:
        data, junk = strip_junk(data)
        data, mended = repair_markup(data)
    repairs += junk + mended
    for _ in range(_MOST_PREFIXES):
        try:
            return parse_strict(data), tuple(dict.fromkeys(repairs))
        except XmlError as error:
            if "tag mismatch" in str(error) and (whole := drop_stray_html(data, _TAG)) != data:
                data, repairs = whole, (*repairs, "stray-html")
                continue
            undeclared = _UNDECLARED.search(str(error))
            if not undeclared:
                raise
            data = _declare(data, undeclared[1])
            repairs += ("undeclared-prefix",)
    raise XmlError(f"not well-formed XML: over {_MOST_PREFIXES} prefixes are not declared")


def strip_junk(data: bytes, root: str | None = None) -> tuple[bytes, tuple[str, ...]]:
    """A UTF-8 document without what stands around its root, such as a script's warnings.

    `root` is the root's local name, where known; it tells the root from junk that has tags.
    """
    first = find_root(data, root)
    if first is None:
        return data, ()
    start, end = first.start(), len(data)
    closing = data.rfind(b"</" + first[1], start)
    if closing >= 0 and (bracket := data.find(b">", closing)) >= 0:
        end = bracket + 1
    before, after = data[:start], data[end:]
    if first[1] in _names(after):
        return data, ()  # a sibling that breaks off is data, not junk
    doctype = DOCTYPE.search(before)
    prolog = doctype[0] if doctype and b"<!ENTITY" in doctype[0] else b""
    outside = re.sub(rb"<\?[^<>]*\?>", b"", _VERBATIM.sub(b"", before + after))
    if not outside.strip() and not _DECLARATION.search(before, 1):
        return data, ()
    return prolog + data[start:end], ("junk-around-document",)


def find_root(data: bytes, name: str | None = None) -> re.Match[bytes] | None:
    """The first start tag, or the first with this local name, outside comments."""
    declaration = None if name else _DECLARATION.search(data, 0, 4096)
    # Tags before the declaration are junk, unless it is a stray one inside the root.
    if declaration and (first := START_TAG.search(data, 0, declaration.start())):
        closing = data.rfind(b"</" + first[1] + b">")
        declaration = None if closing > declaration.start() else declaration
    tags = re.compile(START_TAG.pattern + rb"|" + _VERBATIM.pattern)
    for tag in tags.finditer(data, declaration.end() if declaration else 0):
        if tag[1] and (name is None or tag[1].rpartition(b":")[2] == name.encode()):
            return tag
    return None


def repair_markup(data: bytes) -> tuple[bytes, tuple[str, ...]]:
    """UTF-8 markup with its faults of character and syntax mended, and their names.

    Sound markup comes back unchanged. CDATA sections and comments lose illegal characters only.
    """
    repairs: dict[str, None] = {}

    def attempt(name: str, repair: Callable[[bytes], bytes], before: bytes) -> bytes:
        after = repair(before)
        if after != before:
            repairs[name] = None
        return after

    data = attempt("encoding", mend_utf8, data)
    data = attempt("control-character", _drop_controls, data)
    declaration = _DECLARATION.match(data)
    prolog = declaration[0] if declaration else b""
    known = _PREDEFINED.union(_ENTITY_DECLARATION.findall(data))
    steps: list[tuple[str, Callable[[bytes], bytes]]] = [
        ("inner-declaration", lambda part: _DECLARATION.sub(b"", part)),
        ("character-reference", lambda part: _NUMBERS.sub(_mend_numbers, part)),
        ("bare-ampersand", lambda part: _BARE_AMPERSAND.sub(b"&amp;", part)),
        ("undefined-entity", lambda part: _ENTITY.sub(lambda m: _mend_entity(m, known), part)),
        ("bare-bracket", lambda part: _MARKUP.sub(_escape_bracket, part)),
        ("attribute", lambda part: START_TAG.sub(_mend_attributes, part)),
    ]
    parts = _VERBATIM.split(data[len(prolog) :])
    for index in range(0, len(parts), 2):
        for name, step in steps:
            parts[index] = attempt(name, step, parts[index])
    return prolog + b"".join(parts), tuple(repairs)


def attributes(tag: re.Match[bytes]) -> list[tuple[bytes, bytes]]:
    """The names and the values, with their quotes, in a match of `START_TAG`."""
    return _ATTRIBUTE.findall(tag[2])


def _names(data: bytes) -> set[bytes]:
    return {tag[1] for tag in START_TAG.finditer(data)}


def _drop_controls(data: bytes) -> bytes:
    return _CONTROL.sub(lambda match: b" " if match[0] in b"\x0b\x0c" else b"", data)


def _mend_numbers(match: re.Match[bytes]) -> bytes:
    """A run of references is read together, since two surrogates make one character."""
    numbers = match[0].lower()[2:-1].split(b";&#")
    codes = [int(n[1:], 16) if n.startswith(b"x") else int(n) for n in numbers]
    if b"X" not in match[0] and all(map(_is_legal, codes)):
        return match[0]
    units = "".join(chr(code) for code in codes if code <= 0x10FFFF)
    text = units.encode("utf-16", "surrogatepass").decode("utf-16", "ignore")
    text = text.replace("\x0b", " ").replace("\x0c", " ")
    return b"".join(b"&#%d;" % code for code in map(ord, text) if _is_legal(code))


def _is_legal(code: int) -> bool:
    return (
        0x20 <= code < 0xD800
        or code in (0x9, 0xA, 0xD)
        or (0xE000 <= code <= 0x10FFFF and code not in (0xFFFE, 0xFFFF))
    )


def _mend_entity(match: re.Match[bytes], known: frozenset[bytes]) -> bytes:
    if match[1] in known:
        return match[0]
    if text := html5.get(match[1].decode() + ";"):
        return b"".join(b"&#%d;" % ord(character) for character in text)
    return b"&amp;" + match[0][1:]


def _escape_bracket(match: re.Match[bytes]) -> bytes:
    if match[0] == b"<":
        return b"&lt;"
    if match[0] == b"]]>":
        return b"]]&gt;"
    return b"<" + match[0][1:].replace(b"<", b"&lt;")


def _mend_attributes(tag: re.Match[bytes]) -> bytes:
    """Mends repeated attributes, ones run together, and spaces in the name of a namespace."""
    found = attributes(tag)
    mended: dict[bytes, bytes] = {}
    for name, value in found:
        if name.partition(b":")[0] == b"xmlns":
            uri = quote(value[1:-1].strip(), safe="%/:?#[]@!$&'()*+,;=~").encode()
            if not uri and name != b"xmlns":
                continue
            value = value[:1] + uri + value[:1]
        mended.setdefault(name, value)
    spaced = all(match[0][:1].isspace() for match in _ATTRIBUTE.finditer(tag[2]))
    if spaced and list(mended.items()) == found:
        return tag[0]
    return b"<%b%b%b>" % (tag[1], b"".join(b" %b=%b" % pair for pair in mended.items()), tag[3])


def _declare(data: bytes, prefix: str) -> bytes:
    root = find_root(data)
    if root is None:
        return data
    uri = _USUAL_NAMESPACES.get(prefix, f"urn:undeclared:{quote(prefix)}")
    return data[: root.end(1)] + f' xmlns:{prefix}="{uri}"'.encode() + data[root.end(1) :]
