"""Recognising the exports of particular systems, whose headings have meanings of their own."""

from collections.abc import Container
from functools import cache

from crosswalks.mapping.headings import heading_key
from crosswalks.mapping.loading import builtin_mapping

# A row shows only its filled cells, so any one group of headings is enough.
_SIGNS = {
    "kbart": ("titleurl", "printidentifier", "onlineidentifier", "publicationtitle coveragedepth"),
    "contentdm-export": ("contentdmnumber", "contentdmfilename"),
    "zotero": ("key itemtype dateadded",),
    "scopus": ("eid sourcetitle", "authorsid", "authorfullnames sourcetitle year"),
    "koha": ("biblionumber", "itemcallnumber", "publishercode"),
    "goodreads": ("authorlf", "exclusiveshelf"),
}
_GROUPS = [(name, group.split()) for name, groups in _SIGNS.items() for group in groups]


def dialect_of(keys: Container[str]) -> str:
    """The built-in mapping for a table, by the keys of its headings."""
    for name, group in _GROUPS:
        if group[0] in keys and all(key in keys for key in group):
            return name
    return "table"


@cache
def keys_known_to(dialect: str) -> frozenset[str]:
    """The columns that its mapping reads, or leaves out on purpose."""
    mapping = builtin_mapping(dialect)
    read = (path for rule in mapping.rules for path in rule.paths)
    omitted = (name for omission in mapping.omissions for name in omission.parts)
    return frozenset(map(heading_key, (*read, *omitted)))
