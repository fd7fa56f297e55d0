"""Deciding whether two records describe the same work, in the same edition, by weighing evidence.

Each thing that both state earns points if it agrees, and loses some if it does not. A wrong group
hides a book from a reader, and a missed one only repeats a line. So a real conflict is outweighed
only by a shared number or the same pages of one volume, and nothing outweighs the signs of two
volumes, chapters or editions.
"""

from collections.abc import Iterator
from typing import NamedTuple

from gateway.search.duplicates.profiles import Profile
from gateway.search.duplicates.title_matching import Relation, relate
from gateway.search.text.names import same_body, same_name, share_a_word

_ENOUGH = 10
_WORTH_REVIEW = 7
_WORTH_REVIEW_BUT_FOR_ONE = 8
_CONFLICT = -3
"""Evidence of this weight or worse keeps records apart, unless there is proof."""
_PROOF = 7
_VETO = -100

_TITLE_POINTS = {
    Relation.SAME: 4,
    Relation.RESPELT: 3,
    Relation.SUBTITLED: 3,
    Relation.LONGER: 2,
    Relation.REWORDED: _CONFLICT,
    Relation.DIFFERENT: _VETO,
}
_POINTS_FOR_WORDS = (-1, -1, 0, 1, 2, 3)
"""By the number of words that the titles share. Many works are called "Poems"."""
_DISTINCTIVE_WORDS = 3
_OF_ONE_ITEM = ("DOI", "Handle", "ARK", "URN", "OCLC", "LCCN")
_OF_A_WHOLE_BOOK = ("ISBN", "URI")
"""Numbers that a book shares with its chapters, and a set with its volumes."""
_OF_A_WHOLE_SERIAL = {"URI", "LCCN"}
"""Numbers that one year's issue may share with the next."""
_EXCLUSIVE = {"DOI": _VETO, "ISBN": _VETO, "LCCN": _VETO, "ISSN": _CONFLICT}


class Comparison(NamedTuple):
    same: bool
    reasons: tuple[str, ...]
    """What agrees, or else what differs."""
    forbids: bool = False
    """Whether the two may not share a group even by way of a third record."""
    is_proved: bool = False
    """Whether they share a number or their pages, rather than only look alike."""
    points: int = 0
    is_doubtful: bool = False
    """Whether they are kept apart, but are alike enough for a librarian to look."""


class _Evidence(NamedTuple):
    name: str
    points: int


_OTHER_CREATORS = _Evidence("creator", -6)


def compare(first: Profile, second: Profile) -> Comparison:
    relation, shared = relate(first.title, second.title)
    if relation is Relation.DIFFERENT:
        return Comparison(False, ("title",), forbids=True)
    # In a short title one more word makes another subject: "Birds of [West] Virginia".
    if relation is Relation.LONGER and shared <= _DISTINCTIVE_WORDS:
        relation = Relation.REWORDED
    found = [_Evidence("title", _TITLE_POINTS[relation]), *_creators(first, second)]
    details = [*_publication(first, second), *_place(first, second), *_facts(first, second)]
    agreed = {each.name for each in (*found, *details) if each.points > 0}
    # Several chapters of one book may be called "Introduction", or differ in just a word.
    is_backed = relation is not Relation.REWORDED and (
        shared >= _DISTINCTIVE_WORDS or not agreed.isdisjoint(("creator", "extent"))
    )
    numbers = list(_numbers(first, second, is_backed=is_backed))
    is_namesake = relation in (Relation.SAME, Relation.RESPELT) and shared >= _DISTINCTIVE_WORDS
    if _OTHER_CREATORS in found and not is_namesake and "extent" not in agreed:
        # Chapters often carry their book's DOI.
        numbers = [each for each in numbers if each.name != "DOI" or each.points < 0]
    details += numbers
    proofs = {each.name for each in details if each.points >= _PROOF}
    is_proved = bool(proofs)
    found += [*_year(first, second, is_proved=bool(proofs - _OF_A_WHOLE_SERIAL)), *details]
    points = sum(each.points for each in found) + _POINTS_FOR_WORDS[min(shared, 5)]
    conflicts = tuple(dict.fromkeys(each.name for each in found if each.points <= _CONFLICT))
    # A library that holds two records which look alike has usually had a reason.
    is_likely = not conflicts and first.source != second.source and "creator" in agreed
    if points >= _ENOUGH and (is_proved or is_likely):
        reasons = ("title", *(each.name for each in found[1:] if each.points > 0))
        return Comparison(True, reasons, is_proved=is_proved, points=points)
    worst = min(each.points for each in found)
    is_one_objection = _VETO < worst <= _CONFLICT and points - worst >= _WORTH_REVIEW_BUT_FOR_ONE
    if first.source == second.source and not is_proved:
        # A source has many namesakes of its own, such as a journal's editorials.
        is_doubtful = not conflicts and points > _ENOUGH
    else:
        is_doubtful = points >= _WORTH_REVIEW or is_one_objection
    if not conflicts and first.source == second.source:
        conflicts = ("one source, and no number in common",)
    reasons = conflicts or ("too little in common",)
    return Comparison(False, reasons, bool(conflicts), points=points, is_doubtful=is_doubtful)


def _creators(first: Profile, second: Profile) -> Iterator[_Evidence]:
    fewer, more = sorted((first.people, second.people), key=len)
    shared = {name for name in fewer if any(same_name(name, other) for other in more)}
    leads = any(
        same_name(name, other)
        for one, two in ((first, second), (second, first))
        for name in one.creators[:1]
        for other in two.people
    )
    if leads or (shared and 2 * len(shared) >= len(fewer)):
        yield _Evidence("creator", 3 + min(max(len(shared) - 1, 0), 2))
    elif first.creators and second.creators and not shared:
        yield _OTHER_CREATORS


def _year(first: Profile, second: Profile, *, is_proved: bool) -> Iterator[_Evidence]:
    if first.year is None or second.year is None:
        return
    gap = abs(first.year - second.year)
    # One source gives the year of the copyright or of going online, and another that of print.
    if gap == 1:
        yield _Evidence("year", 0 if is_proved else _CONFLICT)
    else:
        yield _Evidence("year", _VETO if gap else 2)


def _publication(first: Profile, second: Profile) -> Iterator[_Evidence]:
    if pairs := [(one, two) for one in first.publishers for two in second.publishers]:
        if any(same_body(*pair) for pair in pairs):
            yield _Evidence("publisher", 2)
        elif not any(share_a_word(*pair) for pair in pairs):
            yield _Evidence("publisher", _CONFLICT)
    if first.extent and second.extent:
        # Cataloguers differ on whether the last, unnumbered pages count.
        gap = abs(first.extent - second.extent)
        is_near = gap <= min(4, first.extent // 50, second.extent // 50)
        yield _Evidence("extent", (0 if gap else 2) if is_near else -5)


def _place(first: Profile, second: Profile) -> Iterator[_Evidence]:
    """Where the two stand: in which journal or set, volume, issue and pages."""
    hosts = [same_body(one, two) for one in first.hosts for two in second.hosts]
    if hosts:
        # A conference or a journal goes by several names.
        yield _Evidence("journal or series", 1 if any(hosts) else 0)
    is_article = any(hosts) or bool(first.pages or second.pages)
    for name in first.marks:
        ours, theirs = first.marks[name], second.marks[name]
        if is_article:  # "35 Suppl 1" is in volume 35.
            ours, theirs = (frozenset(each.partition(" ")[0] for each in m) for m in (ours, theirs))
        # A reference may leave out its journal's volume. A book without one may be the whole set.
        if ours != theirs and ((ours and theirs) or name == "edition" or not is_article):
            yield _Evidence(name, _VETO)
    if first.pages and second.pages:
        (start, end), (later, later_end) = sorted((first.pages, second.pages))
        if start == later:
            is_cited = bool(first.marks["volume"] & second.marks["volume"]) and start > 1
            yield _Evidence("pages", _PROOF if is_cited and (any(hosts) or end == later_end) else 2)
        elif later >= end:
            yield _Evidence("pages", _VETO)
    elif _is_chapter_of(first, second) or _is_chapter_of(second, first):
        yield _Evidence("pages", _VETO)


def _is_chapter_of(part: Profile, book: Profile) -> bool:
    first, last = part.pages or (0, 0)
    return first < last and (book.extent or 0) > 2 * (last - first + 1)


def _facts(first: Profile, second: Profile) -> Iterator[_Evidence]:
    for name, ours in first.facts.items():
        theirs = second.facts[name]
        # "2020-03" takes in "2020-03-15", and "12 3" is a shorter citation than "12 3 45 67".
        is_alike = any(
            one == two or max(one, two, key=len).startswith(min(one, two, key=len) + mark)
            for one in ours
            for two in theirs
            for mark in "- "
        )
        if ours and theirs and not is_alike:
            yield _Evidence(name, _CONFLICT if name in ("date", "type") else -6)


def _numbers(first: Profile, second: Profile, *, is_backed: bool) -> Iterator[_Evidence]:
    for scheme in (*_OF_ONE_ITEM, *_OF_A_WHOLE_BOOK, "ISSN"):
        ours, theirs = first.numbers.get(scheme), second.numbers.get(scheme)
        if not (ours and theirs):
            continue
        if ours.isdisjoint(theirs):
            yield _Evidence(scheme, _EXCLUSIVE.get(scheme, 0))
        elif scheme == "ISBN" and ours - theirs and theirs - ours:
            yield _Evidence(scheme, _CONFLICT)  # Each volume has the set's number, and its own.
        elif scheme in _OF_ONE_ITEM:
            yield _Evidence(scheme, _PROOF + 2)
        elif is_backed and (
            scheme == "ISBN" or (scheme == "URI" and first.source != second.source)
        ):
            yield _Evidence(scheme, _PROOF)
