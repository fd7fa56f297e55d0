"""Bytes to records and back: readers, mappings, normalisers and writers."""

from crosswalks.crosswalk import Crosswalk
from crosswalks.mapping.loading import builtin_names, load_mapping, parse_mapping
from crosswalks.mapping.rules import Mapping, MappingError
from crosswalks.outcome import Outcome

__all__ = [
    "Crosswalk",
    "Mapping",
    "MappingError",
    "Outcome",
    "builtin_names",
    "load_mapping",
    "parse_mapping",
]
