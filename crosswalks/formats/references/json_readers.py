"""The readers of CSL-JSON, Crossref JSON and DataCite JSON, which are told apart by their keys."""

import re
from collections.abc import Callable
from functools import partial

from crosswalks.readers.base import Reader
from crosswalks.readers.json_records import json_items

_CSL = re.compile(
    rb'"(?:date-parts|container-title|publisher-place|citation-key)"\s*:'
    rb'|"issued"\s*:\s*\{\s*"(?:raw|literal)"'
    rb'|"(?:author|editor)"\s*:\s*\[\s*\{[^{}]{0,500}?"(?:family|literal)"\s*:'
    rb'|"type"\s*:\s*"(?:article-(?:journal|magazine|newspaper)|paper-conference)"'
)
_CROSSREF = re.compile(
    rb'"message-type"\s*:\s*"work|"(?:references?-count|is-referenced-by-count)"\s*:'
    rb'|"DOI"\s*:\s*"[^"]*"\s*,\s*"type"\s*:\s*"(?:journal-article|book-chapter)"'
)
_DATACITE = re.compile(
    rb'"type"\s*:\s*"dois"|"resourceTypeGeneral"\s*:|"nameType"\s*:\s*"(?:Personal|Organiz)'
    rb'|"titles"\s*:\s*\[\s*\{[^{}]{0,500}?"title"\s*:'
)
_CREATORS = re.compile(rb'"(?:creators|doi|publicationYear)"\s*:')


def _reader(name: str, fits: Callable[[bytes], object]) -> Reader:
    def recognises(head: bytes) -> bool:
        is_json = head.lstrip()[:1] in (b"{", b"[") and b'"@context"' not in head[:4096]
        return is_json and bool(fits(head))

    return Reader(name, recognises, partial(json_items, original_format=name))


CSL = _reader("csl_json", lambda head: _CSL.search(head) and b'"title"' in head)
CROSSREF = _reader("crossref_json", lambda head: _CROSSREF.search(head))
DATACITE = _reader("datacite_json", lambda head: _DATACITE.search(head) and _CREATORS.search(head))
