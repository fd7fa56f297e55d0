"""Building MARC 21 from a record's values, for records that did not arrive as MARC 21."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

from crosswalks.formats.marc.record import Field, data_field
from crosswalks.mapping.loading import builtin_mapping
from crosswalks.meaning import genre_of, heading_parts, holding, name_kind
from crosswalks.normalisers import marc_language, year_range
from schemas import GENRES, ROLES, Record, Value
from schemas.text import is_web_link

Spoken = tuple[str, Value]
"""A value and the role that it speaks with."""

_HOST_PARTS = {"volume": "vol. ", "issue": "no. ", "pages": "p. "}
_LIFE_DATES = re.compile(r"(.+?,) ((?:b\. |d\. |ca\. )?\d{3,4}\??-?(?:\d{3,4}\??)?)")
_MEDIA_TYPE = re.compile(r"(?:application|audio|font|image|model|text|video)/[\w.+-]+")
# Leader/06-07, where the genre says more than the DCMI type does.
_LEADER_OF_GENRE = {
    "article": "ab",
    "chapter": "aa",
    "conference-paper": "aa",
    "journal": "as",
    "newspaper": "as",
    "manuscript": "tm",
    "map": "em",
    "score": "cm",
}
# By kind: the tag's last two figures, and the first indicator.
_HEADING_TAGS = {
    "person": ("00", "1"),
    "family": ("00", "3"),
    "body": ("10", "2"),
    "meeting": ("11", "2"),
    "title": ("30", "0"),
    "place": ("51", " "),
}
_SUBDIVISIONS = {"form": "v", "time": "y", "place": "z"}
_LINK_LABELS = {"contents": "Table of contents", "manifest": "IIIF manifest"}


@cache
def _table(name: str) -> dict[str, str]:
    text = Path(__file__).with_name("from_roles.toml").read_text("utf-8")
    table: dict[str, str] = tomllib.loads(text)[name]
    return table


@cache
def _codes(table: str) -> dict[str, str]:
    """A table of the marc21 mapping backwards: the first key that gives each term."""
    return {term: key for key, term in reversed([*builtin_mapping("marc21").tables[table].items()])}


def build(
    values: Sequence[Spoken], identifier: str | None, uri: str | None
) -> tuple[str, list[Field]]:
    """A leader and fields. `uri` is the record's permanent link."""
    kind = coded_type(values) or "a"
    level = "a" if any(value.qualifier in _HOST_PARTS for _, value in values) else "m"
    genre = genre_of(Record(tuple(value._replace(attribute=role) for role, value in values)))
    if genre and genre.name in _LEADER_OF_GENRE:
        coded = _LEADER_OF_GENRE[genre.name]
        kind, level = coded[0], coded[1]
    # The date of entry stays blank: the same record must give the same bytes on any day.
    fixed = f"      {coded_dates(values)}xx {'|' * 8}{kind[1:] or '|'}{'|' * 8}"
    fields = [("001", identifier)] if identifier else []
    fields.append(("008", f"{fixed}{coded_language(values)} d"))
    fields += data_fields(values)
    if genre and genre.name == "thesis" and all(tag != "502" for tag, _ in fields):
        fields.append(data_field("502", "  ", ("a", GENRES[genre.term])))
    if uri and all(value.text != uri for _, value in values):
        fields.append(data_field("856", "4 ", ("u", uri)))
    return f"00000n{kind[0]}{level} a22000003  4500", sorted(fields, key=field_order)


def field_order(field: Field) -> str:
    """By tag, except that subjects and names stay in their own order."""
    tag = field[0]
    return tag[0] + "00" if "600" <= tag <= "659" or "700" <= tag <= "720" else tag


def coded_type(values: Sequence[Spoken]) -> str | None:
    """Leader/06, followed by 008/26 for a computer file."""
    codes = (_table("types").get(value.normal or "") for role, value in values if role == "type")
    return next(filter(None, codes), None)


def coded_dates(values: Sequence[Spoken]) -> str:
    """008/06-14."""
    for wanted in ("issued", "date", "created", "dateCopyrighted"):
        for role, value in values:
            years = year_range(value.normal) if role == wanted and value.normal else None
            if years and 0 < years[0] <= years[1] <= 9999:
                return (
                    f"s{years[0]:04}    " if years[0] == years[1] else "m{:04}{:04}".format(*years)
                )
    return "nuuuuuuuu"


def coded_language(values: Sequence[Spoken]) -> str:
    """008/35-37."""
    codes = (_language_code(value) for role, value in values if role == "language")
    return next(filter(None, codes), "und")


def _language_code(value: Value) -> str | None:
    return marc_language(value.normal) if value.normal else None


def is_imprint(role: str, value: Value) -> bool:
    return role in ("publisher", "issued", "date") or (
        role == "description" and value.qualifier == "place"
    )


def data_fields(values: Sequence[Spoken]) -> list[Field]:
    """The fields from 010 on, in no particular order."""
    by_role: dict[str, list[Value]] = {}
    for role, value in values:
        is_detail = value.qualifier == "place" or value.qualifier in _HOST_PARTS
        key = (value.qualifier or role) if is_detail and role == "description" else role
        by_role.setdefault(key, []).append(value)
    fields = [
        *_title_and_names(by_role, is_text=coded_type(values) in ("a", None)),
        *_imprint(by_role),
        *_languages(by_role.pop("language", [])),
        *_host(by_role),
    ]
    for role, remaining in by_role.items():
        fields += [field for value in remaining for field in _fields_for(role, value)]
    return fields


def _take_first(by_role: dict[str, list[Value]], role: str) -> Value | None:
    return by_role[role].pop(0) if by_role.get(role) else None


def _title_and_names(by_role: dict[str, list[Value]], is_text: bool) -> Iterator[Field]:
    creators = by_role.pop("creator", [])
    if title := _take_first(by_role, "title"):
        yield _title(title, has_main_entry=bool(creators))
    for place, creator in enumerate(creators):
        # Only a relator tells a joint creator from a contributor in 7XX.
        yield _name(creator, "7", "aut" if is_text else "cre") if place else _name(creator, "1")
    for contributor in by_role.pop("contributor", []):
        if contributor.qualifier in ("author", "creator"):  # It would read back as a creator.
            contributor = contributor._replace(qualifier="contributor")
        yield _name(contributor, "7", _codes("relators").get(contributor.qualifier or ""))


def _title(title: Value, has_main_entry: bool) -> Field:
    text, filed = title.text, title.normal or title.text
    skip = len(text) - len(filed) if text.endswith(filed) else 0
    main, colon, subtitle = text.partition(" : ")
    indicators = f"{has_main_entry:d}{skip if skip < 10 else 0}"
    return data_field("245", indicators, ("a", main + colon.rstrip()), ("b", subtitle))


def _name(value: Value, block: str, relator_code: str | None = None) -> Field:
    name, dates = value.text, None
    if (kind := name_kind(value)) and kind != "person":
        tag, indicators = block + _HEADING_TAGS[kind][0], _HEADING_TAGS[kind][1] + " "
    elif ", " in name:
        tag, indicators = block + "00", "1 "
        if match := _LIFE_DATES.fullmatch(name):
            name, dates = match.groups()
    else:
        tag, indicators = (block + "00", "0 ") if block == "1" or kind else ("720", "  ")
    code = relator_code if len(relator_code or "") == 3 else None
    relator = "j" if kind == "meeting" else "e"
    parts = ("a", name), ("d", dates), (relator, value.qualifier), ("4", code), ("0", value.uri)
    return data_field(tag, indicators, *parts)


def _imprint(by_role: dict[str, list[Value]]) -> Iterator[Field]:
    date = _take_first(by_role, "issued") or _take_first(by_role, "date")
    parts = [("a", value.text) for value in by_role.pop("place", [])]
    parts += [("b", value.text) for value in by_role.pop("publisher", [])]
    if date:
        parts.append(("c", date.text))
    if parts:
        yield data_field("264", " 1", *parts)


def _languages(values: list[Value]) -> Iterator[Field]:
    if codes := dict.fromkeys(filter(None, map(_language_code, values))):
        yield data_field("041", "  ", *(("a", code) for code in codes))
    for value in values:
        if not _language_code(value):
            yield data_field("546", "  ", ("a", value.text))


def _host(by_role: dict[str, list[Value]]) -> Iterator[Field]:
    """Volume, issue and pages, in one field with the title of the journal or book."""
    numbers = [
        label + value.text for part, label in _HOST_PARTS.items() for value in by_role.pop(part, [])
    ]
    if numbers:
        wholes = by_role.get("isPartOf", [])
        host = next((each for each in wholes if not (each.qualifier or each.scheme)), None)
        if host:
            wholes.remove(host)
        yield data_field("773", "0 ", ("t", host.text if host else None), ("g", ", ".join(numbers)))


def _fields_for(role: str, value: Value) -> Iterator[Field]:
    refined, text = _table("refined"), value.text
    if place := refined.get(f"{role} {value.qualifier}") or refined.get(f"{role} {value.scheme}"):
        # The subfields for numbers are to begin with the number, not with "urn:isbn:".
        is_labelled = value.scheme in ("ISBN", "ISSN", "LCCN") and not text[0].isdigit()
        yield _placed(place, (is_labelled and value.normal) or text)
    elif role == "identifier":
        yield from _identifier(value)
    elif role == "description" and value.qualifier == "holding":
        location, call_number = holding(value)
        yield data_field("852", "  ", ("b", location), ("h", call_number))
    elif value.kind in _LINK_LABELS:
        yield data_field("856", "42", ("3", _LINK_LABELS[value.kind]), ("u", text))
    elif role == "subject" and value.kind == "class-number":
        yield data_field("084", "  ", ("a", text), ("2", value.scheme))
    elif role == "subject" and not (value.scheme or value.uri or value.kind):
        yield data_field("653", "  ", ("a", text))
    elif role == "subject":
        yield _heading("650", value)
    elif role == "type":
        yield _heading("655", value)
    elif role == "format" and _MEDIA_TYPE.fullmatch(text):
        yield data_field("347", "  ", ("b", text))
    elif role == "license" and is_web_link(text):
        yield data_field("540", "  ", ("u", text))
    elif place := _table("roles").get(role):
        yield _placed(place, text)
    else:
        yield data_field("500", "  ", ("a", f"{ROLES[role].label}: {text}"))


def _placed(place: str, text: str) -> Field:
    tag, indicators, code = place.split("|")
    return data_field(tag, indicators.replace("#", " "), (code, text))


def _heading(tag: str, value: Value) -> Field:
    code = _codes("thesauri").get(value.scheme or "", value.scheme) or "*4"
    indicator, source = (code[1], None) if re.fullmatch(r"\*\d", code) else ("7", code)
    (kind, term), *subdivisions = heading_parts(value)
    ending, first = _HEADING_TAGS.get(kind, (tag[1:], " ")) if tag == "650" else (tag[1:], " ")
    parts = [("a", term), *((_SUBDIVISIONS.get(kind, "x"), text) for kind, text in subdivisions)]
    return data_field("6" + ending, first + indicator, *parts, ("2", source), ("0", value.uri))


def link_fields(link: Value) -> Iterator[Field]:
    return _identifier(link)


def _identifier(value: Value) -> Iterator[Field]:
    text, scheme, is_link = value.text, value.scheme, is_web_link(value.text)
    if is_link and value.qualifier == "thumbnail":
        yield data_field("856", "42", ("3", "Thumbnail"), ("u", text))
        return
    if is_link:
        yield data_field("856", "40", ("u", text))
    if scheme == "OCLC" and value.normal:
        yield data_field("035", "  ", ("a", f"(OCoLC){value.normal}"))
    elif scheme and (value.normal or not is_link):
        source = _codes("numbers").get(scheme, scheme)
        yield data_field("024", "7 ", ("a", value.normal if is_link else text), ("2", source))
    elif not is_link:
        yield data_field("024", "8 ", ("a", text))
