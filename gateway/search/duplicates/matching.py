"""Deciding whether two records describe the same work, in the same edition.

A wrong group hides a book from a reader, and a missed one only repeats a line. So any
disagreement forbids a group, and agreement has to be shown by more than the title.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from gateway.search.index.documents import work_key, years_of
from gateway.search.text.folding import fold
from gateway.search.text.titles import filing_title, short_title
from gateway.store.stored import StoredRecord
from schemas import DETAILS, AttributeSchema, Record, Value

_PROOFS = ("DOI", "Handle", "ARK", "URN", "OCLC", "LCCN", "ISBN", "URI")
"""Numbers that, with the title, show two records to be of one thing. An ISSN never does."""
_EXCLUSIVE = ("DOI", "ISBN", "ISSN", "LCCN")
"""Numbers of which one edition has only one set."""
_DISTINCTIVE_WORDS = 4
_NUMBER = re.compile(r"\d+")
_FULL_DATE = re.compile(r"\d{4}-\d\d(?:-\d\d)?(?![\dT])")
_PAGE_COUNT = re.compile(r"(\d+)\]? ?(?:p|pp|pages?|s|str|seiten|leaves|l|k|bl)\b", re.IGNORECASE)
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4", "fifth": "5"}
_COMMON_IN_NAMES = {
    *("the", "of", "and", "for", "by", "de", "la", "le", "du", "des", "der", "von", "van", "und"),
    *("us", "inc", "ltd", "co", "company", "press", "pub", "publisher", "publishers", "publishing"),
    *("books", "verlag", "wydaw", "wydawnictwo", "editions", "univ", "university"),
}
_ANONYMOUS = frozenset(("anonymous", "anon", "unknown", "various", "n a", "nieznany", "staff"))


@dataclass(frozen=True, slots=True)
class Profile:
    """What the comparison looks at. Texts are folded; an empty set is a fact not stated."""

    source: str
    key: int
    title: str
    short_title: str
    year: int | None
    creators: tuple[frozenset[str], ...]
    people: tuple[frozenset[str], ...]
    """Creators and contributors: libraries differ on which is which."""
    publisher: frozenset[str]
    numbers: dict[str, frozenset[str]]
    marks: dict[str, frozenset[str]]
    """What tells apart the parts and editions of a work. Both state each alike, or neither."""
    facts: dict[str, frozenset[str]]
    """What must overlap where both state it."""


class Comparison(NamedTuple):
    same: bool
    reasons: tuple[str, ...]
    """What agrees, or else what differs."""
    forbids: bool = False
    """Whether the two may not share a group even by way of a third record."""
    is_proved: bool = False
    """Whether they share a number, rather than only look alike."""


def profile_of(row: StoredRecord, attributes: AttributeSchema) -> Profile | None:
    """None for a record without a title, which is never grouped unless by a ruling."""
    record = Record(row.values)

    def values(*roles: str) -> list[Value]:
        return attributes.values(record, *roles)

    titles = [v for role in ("title", "alternative") for v in values(role) if fold(v.text)]
    if not titles:
        return None
    languages = [each.normal for each in values("language") if each.normal]
    title = filing_title(titles[0], fold(titles[0].text), languages[0] if languages else None)
    short = short_title(titles[0], title)
    years = years_of([(attributes.roles.get(v.attribute, ""), v) for v in record.values])
    notes = values("description")
    return Profile(
        source=row.source,
        key=work_key(short, years),
        title=title,
        short_title=short,
        year=years[0] if years else None,
        creators=_names(values("creator")),
        people=_names(values("creator", "contributor")),
        publisher=_without_initials(frozenset().union(*_names(values("publisher")))),
        numbers=_numbers(values("identifier")),
        marks={name: _detail(notes, name) for name in ("volume", "issue", "edition")},
        facts={
            "language": frozenset(languages) - {"und", "mul", "zxx"},
            "type": frozenset(each.normal for each in values("type") if each.normal),
            "pages": _detail(notes, "pages"),
            "extent": _page_count(values("extent", "format")),
            "date": frozenset(
                day for each in values("issued", "date") for day in _FULL_DATE.findall(each.text)
            ),
            "numbering": _numbering(
                [
                    *values("isPartOf", "source", "bibliographicCitation"),
                    # Simple Dublin Core has only "relation" for a series.
                    *(each for each in values("relation") if " ; " in each.text),
                ]
            ),
        },
    )


def _names(values: Iterable[Value]) -> tuple[frozenset[str], ...]:
    """Each name as its words, less dates, so that their order does not matter."""
    folded = (fold(re.sub(r"\(.*?\)", " ", value.text)) for value in values)
    names = (
        frozenset(word for word in name.split() if not word.isdigit()) - _COMMON_IN_NAMES
        for name in folded
        if name not in _ANONYMOUS
    )
    return tuple(name for name in names if _without_initials(name))


def _without_initials(name: frozenset[str]) -> frozenset[str]:
    return frozenset(word for word in name if len(word) > 1 or not word.isascii())


def _numbers(values: Iterable[Value]) -> dict[str, frozenset[str]]:
    found: dict[str, set[str]] = {}
    for value in values:
        if value.scheme and value.normal:
            found.setdefault(value.scheme, set()).add(value.normal)
        elif value.scheme == "URI" and not value.qualifier:
            link = value.text.partition("://")[2].rstrip("/")
            if _NUMBER.search(link.partition("/")[2]):  # Or it may be a whole site's address.
                found.setdefault("URI", set()).add(link)
    return {scheme: frozenset(numbers) for scheme, numbers in found.items()}


def _detail(notes: Iterable[Value], qualifier: str) -> frozenset[str]:
    """A volume, issue, edition or range of pages: its numbers, or failing those its words."""
    found = set()
    label = f"{DETAILS[qualifier]}: "  # How simple Dublin Core states it.
    for note in notes:
        if note.qualifier == qualifier or note.text.startswith(label):
            words = fold(note.text.removeprefix(label)).split()
            text = " ".join(_ORDINALS.get(word, word) for word in words)
            found.add(" ".join(each.lstrip("0") for each in _NUMBER.findall(text)) or text)
    # A first edition is often left unsaid.
    return frozenset(found - {"1"} if qualifier == "edition" else found)


def _page_count(values: Iterable[Value]) -> frozenset[str]:
    counts = [each for value in values for each in _PAGE_COUNT.findall(value.text)]
    return frozenset([max(counts, key=lambda count: (len(count), count))] if counts else ())


def _numbering(values: Iterable[Value]) -> frozenset[str]:
    """The record's place in a series or journal, as the numbers in each such statement."""
    statements = (value.text for value in values if not value.scheme)
    return frozenset(" ".join(found) for text in statements if (found := _NUMBER.findall(text)))


def compare(first: Profile, second: Profile) -> Comparison:
    if differences := tuple(_differences(first, second)):
        return Comparison(False, differences, forbids=True)
    proofs = [
        scheme
        for scheme in _PROOFS
        if first.numbers.get(scheme, frozenset()) & second.numbers.get(scheme, frozenset())
    ]
    agreements = {
        "creator": _share_a_name(first, second),
        "year": first.year is not None,
        "publisher": _alike(first.publisher, second.publisher),
        "extent": bool(first.facts["extent"] & second.facts["extent"]),
    }
    reasons = ("title", *(name for name, agrees in agreements.items() if agrees), *proofs)
    if _is_proved(first, second, proofs, agreements):
        return Comparison(True, reasons, is_proved=True)
    # A library that holds two records which look alike has usually had a reason.
    if first.source == second.source:
        return Comparison(False, ("one source, and no number in common",), forbids=True)
    if _is_likely(first, second, agreements):
        return Comparison(True, reasons)
    return Comparison(False, ("too little in common",))


def _is_distinctive(profile: Profile) -> bool:
    words = profile.title.split()
    return sum(len(word) > 2 or not word.isascii() for word in words) >= _DISTINCTIVE_WORDS


def _is_proved(first: Profile, second: Profile, proofs: list[str], agree: dict[str, bool]) -> bool:
    if set(proofs) - {"ISBN", "URI"}:
        return True
    # The chapters of a book share its ISBN or its link, and several may be called "Introduction".
    is_backed = agree["creator"] or agree["extent"] or _is_distinctive(first)
    return bool(proofs) and is_backed and ("ISBN" in proofs or first.source != second.source)


def _is_likely(first: Profile, second: Profile, agree: dict[str, bool]) -> bool:
    if not (agree["creator"] and agree["year"]):
        return False
    if first.title == second.title and _is_distinctive(first):
        return True
    return agree["publisher"] and (agree["extent"] or first.title == second.title)


def _differences(first: Profile, second: Profile) -> Iterable[str]:
    if not _titles_agree(first, second):
        yield "title"
    if first.year != second.year:
        yield "year"
    if first.creators and second.creators and not _share_a_name(first, second):
        yield "creator"
    for name, mark in first.marks.items():
        if mark != second.marks[name]:
            yield name
    for ours, theirs, names in (
        (first.numbers, second.numbers, _EXCLUSIVE),
        (first.facts, second.facts, first.facts),
    ):
        for name in names:
            if ours.get(name) and theirs.get(name) and ours[name].isdisjoint(theirs[name]):
                yield name
    if first.publisher and second.publisher and first.publisher.isdisjoint(second.publisher):
        yield "publisher"


def _titles_agree(first: Profile, second: Profile) -> bool:
    """One library may leave a subtitle out, unless a number in it names a part."""
    if first.short_title != second.short_title:
        return False
    shorter, longer = sorted((first.title, second.title), key=len)
    is_cut = shorter == first.short_title and not _NUMBER.search(longer[len(shorter) :])
    return shorter == longer or is_cut


def _alike(first: frozenset[str], second: frozenset[str]) -> bool:
    """Whether one name is the other, or a fuller form of it."""
    shorter, longer = sorted(map(_without_initials, (first, second)), key=len)
    if not shorter or not shorter <= longer:
        return False
    ours, theirs = ({word[0] for word in name - shorter} for name in (first, second))
    return not (ours and theirs) or not ours.isdisjoint(theirs)


def _share_a_name(first: Profile, second: Profile) -> bool:
    return any(
        _alike(name, other)
        for one, two in ((first, second), (second, first))
        for name in (one.creators or one.people)[:1]
        for other in two.people[:50]
    )
