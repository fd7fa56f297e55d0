"""Proposing an attribute for each field that nothing reads, by its name or by what it holds."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches

from crosswalks.choosing.choices import Choice, read_choices, write_choices
from crosswalks.choosing.survey import SourceField, survey
from crosswalks.choosing.warnings import shortcomings
from crosswalks.crosswalk import Crosswalk
from crosswalks.mapping.headings import standard_role
from crosswalks.mapping.loading import parse_mapping
from crosswalks.normalisers import normal_language, recognise_identifier
from schemas import ROLES, AttributeSchema, Item

_MOST = 0.8
_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]{3,}|[A-Z]{3,}")
_DATE = re.compile(r"\W*(?:ca?\.? ?)?(?:\d\d?[./]\d\d?[./])?(?:1[4-9]|20)\d\d(?:[-/]\d\d?){0,2}\W*")
_NAME = re.compile(r"[^\W\da-z][^\d,;]{1,30}, [^\W\da-z][^\d,;]{0,30}(?:, [\d?-]{4,11})?")
_KEY_WORDS = {"id", "no", "nr", "num", "number", "key", "ref", "inv", "sygnatura", "shelfmark"}
# These words say little when they are only part of a heading, as in "Donor name".
_VAGUE = {"name", "source", "number", "text"}

_BY_CONTENT: tuple[tuple[str, Callable[[str], object]], ...] = (
    ("issued", _DATE.fullmatch),
    ("identifier", lambda text: not text.isdigit() and recognise_identifier(text)),
    ("language", normal_language),
    ("creator", lambda text: all(_NAME.fullmatch(each.strip()) for each in text.split(";"))),
)


def with_proposals(
    text: str, items: Sequence[Item], attributes: AttributeSchema
) -> tuple[str, tuple[str, ...]]:
    """A draft with the likely choices made, and the paths of the fields that have one."""
    mapping = parse_mapping(text)
    if mapping.bases and mapping.syntax != "table":
        return text, ()  # What a standard's own mapping leaves unread is not guessed at.
    before, fields = read_choices(text, attributes), survey(items, mapping, attributes)
    likely = {**propose(fields, attributes), **before.fields}
    after = replace(before, fields=likely)
    proposed = parse_mapping(write_choices(text, before, after, attributes))
    unkeyed = shortcomings(Crosswalk(attributes, proposed), items).unkeyed
    if unkeyed and (key := propose_key(fields, len(items))):
        after = replace(after, key=(key,))
    return write_choices(text, before, after, attributes), tuple(likely)


def propose(fields: Sequence[SourceField], attributes: AttributeSchema) -> dict[str, Choice]:
    """A choice for each unread field that suggests one, by path."""
    roles = {
        each.path: _by_name(each.path) or _by_content(each.texts)
        for each in fields
        if not each.read
    }
    title = attributes.for_role("title")
    has_title = "title" in roles.values() or any(title and title.id in f.becomes for f in fields)
    unplaced = (each for each in fields if not each.read and not roles[each.path])
    if not has_title and (likeliest := next(filter(_reads_like_titles, unplaced), None)):
        roles[likeliest.path] = "title"
    return {
        each.path: Choice(attribute.id, _separator(role, each.texts))
        for each in fields
        if (role := roles.get(each.path)) and (attribute := attributes.for_role(role))
    }


def propose_key(fields: Sequence[SourceField], records: int) -> str | None:
    """A field that is named like a number, and differs in every record."""
    for each in fields:
        words = set(re.findall(r"[^\W\d_]+", each.path.casefold()))
        if (
            each.records == len(each.texts) == len(set(each.texts)) == records
            and words & _KEY_WORDS
        ):
            return each.path
    return None


def _by_name(path: str) -> str | None:
    name = re.split("[/:#]", path)[-1]
    # In "Book title" and "Subject notes" it is the last word that says what the column is.
    words = [word.casefold() for word in reversed(_WORD.findall(name))]
    known = (standard_role(word) for word in words if word not in _VAGUE)
    near = (role for word in words for role in get_close_matches(word, ROLES, 1, 0.85))
    return next(filter(None, known), None) or next((r for r in near if r not in _VAGUE), None)


def _by_content(texts: Sequence[str]) -> str | None:
    for role, fits in _BY_CONTENT:
        if sum(len(text) < 300 and bool(fits(text)) for text in texts) >= _MOST * len(texts):
            return role
    return None


def _reads_like_titles(field: SourceField) -> bool:
    texts = field.texts
    phrases = sum(" " in text and len(text) < 300 and text[0].isalpha() for text in texts)
    return len(set(texts)) >= _MOST * len(texts) and phrases >= len(texts) / 2


def _separator(role: str, texts: Sequence[str]) -> str:
    if ROLES[role].element not in ("creator", "contributor", "subject", "language"):
        return ""
    return next((sign for sign in ";|" if any(sign in text for text in texts)), "")
