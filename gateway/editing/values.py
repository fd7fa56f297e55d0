"""Cleaning and normalising the values that a person types."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from crosswalks.normalisers import language_tag
from crosswalks.normalisers.genres import normal_genre
from crosswalks.normalisers.roles import normaliser_for
from gateway.catalogue.revisions import by_attribute as by_attribute
from gateway.catalogue.revisions import filing_form
from gateway.records.errors import EditError
from schemas import AttributeSchema, Value, clean_text
from schemas.kinds import GENRES, KINDS, known_kind

MAX_TEXT = 100_000
"""Characters in a value."""
MAX_VALUES = 10_000
"""Values in an attribute."""
_MAX_DETAIL = 2000
_ABSOLUTE_URI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\s<>\"]+")


class Draft(NamedTuple):
    """A value as it is typed. What is absent is empty."""

    text: str = ""
    lang: str = ""
    scheme: str = ""
    uri: str = ""
    qualifier: str = ""
    kind: str = ""
    """Forms do not show it. Without one, a value that is otherwise unchanged keeps its own."""

    @classmethod
    def of(cls, value: Value) -> Self:
        parts = (value.text, value.lang, value.scheme, value.uri, value.qualifier)
        return cls(*(part or "" for part in parts))

    def cleaned(self) -> Self:
        return type(self)(*map(clean_text, self))


class DraftError(EditError):
    """A draft cannot be a value. `part` is the field of `Draft` that is at fault."""

    def __init__(self, message: str, attribute: str, position: int, part: str) -> None:
        super().__init__(message)
        self.attribute = attribute
        self.position = position
        self.part = part


def drafts_of(values: Iterable[Value]) -> list[Draft]:
    return [Draft.of(value).cleaned() for value in values]


def filled(drafts: Iterable[Draft]) -> list[Draft]:
    """`drafts` cleaned and without blanks, to be compared with `drafts_of`."""
    return [cleaned for draft in drafts if (cleaned := draft.cleaned()).text]


def settle(
    attribute: str, drafts: Sequence[Draft], present: Sequence[Value], attributes: AttributeSchema
) -> tuple[Value, ...]:
    """The values that `drafts` stand for, without blanks and repeats.

    A draft that says what one of the `present` values says is that very value, so what a mapping
    worked out from the rest of the original is not lost by passing through a form.
    """
    if filled(drafts) == drafts_of(present):
        return tuple(present)
    known = {Draft.of(value).cleaned(): value for value in reversed(present)}
    values = []
    for position, draft in enumerate(map(Draft.cleaned, drafts)):
        same = known.get(draft._replace(kind=""))
        if same and draft.kind in ("", same.kind):
            values.append(same)
        elif draft.text:
            _check(draft, attribute, position, attributes)
            value = same or _normalised(draft, attribute, present, attributes)
            is_stale = not same and _is_stale_genre(draft, present)
            values.append(value._replace(kind=None if is_stale else draft.kind or None))
    return tuple(dict.fromkeys(values))


def _is_stale_genre(draft: Draft, present: Sequence[Value]) -> bool:
    """A genre that was typed over another must not keep the old one's kind."""
    is_old = draft.kind in GENRES and any(old.kind == draft.kind for old in present)
    return is_old and normal_genre(draft.text) not in (None, draft.kind)


def _check(draft: Draft, attribute: str, position: int, attributes: AttributeSchema) -> None:
    known = attributes.get(attribute)
    if known is None:
        fault = "text", "there is no such attribute. Move the text to another."
    elif position >= MAX_VALUES:
        fault = "text", f"an attribute can have at most {MAX_VALUES:,} values."
    elif len(draft.text) > MAX_TEXT:
        fault = "text", f"the text is longer than {MAX_TEXT:,} characters. Shorten it."
    elif long := [part for part in Draft._fields[1:] if len(getattr(draft, part)) > _MAX_DETAIL]:
        fault = long[0], f"its {long[0]} is longer than {_MAX_DETAIL:,} characters. Shorten it."
    elif draft.lang and not language_tag(draft.lang):
        fault = "lang", f"{draft.lang!r} is not a language. Write a tag such as en or pt-BR."
    elif draft.uri and not _ABSOLUTE_URI.fullmatch(draft.uri):
        fault = "uri", f"{draft.uri!r} is not a URI. Give the authority's whole address."
    elif draft.kind and not known_kind(draft.kind):
        fault = "kind", f"{draft.kind!r} is not a kind. The kinds are {', '.join(sorted(KINDS))}."
    else:
        return
    where = f"Value {position + 1} of {known.name if known else attribute!r}"
    raise DraftError(f"{where}: {fault[1]}", attribute, position, fault[0])


def _normalised(
    draft: Draft, attribute: str, present: Sequence[Value], attributes: AttributeSchema
) -> Value:
    text, scheme, uri, normal = draft.text, draft.scheme or None, draft.uri or None, None
    element = attributes.elements.get(attribute)
    if normalise := normaliser_for(attributes.roles.get(attribute)):
        if element in ("type", "language") and uri:
            # A term that was typed over another must not go on pointing at the old one.
            typed = normalise(text, scheme, None)[1]
            if typed and any(old.uri == uri and old.normal != typed for old in present):
                uri = None
        scheme, normal = normalise(text, scheme, uri)
    elif element == "title":
        normal = filing_form(text, present)
    lang = language_tag(draft.lang) if draft.lang else None
    return Value(attribute, text, lang, scheme, uri, normal, draft.qualifier or None)
