"""Normalisers, which make dates, languages, types and standard numbers comparable."""

from crosswalks.normalisers.dates import normal_date, year_range
from crosswalks.normalisers.identifiers import (
    Identifier,
    normal_doi,
    normal_handle,
    normal_isbn,
    normal_issn,
    recognise_identifier,
)
from crosswalks.normalisers.isbd import trim_isbd
from crosswalks.normalisers.languages import (
    language_name,
    language_tag,
    marc_language,
    normal_language,
)
from crosswalks.normalisers.types import DCMI_TYPES, normal_type

__all__ = [
    "DCMI_TYPES",
    "Identifier",
    "language_name",
    "language_tag",
    "marc_language",
    "normal_date",
    "normal_doi",
    "normal_handle",
    "normal_isbn",
    "normal_issn",
    "normal_language",
    "normal_type",
    "recognise_identifier",
    "trim_isbd",
    "year_range",
]
