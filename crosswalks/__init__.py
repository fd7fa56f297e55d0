"""Metadata crosswalks: readers, mappings, normalisers and writers."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from crosswalks.crosswalk import Crosswalk
    from crosswalks.files import read_items
    from crosswalks.inspection import coverage, preview
    from crosswalks.mapping.loading import builtin_names, load_mapping, parse_mapping
    from crosswalks.mapping.rules import Mapping, MappingError
    from crosswalks.outcome import Outcome
    from crosswalks.pymarc_records import from_pymarc, to_pymarc
    from crosswalks.rdflib_graphs import from_rdflib, to_rdflib
    from crosswalks.writers import writer_for

__all__ = [
    "Crosswalk",
    "Mapping",
    "MappingError",
    "Outcome",
    "builtin_names",
    "coverage",
    "from_pymarc",
    "from_rdflib",
    "load_mapping",
    "parse_mapping",
    "preview",
    "read_items",
    "to_pymarc",
    "to_rdflib",
    "writer_for",
]

_MODULES = {
    "Crosswalk": "crosswalk",
    "Mapping": "mapping.rules",
    "MappingError": "mapping.rules",
    "Outcome": "outcome",
    "builtin_names": "mapping.loading",
    "coverage": "inspection",
    "from_pymarc": "pymarc_records",
    "from_rdflib": "rdflib_graphs",
    "load_mapping": "mapping.loading",
    "parse_mapping": "mapping.loading",
    "preview": "inspection",
    "read_items": "files",
    "to_pymarc": "pymarc_records",
    "to_rdflib": "rdflib_graphs",
    "writer_for": "writers",
}


def __getattr__(name: str) -> object:
    # On demand, so that importing one part of the package does not load all the others.
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
