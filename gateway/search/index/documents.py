"""A stored record as a document of the index. This runs once for every record imported."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import msgspec

from crosswalks.normalisers import year_range
from crosswalks.normalisers.types import is_version
from gateway.model.audience import Visibility
from gateway.model.sets import SOURCES, with_ancestors, within
from gateway.search.index.days import days_of
from gateway.search.index.meaning import MeaningFiler
from gateway.search.index.schema import (
    HIDDEN,
    TEXT,
    UNKNOWN,
    UNTOLD,
    Slot,
    filing,
    own_slot,
    role_slot,
)
from gateway.search.index.work_keys import COLUMNS, packed, work_keys
from gateway.search.text.folding import (
    LONGEST_KEY,
    LONGEST_WHOLE,
    abridge,
    digest,
    fold,
    fold_all,
    key_of,
    to_key,
)
from gateway.search.text.spellings import spelling_terms
from gateway.search.text.stop_words import guess_language
from gateway.search.text.titles import filing_title, short_title
from gateway.store.stored import Indexed, decode_values
from schemas import DEFAULT_ATTRIBUTES, ROLES, AttributeSchema, Value

CLASS_NUMBER = "cl"
"""The code, among whole values, of subjects that mean nothing to a reader in a facet."""

_CLASSIFICATIONS = frozenset(("LCC", "DDC", "UDC", "NLM"))
_DATE_ROLES = ("issued", "date", "created", "dateCopyrighted", "dateAccepted", "available")
_NUMBERED = {
    *(name for name, role in ROLES.items() if role.element in ("identifier", "relation")),
    "source",
}
_SPECIAL = {"title", "alternative", "type", "language", *_DATE_ROLES}
_TELLING = {"type", "accrualPeriodicity", *_NUMBERED}
"""The roles that tell a record's genre, and whether it is online."""
_DOI_OR_ISBN = tuple(role_slot("identifier").code + start for start in ("10.", "978", "979"))
_NO_YEAR = 0xFFFF
_encode = msgspec.json.Encoder().encode
_year_range = lru_cache(maxsize=4096)(year_range)
_text = itemgetter(1)

_Document = dict[str, Any]
_Years = tuple[int, int]
_Ranked = tuple[int, _Years]
"""How little a date's role is to be preferred, and its first and last year."""


class _Place(NamedTuple):
    """How the values of one attribute are filed."""

    words: str
    mark: str
    repeats: int
    code: str
    abridged: bool
    numbered: bool
    telling: bool
    unusual: Slot | None
    """The role's slot, if there is more to do than the above."""
    own: Slot | None


class _Term(NamedTuple):
    """What a date, a type or a language adds to a document, besides its words."""

    entry: str
    field: str
    text: str
    years: _Ranked | None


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
        self._meaning = MeaningFiler(DEFAULT_ATTRIBUTES)
        self._places: dict[str, _Place] = {}

    def __call__(self, row: Indexed) -> str:
        """The document, as JSON."""
        values, places = decode_values(row.values_json) if row.values_json else (), self._places
        entries: list[str] = []
        numbers = [source_identifier(key_of(row.identifier))]
        weighted: list[str] = []
        document: _Document = {"value": entries, "number": numbers, "in_role": []}
        special: list[tuple[Slot, Value, str]] = []
        told: list[Value] = []
        attribute = place = None
        for value, folded in zip(values, fold_all([*map(_text, values)]), strict=True):
            if value.attribute != attribute:  # Mostly, an attribute's values come together.
                attribute = value.attribute
                if place := places.get(attribute) or self._place(attribute):
                    field, mark, repeats, code, abridged, numbered, telling, unusual, own = place
                    gap = " " + mark
                    words = document.setdefault(field, [])
            if not (place and folded):
                continue
            if telling or value.qualifier:
                told.append(value)
            words.append(mark + folded.replace(" ", gap) if mark else folded)
            if repeats:
                weighted += [folded] * repeats
                if not value.text.isascii():
                    weighted += [each for _, each in spelling_terms(value.text)] * repeats
            if unusual:
                special.append((unusual, value, folded))
            elif not folded.isascii() or (size := len(folded)) > LONGEST_KEY:
                entries.append(code + (abridge(to_key(folded)) if abridged else to_key(folded)))
            elif abridged and size > LONGEST_WHOLE:
                entries.append(code + abridge(folded))
            else:
                entries.append(code + folded)
            if numbered and value.normal:
                numbers.append(code + value.normal.lower())
            elif numbered and value.uri and not value.uri.startswith("http"):
                numbers.append(code + value.uri.lower())  # the key of a finding aid's unit
            if own:
                marked = own.mark + folded.replace(" ", " " + own.mark)
                document.setdefault(own.words, []).append(marked)
                entries.append(own.code + to_key(folded))
        document[TEXT] = " ".join(weighted)
        self._meaning.add(document, told)
        _add_place_in_store(document, row, _add_special(document, special, row.id))
        return _encode(document).decode()

    def _place(self, attribute_id: str) -> _Place | None:
        if attribute_id not in self.plan or not self._places:
            self._meaning = MeaningFiler(self._attributes())
        if attribute_id not in self.plan:
            self.plan[attribute_id] = filing(self._attributes(), attribute_id)
        role, has_own = self.plan[attribute_id]
        if role == UNKNOWN:
            return None
        slot = role_slot(role)
        unusual = slot if role in _SPECIAL or not slot.code else None
        own = own_slot(attribute_id, role) if has_own else None
        words = slot.words, slot.mark, slot.repeats
        marks = slot.is_abridged, role in _NUMBERED, role in _TELLING
        place = _Place(*words, slot.code, *marks, unusual, own)
        return self._places.setdefault(attribute_id, place)


def _add_special(
    document: _Document, special: list[tuple[Slot, Value, str]], record_id: str
) -> _Years | None:
    """Adds what is sorted, counted and grouped by, and gives the record's years."""
    entries, days = document["value"], (0, 0)
    titles: list[tuple[Slot, Value, str]] = []
    language = earliest = None
    for each in special:
        slot, value, folded = each
        role = slot.role
        if not slot.code:
            key = folded if len(folded) <= LONGEST_KEY and folded.isascii() else to_key(folded)
            if value.scheme in _CLASSIFICATIONS or value.kind == "class-number":
                entries.append(CLASS_NUMBER + key)
            else:
                document.setdefault(role, []).append(key)
        elif role == "title" or role == "alternative":
            titles.append(each)
        else:
            find = _common_term if len(folded) < LONGEST_KEY else _term
            entry, field, text, years = find(role, value.text, value.normal)
            entries.append(entry)
            if field == TEXT:
                document[TEXT] += f" {text}"
                document[slot.words].append(slot.mark + text.replace(" ", " " + slot.mark))
            elif field and text not in document.setdefault(field, []):
                document[field].append(text)
            if years and (earliest is None or years <= earliest):
                own_days = days_of(value.text, years[1])
                days = min(days, own_days) if years == earliest else own_days
                earliest = years
            elif role == "language":
                language = language or value.normal
    document["written_in"] = language or guess_language(document[TEXT]) or UNTOLD
    own_years = earliest[1] if earliest else None
    if own_years and (days[0] % 10_000, days[1] % 10_000) != (101, 1231):
        document["day"], document["last_day"] = days
    creators = [value.text for slot, value, _ in special if slot.role == "creator"]
    _add_titles(document, titles, creators, language, own_years, record_id)
    return own_years


def _term(role: str, text: str, normal: str | None) -> _Term:
    slot, folded = role_slot(role), fold(text)
    entry = slot.code + to_key(folded)
    if role in ("type", "language"):
        is_counted = normal or not is_version(text)
        return _Term(entry, role if is_counted else "", key_of(normal or text), None)
    if not normal:
        return _Term(entry, "", "", None)
    return _Term(entry, TEXT if normal != folded else "", fold(normal), _ranked(role, normal))


_common_term = lru_cache(maxsize=8192)(_term)


def _add_titles(
    document: _Document,
    titles: list[tuple[Slot, Value, str]],
    creators: list[str],
    language: str | None,
    years: _Years | None,
    record_id: str,
) -> None:
    main: tuple[str, Value, str] | None = None
    for slot, value, folded in titles:
        filed = filing_title(value, folded, language)
        document["value"].append(slot.code + to_key(filed))
        if main is None or (slot.role == "title" and main[0] != "title"):
            main = slot.role, value, filed
    order = "~~"  # After every title.
    if main:
        _, value, filed = main
        short = short_title(value, filed)
        if short != filed:
            document["short_title"] = digest(to_key(short))
        number = min((n for n in document["number"] if n.startswith(_DOI_OR_ISBN)), default="")
        keys = work_keys(value, filed, years[0] if years else None, creators, number)
        document["work"] = [*filter(None, keys)]
        document[COLUMNS[0]], document[COLUMNS[1]] = packed(keys)
        order = to_key(filed[:80]).replace(" ", ".")
    # Every order is total, so that a cursor can name a place in it.
    document["by_title"] = f"{order},{record_id[:10]}"


def _add_place_in_store(document: _Document, row: Indexed, years: _Years | None) -> None:
    number, change = int(row.id, 16), row.change
    if years:
        document["year"], document["last_year"] = years
    document["by_year"] = (years[0] + 1 if years else 0) << 48 | number >> 32
    document["by_year_asc"] = (years[0] if years else _NO_YEAR) << 48 | number >> 32
    document["id"], document["id_high"], document["id_low"] = row.id, number >> 16, number & 0xFFFF
    document["change"], document["by_newest"] = change, row.created << 32 | change & 0xFFFFFFFF
    document["source"] = row.source
    document["set"], document["collection"] = _sets(row.set_list, row.visibility)


@lru_cache(maxsize=4096)
def _sets(set_list: str, visibility: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    sets = with_ancestors(tuple(set_list.split()))
    collections = tuple(spec for spec in sets if not within(spec, SOURCES) and spec[0] != "~")
    return (*sets, HIDDEN) if visibility >= Visibility.HIDDEN else sets, collections


def source_identifier(key: str) -> str:
    """The term, among standard numbers, of the identifier that the source itself uses."""
    return "id" + digest(key)


def _ranked(role: str, normal: str | None) -> _Ranked | None:
    years = _year_range(normal) if role in _DATE_ROLES else None
    return (_DATE_ROLES.index(role), years) if years else None


def years_of(dates: Sequence[tuple[str, Value]]) -> _Years | None:
    """The years of the resource, from its values and their roles.

    Of several plain dates the earliest is taken: the later ones tell when it was deposited.
    """
    ranked = [each for role, value in dates if (each := _ranked(role, value.normal))]
    return min(ranked)[1] if ranked else None
