"""PICA+ records in PICA XML or PPXML, and their paths, such as ``021A$a`` or ``028C$ad``."""

import re
from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any, ClassVar, NamedTuple

from crosswalks.formats.marc.syntax import document_from_element as marc_document
from crosswalks.formats.xml.element_values import Element
from crosswalks.mapping.syntax import (
    Document,
    Hit,
    Part,
    PathContext,
    PathError,
    RecordError,
    Select,
    Selector,
    Syntax,
    XmlChoice,
)
from schemas import Original, clean_text
from schemas.errors import nearest

_PATH = re.compile(r"(\d{3}[A-Z@])(?:/(\d\d))?(?:\$([0-9A-Za-z]+))?")
_FILING_MARK = re.compile(r"(?<!\S)[@{](?=\S)|(?<=['’\"„»\[-])@")
# The expansion of a link, such as "Lee, Ann *1950-* ; ID: gnd/123" or "--Abvz--: Sea journal".
_AROUND_EXPANSION = re.compile(r"^--\w+--:? *| *(?:; ID:|\[T\w+\]|\*[^*]*\*).*")


class _Field(NamedTuple):
    tag: str
    occurrence: str
    subfields: list[tuple[str, str]]

    def first(self, codes: str) -> str:
        """The first subfield of the first of these codes that there is."""
        return next((text for code in codes for each, text in self.subfields if each == code), "")


class PicaDocument(Document):
    syntax = "pica"
    mapping = "pica"

    def __init__(self, root: Element) -> None:
        self._fields = [
            _Field(
                field.get("tag") or field.get("id", ""),
                (field.get("occurrence") or field.get("occ") or "").zfill(2),
                [(each.get("code") or each.get("id", ""), each.text or "") for each in field],
            )
            for field in root.iter("{*}datafield", "{*}tag")
        ]
        codes = {field.tag: field.first("0") for field in self._fields}
        self.identifier = clean_text(codes.get("003@", "")) or None
        if codes.get("002@", "").startswith("T"):
            self.skipped = "a PICA authority record"

    def fields(self, keys: Container[str] | None) -> Iterable[tuple[str, Any]]:
        return [(field.tag, field) for field in self._fields]

    def parts(self, key: str, field: _Field) -> Iterable[Part]:
        return [Part(f"{key}${code}", _plain(code, text)) for code, text in field.subfields if code]


def marc_or_pica(root: Element) -> Document:
    """Without its namespace, PICA XML differs from MARCXML only in its tags."""
    first = next(root.iterchildren("*"), root)
    return PicaDocument(root) if _PATH.fullmatch(first.get("tag", "")) else marc_document(root)


def _plain(code: str, text: str) -> str:
    text = _FILING_MARK.sub("", text)
    return _AROUND_EXPANSION.sub("", text) if code == "8" else text


def _title(field: _Field) -> Hit:
    """The title proper and its other title information. Filing begins at the ``@``."""
    words = [field.first("a"), *(text for code, text in field.subfields if code == "d")]
    marked = " : ".join(filter(None, words))
    mark = _FILING_MARK.search(words[0])
    filed = _plain("a", marked[mark.end() :]) if mark and mark.start() and mark[0] == "@" else None
    return Hit(_plain("a", marked), normal=filed)


def _name(field: _Field) -> Hit:
    """A person or a body, from its own subfields or else from the expansion of its link."""
    if field.tag.startswith("028"):
        given = f"{field.first('dD')} {field.first('cC')}".strip()
        family = field.first("aA") or f"{field.first('P5')} {field.first('n')}".strip()
        text, kind = ", ".join(filter(None, (family, given))), "person"
    else:
        units = (text for code, text in field.subfields if code in ("b", "F"))
        text = ". ".join(filter(None, (field.first("aA"), *units)))
        kind = "meeting" if field.tag.startswith("030") else "body"
    text = _plain("a", text) or _plain("8", field.first("8"))
    number = re.search(r"gnd/([\dX-]+)", " ".join(text for _, text in field.subfields))
    return Hit(text, uri=number and f"https://d-nb.info/gnd/{number[1]}", kind=kind)


_COMPOSERS: dict[str, Callable[[_Field], Hit]] = {"title": _title, "name": _name}


class PicaSyntax(Syntax):
    options: ClassVar[Mapping[str, type]] = {"compose": str, "separator": str}

    def parse(self, original: Original, choice: XmlChoice | None = None) -> Document:
        raise RecordError("PICA is read only as PICA XML or PPXML.")

    def compile(self, path: str, context: PathContext) -> Selector:
        if not (found := _PATH.fullmatch(path.strip())):
            raise PathError("Write a PICA+ tag with any occurrence and subfields, as in 021A$ad.")
        tag, occurrence, codes = found.groups()
        compose, separator = context.options.get("compose"), context.options.get("separator")
        if compose is not None and compose not in _COMPOSERS:
            hint = nearest(compose, _COMPOSERS)
            raise PathError(f"Nothing can be composed as {compose!r}. {hint}")

        def chosen(field: _Field) -> list[tuple[str, str]]:
            return [each for each in field.subfields if not codes or each[0] in codes]

        def select(field: _Field) -> list[Hit]:
            if occurrence not in (None, field.occurrence):
                return []
            if compose:
                return [_COMPOSERS[compose](field)]
            texts = [_plain(*each) for each in chosen(field)]
            return list(map(Hit, texts if separator is None else [separator.join(texts)]))

        return Selector((tag,), select)

    def compile_here(self, path: str, context: PathContext) -> Select:
        if not re.fullmatch(r"\$[0-9A-Za-z]+", path):
            raise PathError("Write subfields of the field at hand, as in $4.")
        return lambda field: [_plain(*each) for each in field.subfields if each[0] in path[1:]]


SYNTAX = PicaSyntax()
