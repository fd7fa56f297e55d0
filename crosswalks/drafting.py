"""Drafting a mapping from sample records, for a librarian to edit."""

import json
import re
from collections.abc import Sequence

from crosswalks.crosswalk import Crosswalk
from crosswalks.inspection import FieldCoverage, coverage
from crosswalks.mapping.rules import MappingError
from crosswalks.mapping.syntax import Document
from schemas import DEFAULT_ATTRIBUTES, ROLES, AttributeSchema, GatewayError, Item

_USUAL_NAMES = {
    "title": "name maintitle titel titre titulo titolo",
    "alternative": "subtitle alttitle alternativetitle othertitle podtytuł",
    "creator": "author autor auteur artist composer photographer maker",
    "contributor": "editor translator illustrator advisor supervisor",
    "publisher": "verlag editeur editorial",
    "issued": "year published pubdate pubyear publicationdate publicationyear rok jahr",
    "modified": "updated",
    "subject": "keyword topic category categories tag theme",
    "description": "note comment remark uwagi",
    "abstract": "summary synopsis",
    "type": "genre kind doctype",
    "extent": "dimension size",
    "language": "lang",
    "identifier": "isbn issn doi url uri link handle shelfmark callnumber sygnatura",
    "isPartOf": "series journal collection",
    "license": "licence",
    "rights": "copyright",
}
_KEY_NAMES = ("id", "recordid", "key", "uuid", "pid", "identifier")
_NAMES_OF_PARTS = ("name", "fullname", "value", "text", "term", "label")


def _word(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


_ROLE_FOR = {name: role for role, names in _USUAL_NAMES.items() for name in names.split()} | {
    _word(name): role.name
    for role in ROLES.values()
    for name in (role.label, role.polish_label, role.name)
}


def draft_mapping(
    items: Sequence[Item],
    attributes: AttributeSchema = DEFAULT_ATTRIBUTES,
    record_path: str | None = None,
) -> str:
    """The TOML of a mapping for `items`: rules guessed from names, and the rest as comments.

    Where a built-in mapping fits, the draft extends it and lists what that does not read.
    """
    crosswalk = Crosswalk(attributes)
    document = _first_document(crosswalk, items)
    report = coverage(crosswalk, items)
    fields = [field for field in report.fields if field.unread]
    lines = [f"# Drafted from {report.records} record{'s' * (report.records != 1)}."]
    if document.mapping:
        lines.append(f"extends = {_quoted(document.mapping)}")
    else:
        lines.append(f"syntax = {_quoted(document.syntax)}")
    if record_path:
        lines.append(f"record = {_quoted(record_path)}")
    if not document.mapping:
        lines.append(_identifier_line(fields, report.records))
    roles = [None if document.mapping else _guess(field.name) for field in fields]
    if not document.mapping and fields and not any(roles):
        roles[0] = "description"  # A mapping must have a rule before it can be previewed.
    for field, role in zip(fields, roles, strict=True):
        examples = " | ".join(field.examples)[:160]
        rule = ["[[rule]]", f'role = "{role or "description"}"', f"from = {_quoted(field.name)}"]
        lines += ["", f"# {field.unread} × {examples}", *(r if role else f"# {r}" for r in rule)]
    return "\n".join(lines) + "\n"


def _first_document(crosswalk: Crosswalk, items: Sequence[Item]) -> Document:
    for item in items:
        if item.original and not item.problem:
            try:
                return crosswalk.parse(item.original)
            except GatewayError:
                continue
    raise MappingError("There are no readable records to draft a mapping from.")


def _steps(path: str) -> list[str]:
    return [_word(step) for step in re.split("[/:#]", path)]


def _identifier_line(fields: Sequence[FieldCoverage], records: int) -> str:
    once_each = {_steps(each.name)[-1]: each.name for each in fields if each.count == records}
    key = next((once_each[name] for name in _KEY_NAMES if name in once_each), None)
    remark = "# what tells one record from another, so that importing again updates it"
    return f"identifier = {_quoted(key)}  {remark}" if key else f'# identifier = "id"  {remark}'


def _guess(path: str) -> str | None:
    steps = _steps(path)
    name = steps[-2] if steps[-1] in _NAMES_OF_PARTS and len(steps) > 1 else steps[-1]
    return _ROLE_FOR.get(name) or _ROLE_FOR.get(name.removesuffix("s"))


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
