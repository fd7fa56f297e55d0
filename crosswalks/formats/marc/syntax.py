"""The MARC 21 and UNIMARC syntax for mappings. Fields are keyed by tag."""

import re
from collections.abc import Container, Iterable
from dataclasses import replace

from lxml import etree

from crosswalks.formats.marc import aleph, iso2709, marcjson, mrk
from crosswalks.formats.marc.genre import marc21_genre, unimarc_genre
from crosswalks.formats.marc.marcxml import parse_element
from crosswalks.formats.marc.paths import GENRE, LEADER, MATERIALS, parse_here, parse_path
from crosswalks.formats.marc.record import SUBFIELD, Field, MarcRecord, linked_tag, subfields
from crosswalks.formats.marc.selection import OPTIONS, compile_selector
from crosswalks.formats.marc.shapes import dissect
from crosswalks.formats.marc.steps import STEPS
from crosswalks.mapping.rules import Omission
from crosswalks.mapping.syntax import (
    Document,
    Part,
    PathContext,
    RecordError,
    Select,
    Selector,
    Syntax,
    XmlChoice,
    syntax_named,
)
from schemas import Original

_PARSERS = {
    "iso2709": iso2709.parse,
    "mrk": mrk.parse,
    "aleph": aleph.parse,
    "marc-json": marcjson.parse,
}
# Aleph's and PICA's spellings of the marks around an article that is not filed by.
_NON_SORTING = re.compile("<<([^<>\x1f]{1,12})>>|¬([^¬\x1f]{1,12})¬")
_DIRECTION_MARKS = re.compile("[\u200e\u200f\u202a-\u202e]")
_MATERIAL_OF_TYPE = {
    code: material
    for codes, material in zip(("m", "ef", "p", "ij", "cd", "gkor"), MATERIALS[2:], strict=True)
    for code in codes
}
_UNUSUAL_TAGS = frozenset(("200", "880", "DEL"))
_EMBEDDED_TITLES = ("200", "225", "500", "530")


class MarcDocument(Document):
    """One MARC 21 or UNIMARC record."""

    syntax = "marc"
    kind = "MARC"

    def __init__(self, record: MarcRecord) -> None:
        self.record = record
        leader, tags, _, self.repairs = record
        self.identifier = record.identifier
        # A look for one tag costs as much as a look for all that would make the record unusual.
        self._is_usual = _UNUSUAL_TAGS.isdisjoint(tags)
        self.mapping = "marc21" if self._is_usual and "245" in tags else record.flavour
        if "245" not in tags and "200" not in tags and _is_mab(record):
            raise RecordError("This is MAB2, which only looks like MARC. Export it as MARC 21.")
        if self._is_usual and leader[6] == "a":
            self.deleted = leader[5] == "d"
        elif kind := record.other_kind:
            self.skipped = f"It is a MARC {kind} record, not a bibliographic one."
        else:
            self.deleted = record.deleted

    def fields(self, keys: Container[str] | None) -> Iterable[Field]:
        leader, tags, contents, _ = self.record
        fields = [(LEADER, leader), *zip(tags, contents, strict=True)]
        everything = "".join(contents)
        if ("<" in everything and "<<" in everything) or "¬" in everything:
            fields = [(tag, _marked(content)) for tag, content in fields]
        genre = (unimarc_genre if self.mapping == "unimarc" else marc21_genre)(self.record)
        fields.append((GENRE, f"  {SUBFIELD}a{leader[6]}{SUBFIELD}b{genre}"))
        if self.mapping == "unimarc":
            return [(tag, _unembedded(text) if tag[0] == "4" else text) for tag, text in fields]
        material = _material(leader)
        if keys is None or material in keys:
            fields.append((material, self.record.first("008").ljust(40).replace(" ", "#")))
        if not self._is_usual and "880" in tags:
            scripts = [as_mapped(field) for field in self.record.fields() if field[0] == "880"]
            fields += [field for field in scripts if field[0] != "880"]
        return fields

    def parts(self, key: str, field: str) -> Iterable[Part]:
        if SUBFIELD not in field:
            return [] if key in MATERIALS else [Part(key, field)]
        if key == GENRE or (key == "880" and linked_tag(field)):
            return []
        return [Part(key + code, text) for code, text in subfields(field) if text]

    def leftovers(self) -> Iterable[Part]:
        """What a UNIMARC link embeds beyond a title, an author and a number."""
        if self.mapping == "unimarc":
            for tag, content in self.record.fields():
                if tag[0] == "4" and (shown := _unembedded(content)) != content:
                    yield from (Part(tag + c, t) for c, t in subfields(content) if t not in shown)


def as_mapped(field: Field) -> Field:
    """A MARC 21 field as rules see it: an 880 goes under the tag that it stands for."""
    tag, content = field
    if tag == "880" and (linked := linked_tag(content)):
        return linked, _marked(_DIRECTION_MARKS.sub("", content))
    return tag, _marked(content)


def _is_mab(record: MarcRecord) -> bool:
    """The German format has its version in the leader, and its title in 331."""
    return "M2.0" in record.leader or ("331" in record.tags and "008" not in record.tags)


def _marked(content: str) -> str:
    return _NON_SORTING.sub("\x98\\1\\2\x9c", content)


def _material(leader: str) -> str:
    return _MATERIAL_OF_TYPE.get(leader[6]) or ("SER" if leader[7] in "bis" else "BKS")


def _unembedded(content: str) -> str:
    """A UNIMARC link that embeds whole fields after $1, respelt with the standard subfields."""
    if SUBFIELD + "1" not in content:
        return content
    head, *embedded = content.split(SUBFIELD + "1")
    for field in embedded:
        tag = field[:3]
        if tag in _EMBEDDED_TITLES:
            codes = {"a": "t", "e": "o", "h": "h", "i": "i", "v": "v"}
        else:
            codes = {"a": {"010": "y", "011": "x"}.get(tag, "a" if tag.startswith("7") else "")}
        head += "".join(SUBFIELD + codes[c] + text for c, text in subfields(field) if codes.get(c))
    return head


class MarcSyntax(Syntax):
    options = OPTIONS
    steps = STEPS
    omissions = (Omission("linkage", ("???6", "???8"), "Subfields that tie fields together"),)
    dissect = staticmethod(dissect)

    def parse(self, original: Original, choice: XmlChoice | None = None) -> Document:
        if original.format not in _PARSERS:
            raise RecordError(f"There is no MARC serialisation {original.format!r}.")
        return MarcDocument(_PARSERS[original.format](original.data, original.encoding))

    def compile(self, path: str, context: PathContext) -> Selector:
        return compile_selector(parse_path(path), context)

    def compile_here(self, path: str, context: PathContext) -> Select:
        return compile_selector(parse_here(path), replace(context, options={"each": True})).select


def document_from_element(element: etree._Element) -> Document:
    """The document of a MARCXML or MarcXchange record. Raises `RecordError`."""
    return MarcDocument(parse_element(element))


def marc_record(original: Original) -> MarcRecord | None:
    """The MARC record in an original, just as mapping finds it, if any. Raises `RecordError`."""
    if original.format in _PARSERS:
        return _PARSERS[original.format](original.data, original.encoding)
    if original.format != "xml" or b"datafield" not in original.data:
        return None
    document = syntax_named("xml").parse(original)
    return document.record if isinstance(document, MarcDocument) else None


SYNTAX = MarcSyntax()
