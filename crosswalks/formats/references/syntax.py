"""The syntax for mappings of references. Its paths are those of XML."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from crosswalks.formats.references import bibtex, csl, datacite, ris
from crosswalks.formats.xml.syntax import XmlSyntax
from crosswalks.mapping.syntax import Document, Part, RecordError, XmlChoice
from schemas import Original


class ReferenceSyntax(XmlSyntax):
    def inventory(self, original: Original) -> Iterable[Part]:
        """The tree of a RIS or BibTeX entry has all its fields, and so needs no second list."""
        if original.format in ("ris", "bibtex"):
            return ()
        return _texts("", _object(original.data.decode(errors="replace")))

    def parse(self, original: Original, choice: XmlChoice | None = None) -> Document:
        text = original.data.decode(errors="replace")
        match original.format:
            case "ris":
                return ris.document(text)
            case "bibtex":
                return bibtex.document(text)
            case "datacite_json":
                return datacite.document(_object(text))
        return csl.document(_object(text), original.format)


def _texts(path: str, value: Any) -> Iterator[Part]:
    if isinstance(value, str):
        yield Part(path, value)
    elif isinstance(value, list):
        for each in value:
            yield from _texts(path, each)
    elif isinstance(value, dict):
        for key, each in value.items():
            yield from _texts(f"{path}/{key}", each)


def _object(text: str) -> dict[str, Any]:
    try:
        found = json.loads(
            text, strict=False, parse_int=str, parse_float=str, parse_constant=lambda _: None
        )
    except (ValueError, RecursionError) as error:
        raise RecordError(f"This is not valid JSON: {error}.") from None
    if not isinstance(found, dict):
        raise RecordError("This is not a JSON object.")
    return found


SYNTAX = ReferenceSyntax()
