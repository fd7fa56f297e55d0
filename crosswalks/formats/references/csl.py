"""CSL-JSON items, and Crossref's JSON, which is a dialect of it."""

from typing import Any

from crosswalks.formats.references.trees import ReferenceDocument, add_json, new_tree
from crosswalks.formats.xml.documents import stable_identifier
from schemas import clean_text

_DATE_KEYS = ("date-parts", "raw", "literal")


def document(item: dict[str, Any], mapping: str) -> ReferenceDocument:
    """An element for each key. A date becomes its text in ISO 8601."""
    root = new_tree()
    for key, value in item.items():
        is_date = isinstance(value, dict) and not value.keys().isdisjoint(_DATE_KEYS)
        add_json(root, key, _date(value) if is_date else value)
    own = clean_text(root.findtext("id", "")) if mapping == "csl_json" else ""
    return ReferenceDocument(root, mapping, own or stable_identifier([root.findtext("DOI", "")]))


def _date(date: dict[str, Any]) -> Any:
    ends = date.get("date-parts")
    if not isinstance(ends, list):
        ends = []
    elif ends and not isinstance(ends[0], list):
        ends = [ends]
    texts = ("-".join(_figures(end)) for end in ends if isinstance(end, list))
    return "/".join(filter(None, texts)) or date.get("raw") or date.get("literal")


def _figures(parts: list[Any]) -> list[str]:
    """Unknown parts are null, empty or zero, and a month above 12 is a season."""
    figures = [part.strip() for part in parts[:3] if isinstance(part, str) and part.strip(" 0")]
    figures[1:] = [part.zfill(2) for part in figures[1:]]
    return figures[:1] if figures[1:2] > ["12"] else figures
