"""The genre of a MARC record, which its leader, its coded data and some fields tell together."""

from crosswalks.formats.marc.record import MarcRecord, subfield
from crosswalks.normalisers import hosts
from crosswalks.normalisers.genres import normal_degree

_BY_TYPE = {
    **dict.fromkeys("cd", "score"),
    **dict.fromkeys("ef", "map"),
    "p": "collection",
}
"""The other types of record give a DCMI type that says as much."""
_PHOTOGRAPHS = ("kg", "kh", "kv", "kr")
"""How a 007 begins for a negative, a print, a photograph and a radiograph."""


def marc21_genre(record: MarcRecord) -> str:
    """A key of `schemas.GENRES`, or empty if the record does not tell."""
    kind, level, tags = record.leader[6], record.leader[7], record.tags
    if kind not in "at":
        is_photograph = kind == "k" and record.first("007").startswith(_PHOTOGRAPHS)
        return "photograph" if is_photograph else _BY_TYPE.get(kind, "")
    coded = record.first("008")
    if level in "si":
        return {"n": "newspaper", "w": "website"}.get(coded[21:22], "journal" * (level == "s"))
    if "502" in tags or (level != "b" and "m" in coded[24:28]):
        note = record.first("502")
        return _thesis(subfield(note, "b") or subfield(note, "a"))
    if level in "ab" or ("773" in tags and _is_numbered(record.first("773"))):
        return _part(record.first("773"), level)
    if kind == "t" or level == "c":
        return "manuscript" if kind == "t" else "collection"
    return "report" if "t" in coded[24:28] else "proceedings" if coded[29:30] == "1" else "book"


def _thesis(statement: str) -> str:
    degree = normal_degree(statement)
    return f"{degree}-thesis" if degree else "thesis"


def _is_numbered(host: str) -> bool:
    """Many catalogues call an article a monograph, but only a part has pages in its host."""
    return bool(hosts.pages(subfield(host, "g")) or (subfield(host, "p") and subfield(host, "v")))


def _part(host: str, level: str) -> str:
    host_level = subfield(host, "7")[3:4]
    if subfield(host, "z") or host_level == "m":
        return "chapter"
    place = subfield(host, "g")
    in_serial = (
        subfield(host, "x") or subfield(host, "p") or hosts.issue(place) or hosts.volume(place)
    )
    return "article" if level == "b" or host_level == "s" or in_serial or not host else "chapter"


def unimarc_genre(record: MarcRecord) -> str:
    kind, level = record.leader[6], record.leader[7]
    if kind not in "ab":
        return _BY_TYPE.get(kind, "")
    if level == "s":
        return "newspaper" if subfield(record.first("110"), "a")[:1] == "c" else "journal"
    if note := record.first("328"):
        return _thesis(subfield(note, "b") or subfield(note, "a"))
    if level == "a":
        return "article" if "461" in record.tags else "chapter"
    return "manuscript" if kind == "b" else "book" if level == "m" else ""
