"""Mapping repositories' terms to COAR resource types and access rights."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from crosswalks.meaning import Genre
from schemas import Value


class Concept(NamedTuple):
    uri: str
    label: str
    general: str = ""
    """For a type, OpenAIRE's ``resourceTypeGeneral``."""


# The code, the label, and other words for it. Particular types stand before general ones.
_LITERATURE = (
    ("c_db06", "doctoral thesis", "phdthesis dissertation phd doctoraldissertation"),
    ("c_bdcc", "master thesis", "mastersthesis"),
    ("c_7a1f", "bachelor thesis", "bachelorsthesis"),
    ("c_46ec", "thesis", "theses studentthesis"),
    ("c_816b", "preprint", ""),
    ("c_8042", "working paper", "discussionpaper"),
    ("c_beb9", "data paper", ""),
    ("c_ba08", "book review", ""),
    ("c_dcae04bc", "review article", ""),
    ("c_2df8fbb1", "research article", ""),
    ("c_b239", "editorial", ""),
    ("c_6501", "journal article", "article peerreviewedarticle academicarticle"),
    ("c_3e5a", "contribution to journal", "contributiontoperiodical"),
    ("c_5794", "conference paper", "inproceedings"),
    ("c_6670", "conference poster", "poster"),
    ("c_f744", "conference proceedings", "conferenceproceeding proceedings"),
    ("c_c94f", "conference object", "conferenceorworkshopitem conferenceitem conference"),
    ("c_3248", "book part", "bookchapter booksection chapter"),
    ("c_2f33", "book", "monograph"),
    ("c_18gh", "technical report", ""),
    ("c_18ws", "research report", ""),
    ("c_18op", "project deliverable", ""),
    ("c_93fc", "report", ""),
    ("c_efa0", "review", ""),
    ("c_15cd", "patent", ""),
    ("c_8544", "lecture", "presentation"),
    ("c_1162", "annotation", ""),
    ("c_86bc", "bibliography", ""),
    ("c_0640", "journal", ""),
    ("c_2659", "periodical", ""),
    ("c_71bd", "technical documentation", "softwaredocumentation"),
    ("c_18cf", "text", ""),
)
_OTHER_PRODUCTS = (
    ("c_12cd", "map", ""),
    ("c_12cc", "cartographic material", "cartographic"),
    ("c_18cw", "musical notation", "notatedmusic"),
    ("c_12ce", "video", ""),
    ("c_8a7e", "moving image", "audiovisual"),
    ("c_ecc8", "still image", ""),
    ("c_c513", "image", ""),
    ("c_18cc", "sound", ""),
    ("c_e9a0", "interactive resource", ""),
    ("c_1843", "other", "collection event service physicalobject"),
)
_TYPES = {
    word: Concept(f"http://purl.org/coar/resource_type/{code}", label, general)
    for general, rows in (
        ("literature", _LITERATURE[:-1]),
        ("dataset", (("c_ddb1", "dataset", "researchdata"),)),
        ("software", (("c_5ce6", "software", ""),)),
        ("other research product", _OTHER_PRODUCTS[:-1]),
        ("literature", _LITERATURE[-1:]),
        ("other research product", _OTHER_PRODUCTS[-1:]),
    )
    for code, label, others in rows
    for word in (code.replace("_", ""), label.replace(" ", ""), *others.split())
}
_WORD_OF_GENRE = {
    "film": "movingimage",
    "newspaper": "periodical",
    "photograph": "stillimage",
    "recording": "sound",
    "score": "musicalnotation",
    "website": "interactiveresource",
}
_RANKS = {concept: rank for rank, concept in enumerate(dict.fromkeys(_TYPES.values()))}

_ACCESS = {
    word: Concept(f"http://purl.org/coar/access_right/{code}", label)
    for code, label, others in (
        ("c_abf2", "open access", "open unrestricted unrestrictedonlineaccess"),
        ("c_f1cf", "embargoed access", "embargoed embargo"),
        ("c_16ec", "restricted access", "restricted onlineaccesswithauthorization"),
        ("c_14cb", "metadata only access", "closedaccess closed metadataonly noonlineaccess"),
    )
    for word in (code.replace("_", ""), label.replace(" ", ""), *others.split())
}
_CLOSING_TERM = re.compile(
    r"(?:[.;:] |\s(?=U))((?i:open access|unrestricted online access|restricted access|"
    r"online access with authorization|no online access))\.?$"
)


def resource_type(values: Iterable[Value], genre: Genre | None = None) -> Concept:
    """The most particular type that `genre` or any of `values` names; failing that, "other"."""
    values = list(values)
    own = genre and _TYPES.get(_WORD_OF_GENRE.get(genre.term, genre.term.replace("-", "")))
    if own and any(value.kind for value in values):
        return own  # The words beside a coded genre may be those of what a book contains.
    words = (_word(text) for each in values for text in (each.uri, each.text, each.normal) if text)
    found = [_TYPES[word] for word in words if word in _TYPES]
    return min([*found, own] if own else found, key=_RANKS.__getitem__, default=_TYPES["other"])


def access_right(values: Iterable[Value]) -> Concept | None:
    """The access that the first of `values` to name one names. A licence is not taken for one."""
    # MARC's 506 has a note for people before the term.
    texts = (text for each in values for text in (each.uri, each.text, _term(each.text)) if text)
    words = map(_word, texts)
    return next((_ACCESS[word] for word in words if word in _ACCESS), None)


def _term(statement: str) -> str | None:
    return match[1] if (match := _CLOSING_TERM.search(statement[-60:])) else None


@lru_cache(maxsize=2048)
def _word(text: str) -> str:
    """``info:eu-repo/semantics/bookPart`` and "Book part" alike as ``bookpart``."""
    last = text.rstrip("/").rpartition("/")[2] if ":" in text and " " not in text else text
    return re.sub(r"[\W_]+", "", last[:100]).lower()
