"""The words that `Value.kind` may hold: kinds of name, heading, genre, link and holding."""

NAME_KINDS = ("person", "family", "body", "meeting")

HEADING_KINDS = (*NAME_KINDS, "title", "topic", "place", "time", "form")
"""What a subject heading names, and what each of its subdivisions adds."""

GENRES = {
    "doctoral-thesis": "Doctoral thesis",
    "master-thesis": "Master's thesis",
    "bachelor-thesis": "Bachelor's thesis",
    "thesis": "Thesis",
    "preprint": "Preprint",
    "conference-paper": "Conference paper",
    "chapter": "Chapter",
    "article": "Article",
    "report": "Report",
    "proceedings": "Proceedings",
    "patent": "Patent",
    "newspaper": "Newspaper",
    "journal": "Journal",
    "map": "Map",
    "score": "Score",
    "manuscript": "Manuscript",
    "photograph": "Photograph",
    "book": "Book",
    "recording": "Sound recording",
    "film": "Film",
    "image": "Image",
    "dataset": "Dataset",
    "software": "Software",
    "website": "Website",
    "artefact": "Artefact",
    "collection": "Collection",
}
"""The genres with their English labels. Where a record names several, the earliest here holds."""

LINK_PURPOSES = ("object", "landing-page", "thumbnail", "manifest", "contents", "related")
"""``manifest`` is a IIIF manifest; ``related`` is anything else that is not the work itself."""

HOLDING_KINDS = ("location", "call-number")

CLASS_NUMBER = "class-number"
"""A subject that is a notation of some classification, and not words."""

KINDS = frozenset((*HEADING_KINDS, CLASS_NUMBER, *GENRES, *LINK_PURPOSES, *HOLDING_KINDS))

PART_SEPARATOR = " -- "
"""Stands between the parts of a heading or a holding, each of which has a kind."""


def known_kind(text: str | None) -> str | None:
    """`text` as a value's kind, if each of its words is one of `KINDS`."""
    words = text.split() if text else ()
    return " ".join(words) if words and KINDS.issuperset(words) else None
