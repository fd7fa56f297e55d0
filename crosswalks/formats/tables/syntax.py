"""The syntax for mappings of rows and JSON objects. Fields are cells, keyed by heading."""

import json
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from crosswalks.formats.tables.cell_repairs import repaired
from crosswalks.formats.tables.cells import split_values, unguard_cell
from crosswalks.formats.tables.dialects import dialect_of
from crosswalks.mapping.headings import (
    KEY_HEADINGS,
    SUBTITLE_HEADINGS,
    Target,
    heading_key,
    heading_language,
    heading_spelling,
    match_heading,
    standard_role,
)
from crosswalks.mapping.rules import Omission
from crosswalks.mapping.syntax import (
    Document,
    Hit,
    Part,
    PathContext,
    PathError,
    RecordError,
    Selector,
    Syntax,
    XmlChoice,
)
from crosswalks.readers.json_scanner import MAX_DEPTH
from crosswalks.roundtrip.layout import arrange, checksum, read_layout
from crosswalks.roundtrip.restoring import UNKNOWN_ATTRIBUTE, noted_attribute, restore
from schemas import ROLES, AttributeSchema, Original, Value, clean_text

_ABOUT_FILES = tuple(
    spelling
    for name in ("file", "files", "filename", "embargo", "checksum", "md5", "sha1", "sha256")
    for spelling in (name, name.title())
)
_FACETS = Value._fields[2:]
_PLACE: dict[str | None, int] = {role: place for place, role in enumerate(ROLES)}
# Data frames write whole numbers with a point, once any cell of their column is empty.
_FLOATED = re.compile(r"^(\d{4,})\.0$")
_NO_VALUE = re.compile(r"#(?:N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|NaN|NULL|\\N")
_TOTAL = re.compile(r"(?i:(?:grand |sub)?totals?|summe|gesamt|razem|итого):?(?: [\d.,]+)*")
_LISTED = ("creator", "contributor", "subject", "language")
# ISBD's semicolon has a space before it, and one within brackets belongs to a heading.
# Koha lists with a bar and Omeka with two carets.
_LIST_SEPARATOR = re.compile(r"(?<! );(?![^()]{0,200}\))|\n|\||\^\^")
_NUMBER_SEPARATOR = re.compile(r" \| |\^\^|\|(?=https?:|\d{4})")
_BAR = re.compile(r"\||\^\^")
# DSpace's batch export puts an authority key and a confidence after the text.
_AUTHORITY = re.compile(r"(?<=\S)::(?:[^:]|:(?!:)){1,200}::(?:-1|0|[1-6]00)$")


class _Cell(NamedTuple):
    heading: str
    hits: list[Hit]


class TableDocument(Document):
    syntax = "table"
    mapping = "table"
    kind = "this table"

    def __init__(self, cells: list[_Cell], identifier: str | None, layout: str | None) -> None:
        self._cells, self._layout = cells, layout
        self.identifier = identifier
        self.ruined: list[Part] = []
        if layout is None:
            # So that moving a column changes no record.
            cells.sort(key=lambda cell: _PLACE.get(standard_role(cell.heading), len(_PLACE)))

    def fields(self, keys: Container[str] | None) -> Iterable[tuple[str, Any]]:
        return [(heading_key(cell.heading), cell) for cell in self._cells]

    def parts(self, key: str, field: _Cell) -> Iterable[Part]:
        return [Part(field.heading, hit.text) for hit in field.hits]

    def leftovers(self) -> Iterable[Part]:
        return self.ruined

    def named_hits(
        self, key: str, field: _Cell, attributes: AttributeSchema
    ) -> Iterable[tuple[str, str | Hit]]:
        if (target := match_heading(field.heading, attributes)) is None:
            return ()
        if key == "name" and not attributes.find("name") and self._title() is not field:
            return ()  # Beside a title, a name is somebody's.
        hits = [target.applied_to(hit) for hit in field.hits]
        element = attributes.elements.get(target.attribute)
        hits = [_without_authority(hit) if "::" in hit.text else hit for hit in hits]
        if len(hits) == 1 and element in _LISTED:
            hits = _listed(hits[0])
        elif element in ("date", "identifier", "type", "coverage"):
            separator = _NUMBER_SEPARATOR if element in ("date", "identifier") else _BAR
            hits = [h._replace(text=text) for h in hits for text in separator.split(h.text)]
            hits = [hit._replace(text=_FLOATED.sub(r"\1", hit.text)) for hit in hits]
        is_title = attributes.roles.get(target.attribute) == "title" and field is self._title()
        if is_title and (subtitles := self._subtitles(attributes)):
            hits[0] = hits[0]._replace(text=" : ".join([hits[0].text.rstrip(" :"), *subtitles]))
        return [(target.attribute, hit) for hit in hits]

    def _title(self) -> _Cell | None:
        titles = [cell for cell in self._cells if standard_role(cell.heading) == "title"]
        return min(titles, key=lambda cell: heading_key(cell.heading) == "name", default=None)

    def _subtitles(self, attributes: AttributeSchema) -> list[str]:
        return [
            cell.hits[0].text
            for cell in self._cells
            if heading_key(cell.heading) in SUBTITLE_HEADINGS and not attributes.find(cell.heading)
        ]

    def exact_values(self, attributes: AttributeSchema) -> Sequence[Value] | None:
        if self._layout is None:
            return None
        found = [
            (cell.heading, text, hit)
            for cell in self._cells
            for hit in cell.hits
            if (text := clean_text(hit.text))
        ]
        keys = [(heading, checksum(text)) for heading, text, _ in found]
        values = []
        arranged = arrange(read_layout(self._layout), keys, ordered=True)
        # The role that one value's slot notes holds for any value added to its column.
        noted = {found[each.found][0]: each for each in arranged if each.slot}
        for placed in arranged:
            heading, text, hit = found[placed.found]
            by_role = noted_attribute(noted.get(heading, placed), attributes)
            named = attributes.find(heading)
            target = (
                Target(by_role) if by_role and not named else match_heading(heading, attributes)
            )
            if target is None:
                self.repairs = (UNKNOWN_ATTRIBUTE,)
                continue
            hit = target.applied_to(hit)
            value = Value(target.attribute, text, *(getattr(hit, name) for name in _FACETS))
            values.append(restore(value, placed, attributes))
        return values


def _without_authority(hit: Hit) -> Hit:
    return hit._replace(text=_AUTHORITY.sub("", hit.text))


def _listed(hit: Hit) -> list[Hit]:
    """People list names and keywords in a cell with semicolons or line breaks."""
    if hit.uri or "&" in hit.text.replace("& ", ""):  # `&oacute;` ends in a semicolon too
        return [hit]
    return [hit._replace(text=text) for text in _LIST_SEPARATOR.split(hit.text)]


def _with_upload_date(pairs: list[list[str]]) -> list[list[str]]:
    """CONTENTdm's own "Date created" comes last, after any field of the collection so named."""
    last = max(
        (n for n, pair in enumerate(pairs) if heading_key(pair[0]) == "datecreated"), default=-1
    )
    return [["Upload date", pair[1]] if n == last else pair for n, pair in enumerate(pairs)]


def _from_row(pairs: list[list[str]]) -> TableDocument:
    special = {heading_key(heading): text for heading, text in reversed(pairs)}
    layout = special.get("gatewaylayout")
    # In an export, a column that the layout knows holds values, whatever it is called.
    filled = {heading_key(slot.field) for slot in read_layout(layout or "")}
    key = next((each for each in KEY_HEADINGS if each in special and each not in filled), None)
    own = {"gatewaylayout", "gatewayabsent", key}
    dialect = "table" if layout else dialect_of(special)
    if dialect == "contentdm-export":
        pairs = _with_upload_date(pairs)
    cells, ruined, repairs = [], [], dict[str, None]()
    for heading, cell in pairs:
        if heading_key(heading) in own if layout else _NO_VALUE.fullmatch(cell):
            continue
        hits = []
        for given in split_values(cell):
            text, repair = (given, None) if layout else repaired(heading, given)
            if repair:
                repairs[repair] = None
            if text:
                hits.append(Hit(text, heading_language(heading)))
            elif repair:
                ruined.append(Part(heading, given))
        if hits:
            cells.append(_Cell(heading, hits))
    identifier = clean_text(unguard_cell(special[key])) if key else None
    if identifier == "+" and layout is None:  # DSpace's mark for an item that has no id yet
        identifier = None
    document = TableDocument(cells, identifier or None, layout and unguard_cell(layout))
    document.mapping, document.ruined, document.repairs = dialect, ruined, tuple(repairs)
    if layout is None:
        whole = " ".join(text for _, text in pairs)
        if _TOTAL.fullmatch(whole):
            document.skipped = "a row of totals"
        elif not any(map(str.isalnum, whole)):
            document.skipped = "a row with neither letters nor digits"
    return document


def _from_object(document: dict[str, Any]) -> TableDocument:
    scalars = {heading_key(key): each for key, each in document.items() if isinstance(each, str)}
    identifier = next((clean_text(scalars[key]) for key in KEY_HEADINGS if key in scalars), None)
    layout = None
    if isinstance(document.get("attributes"), dict):
        layout, document = document.get("layout"), document["attributes"]
    cells = [cell for key, each in document.items() for cell in _cells(key, each, 0)]
    return TableDocument(cells, identifier or None, layout if isinstance(layout, str) else None)


def _cells(heading: str, value: Any, depth: int) -> Iterator[_Cell]:
    """The values under a key. Those of nested objects come under headings like ``author/orcid``."""
    if depth > MAX_DEPTH:
        raise RecordError(f"The JSON is nested more than {MAX_DEPTH} levels deep, the limit.")
    if isinstance(value, list):
        for each in value:
            yield from _cells(heading, each, depth + 1)
    elif isinstance(value, dict) and isinstance(value.get("text"), str):
        facets = {name: value[name] for name in _FACETS if isinstance(value.get(name), str)}
        yield _Cell(heading, [Hit(value["text"], **facets)])
    elif isinstance(value, dict) and standard_role(heading) and (whole := _composed(value)):
        yield _Cell(heading, [Hit(whole)])
    elif isinstance(value, dict):
        for key, each in value.items():
            # The name of an author, a publisher or a subject is that thing's text.
            inner = heading if key == "name" and standard_role(heading) else f"{heading}/{key}"
            yield from _cells(inner, each, depth + 1)
    elif value is not None:
        text = value if isinstance(value, str) else json.dumps(value)
        yield _Cell(heading, [Hit(text, heading_language(heading))])


def _composed(value: dict[str, Any]) -> str:
    """A name or a date in parts, as reference managers and Crossref write them."""
    match value:
        case {"family": str(family), "given": str(given)} if given and "name" not in value:
            return f"{family}, {given}"
        case {"family": str(whole)} | {"literal": str(whole)} if "name" not in value:
            return whole
        case {"date-parts": [[*parts], *_]}:
            return "-".join(part.zfill(2) for part in parts if isinstance(part, str))
    return ""


def _leaves(path: str, value: Any) -> Iterator[Part]:
    waiting = [(path, value)]
    while waiting:
        path, value = waiting.pop()
        if isinstance(value, dict):
            waiting += ((f"{path}/{key}", each) for key, each in reversed(value.items()))
        elif isinstance(value, list):
            waiting += ((path, each) for each in reversed(value))
        elif isinstance(value, str):
            yield Part(path[1:], value)


class TableSyntax(Syntax):
    omissions = (Omission("files", _ABOUT_FILES, "The files that come with a row"),)

    def parse(self, original: Original, choice: XmlChoice | None = None) -> TableDocument:
        if original.format == "table-unread":
            raise RecordError("This could not be parsed. Correct the file and import it again.")
        try:
            parsed = json.loads(original.data, strict=False, parse_int=str, parse_float=str)
        except (ValueError, RecursionError) as error:
            raise RecordError(f"This is not valid JSON: {error}.") from None
        return _from_object(parsed) if isinstance(parsed, dict) else _from_row(parsed)

    def inventory(self, original: Original) -> Iterable[Part]:
        parsed = json.loads(original.data, strict=False, parse_int=str, parse_float=str)
        return _leaves("", parsed) if isinstance(parsed, dict) else ()

    def compile(self, path: str, context: PathContext) -> Selector:
        if not path.strip():
            raise PathError("Write the heading of a column.")
        key, lang = heading_key(path), heading_language(path)
        twins = {heading_spelling(each) for each in context.own_paths if heading_key(each) == key}
        twins.discard(heading_spelling(path))

        def select(cell: _Cell) -> Sequence[Hit]:
            if twins and heading_spelling(cell.heading) in twins:
                return ()
            return cell.hits if lang is None or heading_language(cell.heading) == lang else ()

        return Selector((key,), select, exclusive=lang is None)


SYNTAX = TableSyntax()
