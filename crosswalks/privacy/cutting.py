"""Taking the private fields out of an original, in whatever format it is.

A format with no cutter of its own is safe all the same. Its fields are judged by the names and
texts that `Document.parts` gives: private ones are not mapped, and the original is withheld.
"""

from collections.abc import Callable, Container, Iterable
from functools import cache
from typing import Any

from crosswalks.formats.marc.record import MarcRecord
from crosswalks.formats.marc.serialising import as_original, parsed_marc
from crosswalks.formats.marc.syntax import MarcDocument
from crosswalks.formats.xml.documents import FlatDocument
from crosswalks.mapping.syntax import Document, Hit, Part, syntax_for_format
from crosswalks.privacy.marc import public_marc
from crosswalks.privacy.rules import Privacy
from crosswalks.registry_entry import load
from schemas import AttributeSchema, GatewayError, Original

_Cutter = Callable[[Original, Privacy, bool], Original]
"""Gives the very same original if nothing goes. The flag asks for administrative fields to go."""

_CUTTERS = {
    "xml": "crosswalks.privacy.xml:cut_xml",
    "table-row": "crosswalks.privacy.tables:cut_table",
    "jsonl": "crosswalks.privacy.tables:cut_table",
    "csl_json": "crosswalks.privacy.tables:cut_table",
    "crossref_json": "crosswalks.privacy.tables:cut_table",
    "datacite_json": "crosswalks.privacy.tables:cut_table",
    "ris": "crosswalks.privacy.references:cut_ris",
    "bibtex": "crosswalks.privacy.references:cut_bibtex",
    "ntriples": "crosswalks.privacy.rdf:cut_ntriples",
}


def cut(original: Original, privacy: Privacy) -> Original | None:
    """What of `original` anybody may read.

    That is `original` itself if nothing in it is private, and None if the private part cannot be
    cut out, or the original cannot be parsed to tell.
    """
    try:
        if marc := parsed_marc(original):
            if (public := _public_marc(marc, original, privacy)) is not marc:
                return as_original(public, original)
            if original.format != "xml" or not _is_wrapped(original):
                return original
        if cutter := _cutter(original.format):
            return cutter(original, privacy, True)
        document = syntax_for_format(original.format).parse(original)
        return None if _Public(document, privacy, True).lacks_any() else original
    except (GatewayError, ValueError, RecursionError):
        return None


def mappable(
    original: Original, document: Document, privacy: Privacy, parse: Callable[[Original], Document]
) -> Document:
    """The `document` of `original` less its private fields: the same object if it has none."""
    if isinstance(document, MarcDocument):
        public = _public_marc(document.record, original, privacy)
        return document if public is document.record else MarcDocument(public)
    is_xml, is_flat = original.format == "xml", isinstance(document, FlatDocument)
    if not privacy.may_be_in(original.data, is_xml=is_xml, is_flat=is_flat):
        return document
    if cutter := _cutter(original.format):
        rest = cutter(original, privacy, False)
        return document if rest is original else parse(rest)
    filtered = _Public(document, privacy, False)
    return filtered if filtered.lacks_any() else document


def _public_marc(marc: MarcRecord, original: Original, privacy: Privacy) -> MarcRecord:
    # Looking for one byte is the quickest, and a log without an address harms nobody.
    return public_marc(marc, privacy, with_logs=b"@" in original.data)


def _is_wrapped(original: Original) -> bool:
    return b"xmlData" in original.data or b"DIDL" in original.data


@cache
def _cutter(original_format: str) -> _Cutter | None:
    cutter: _Cutter | None = load(name) if (name := _CUTTERS.get(original_format)) else None
    return cutter


class _Public(Document):
    """Any document, without the fields of which a part is private."""

    def __init__(self, whole: Document, privacy: Privacy, administrative: bool) -> None:
        self._whole, self._privacy, self._administrative = whole, privacy, administrative
        self.syntax, self.mapping = whole.syntax, whole.mapping  # type: ignore[misc]

    def lacks_any(self) -> bool:
        return any(self._is_private(*each) for each in self._whole.fields(None))

    def fields(self, keys: Container[str] | None) -> Iterable[tuple[str, Any]]:
        return [each for each in self._whole.fields(keys) if not self._is_private(*each)]

    def parts(self, key: str, field: Any) -> Iterable[Part]:
        return self._whole.parts(key, field)

    def named_hits(
        self, key: str, field: Any, attributes: AttributeSchema
    ) -> Iterable[tuple[str, str | Hit]]:
        return self._whole.named_hits(key, field, attributes)

    def _is_private(self, key: str, field: Any) -> bool:
        return any(
            self._privacy.hides(key, part.name, text=part.text, administrative=self._administrative)
            for part in self.parts(key, field)
        )
