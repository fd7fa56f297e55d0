"""A stored record as a document of the index. This runs once for every record imported."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from zlib import crc32

import msgspec

from crosswalks.normalisers import year_range
from crosswalks.normalisers.types import is_version
from gateway.audience import Visibility
from gateway.search.folding import LONGEST_KEY, abridge, fold, fold_all, key_of, to_key
from gateway.search.layout import HIDDEN, UNKNOWN, Slot, filing, own_slot, role_slot
from gateway.search.titles import filing_title, short_title
from gateway.sets import SOURCES, with_ancestors, within
from gateway.store.stored import StoredRecord
from schemas import ROLES, AttributeSchema, Value

SOURCE_IDENTIFIER = "id"
"""The code, among standard numbers, of the identifier that the source itself uses."""
CLASS_NUMBER = "cl"
"""The code, among whole values, of subjects that mean nothing to a reader in a facet."""

_CLASSIFICATIONS = frozenset(("LCC", "DDC", "UDC", "NLM"))
_DATE_ROLES = ("issued", "date", "created", "dateCopyrighted", "dateAccepted", "available")
_NUMBERED = {
    *(name for name, role in ROLES.items() if role.element in ("identifier", "relation")),
    "source",
}
_SPECIAL = {"title", "alternative", "type", "language", *_DATE_ROLES}
_NO_YEAR = 0xFFFF
_encode = msgspec.json.Encoder().encode
_year_range = lru_cache(maxsize=4096)(year_range)
_key_of = lru_cache(maxsize=4096)(key_of)


class _Place(NamedTuple):
    role: str
    words: str
    dictionary: str
    code: str
    abridged: bool
    numbered: bool
    special: bool
    own: Slot | None


class DocumentMaker:
    """Makes documents, and notes in `plan` how it filed each attribute that it met.

    An attribute that is in the plan already is filed as it says, so that an index stays of one
    piece until it is rebuilt.
    """

    def __init__(
        self, plan: dict[str, tuple[str, bool]], attributes: Callable[[], AttributeSchema]
    ) -> None:
        self.plan = dict(plan)
        self._attributes = attributes
        self._places: dict[str, _Place | None] = {}

    def __call__(self, row: StoredRecord) -> str:
        """The document, as JSON."""
        values, places = row.values, self._places
        entries: list[str] = []
        numbers = [SOURCE_IDENTIFIER + key_of(row.identifier)]
        document: dict[str, Any] = {"value": entries, "number": numbers}
        special: list[tuple[str, Value, str]] = []
        for value, folded in zip(values, fold_all([each[1] for each in values]), strict=True):
            place = places.get(value[0]) or self._place(value[0])
            if not (place and folded):
                continue
            role, words, dictionary, code, abridged, numbered, is_special, own = place
            if words in document:
                document[words].append(folded)
            else:
                document[words] = [folded]
            key = folded if len(folded) <= LONGEST_KEY and folded.isascii() else to_key(folded)
            if is_special:
                special.append((role, value, folded))
            elif code:
                entries.append(code + (abridge(key) if abridged else key))
            elif value.scheme in _CLASSIFICATIONS:
                entries.append(CLASS_NUMBER + key)
            else:
                document.setdefault(dictionary, []).append(key)
            if numbered and value.normal:
                numbers.append(code + value.normal.lower())
            if own:
                marked = own.mark + folded.replace(" ", " " + own.mark)
                document.setdefault(own.words, []).append(marked)
                entries.append(own.code + key)
        _add_special(document, special, row)
        _add_place_in_store(document, row)
        return _encode(document).decode()

    def _place(self, attribute_id: str) -> _Place | None:
        if attribute_id not in self.plan:
            self.plan[attribute_id] = filing(self._attributes(), attribute_id)
        role, has_own = self.plan[attribute_id]
        if role == UNKNOWN:
            return None
        slot = role_slot(role)
        own = own_slot(attribute_id, role) if has_own else None
        place = self._places[attribute_id] = _Place(
            role,
            slot.words,
            slot.dictionary,
            slot.code,
            slot.is_abridged,
            role in _NUMBERED,
            role in _SPECIAL,
            own,
        )
        return place


def _add_special(
    document: dict[str, Any], special: list[tuple[str, Value, str]], row: StoredRecord
) -> None:
    """Titles, dates, types and languages: what is sorted, counted and grouped by."""
    titles: list[tuple[str, Value, str]] = []
    dates: list[tuple[str, Value]] = []
    language = None
    for role, value, folded in special:
        if role in ("title", "alternative"):
            titles.append((role, value, folded))
            continue
        slot, normal = role_slot(role), value.normal
        document["value"].append(slot.code + to_key(folded))
        if role in ("type", "language"):
            if not normal and is_version(value.text):
                continue
            key = _key_of(normal or value.text)
            if key not in (keys := document.setdefault(role, [])):
                keys.append(key)
            if role == "language":
                language = language or normal
        elif normal:
            dates.append((role, value))
            if normal != folded:
                document[slot.words].append(fold(normal))
    years = years_of(dates)
    _add_titles(document, titles, language, years, row)
    _add_years(document, years, int(row.id[:12], 16))


def _add_titles(
    document: dict[str, Any],
    titles: list[tuple[str, Value, str]],
    language: str | None,
    years: tuple[int, int] | None,
    row: StoredRecord,
) -> None:
    main: tuple[str, Value, str] | None = None
    for role, value, folded in titles:
        filed = filing_title(value, folded, language)
        document["value"].append(role_slot(role).code + to_key(filed))
        if main is None or (role == "title" and main[0] != role):
            main = role, value, filed
    order = "~~"  # After every title.
    if main:
        _, value, filed = main
        short = short_title(value, filed)
        if short != filed:
            document["short_title"] = to_key(short)
        document["work"] = work_key(short, years)
        order = to_key(filed[:80]).replace(" ", ".")
    # Every order is total, so that a cursor can name a place in it.
    document["by_title"] = f"{order},{row.id[:10]}"


def _add_years(document: dict[str, Any], years: tuple[int, int] | None, tie: int) -> None:
    if years:
        document["year"], document["last_year"] = years
    document["by_year"] = (years[0] + 1 if years else 0) << 48 | tie
    document["by_year_asc"] = (years[0] if years else _NO_YEAR) << 48 | tie


def _add_place_in_store(document: dict[str, Any], row: StoredRecord) -> None:
    record_id = document["id"] = row.id
    document["id_high"], document["id_low"] = int(record_id[:16], 16), int(record_id[16:], 16)
    document["change"] = row.change
    document["by_newest"] = row.created << 32 | row.change & 0xFFFFFFFF
    document["source"] = row.source
    document["set"], document["collection"] = _sets(row.set_list, row.visibility)


@lru_cache(maxsize=4096)
def _sets(set_list: str, visibility: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    sets = with_ancestors(tuple(set_list.split()))
    collections = tuple(spec for spec in sets if not within(spec, SOURCES) and spec[0] != "~")
    return (*sets, HIDDEN) if visibility >= Visibility.HIDDEN else sets, collections


def years_of(dates: Sequence[tuple[str, Value]]) -> tuple[int, int] | None:
    """The years of the resource, from its values and their roles.

    Of several plain dates the earliest is taken: the later ones tell when it was deposited.
    """
    ranked = [
        (_DATE_ROLES.index(role), years)
        for role, value in dates
        if role in _DATE_ROLES and (years := _year_range(value.normal))
    ]
    return min(ranked)[1] if ranked else None


def work_key(short: str, years: tuple[int, int] | None) -> int:
    """What records must share to be compared at all: a short title and a year."""
    return (years[0] if years else 0) << 32 | crc32(short.encode())
