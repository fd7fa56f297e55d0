"""Recognising a standard number in what a reader typed."""

import re

from crosswalks.normalisers import normal_handle, normal_isbn, normal_issn, recognise_identifier

NUMBER_FIELDS = {"isbn": "ISBN", "issn": "ISSN", "doi": "DOI"}

_LABELLED = re.compile(
    r"(?:[ep]?-?is[bs]n(?:-?1[03])?|doi|hdl|handle|oclc|lccn|\(ocolc\)):?\s+\S+"
    r"|(?:[ep]?-?is[bs]n(?:-?1[03])?:?)?[\d\s\u2010-\u2015-]+x?(?:\s*\(.*\))?\.?"
    r"|\S+",
    re.IGNORECASE,
)
_DIGIT = re.compile(r"\d")


def standard_numbers(text: str, scheme: str | None = None) -> set[str]:
    """The normal forms, in lower case, of the numbers that the whole of `text` could be."""
    text = text.strip()
    if len(text) < 5 or not _DIGIT.search(text) or not _LABELLED.fullmatch(text):
        return set()
    known = recognise_identifier(text, scheme)
    found = [known.normal if known else None]
    if scheme is None:
        found += [normal_isbn(text), normal_issn(text), normal_handle(text)]
    return {normal.lower() for normal in found if normal}
