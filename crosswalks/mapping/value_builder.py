"""Building a value from selected text: cleaning, transforming and normalising it."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

from crosswalks.mapping.syntax import Hit
from crosswalks.mapping.transforms import Edit
from crosswalks.memo import Memo
from crosswalks.normalisers import language_tag
from crosswalks.normalisers.markup import decode_entities
from crosswalks.normalisers.roles import normaliser_for
from schemas import ROLES, Value, clean_text
from schemas.kinds import known_kind

_KNOWN: Memo[str, str | None] = Memo(known_kind, most=1024, longest=100)
_new = tuple.__new__  # Twice as quick as calling `Value`.


class Make(Protocol):
    def __call__(self, found: Any, field: Any, fields: Any, /) -> list[Value]:
        """Values of what was found in one field of a record."""


class Maker(NamedTuple):
    """How one rule makes values."""

    attribute: str
    role: str | None
    edit: Edit | None
    fixed: tuple[str | None, ...]
    """The rule's constants for `FACETS`, which overrule a hit's."""

    def from_hits(self) -> Make:
        attribute, role, edit, fixed = self
        normalise = normaliser_for(role)
        is_title = role is not None and ROLES[role].element == "title"
        fixed_lang, fixed_scheme, fixed_uri, fixed_normal, fixed_qualifier, fixed_kind = fixed

        def make(hits: Sequence[str | Hit], field: Any, fields: Any) -> list[Value]:
            values = []
            for hit in hits:
                if isinstance(hit, str):
                    text = clean_text(hit)
                    lang, scheme, uri, normal, qualifier, kind = fixed
                else:
                    text, lang, scheme, uri, normal, qualifier, _, kind = hit
                    text = clean_text(text)
                    lang = fixed_lang or (language_tag(lang) if lang else None)
                    scheme = fixed_scheme or (scheme and clean_text(scheme)) or None
                    uri = fixed_uri or (uri and clean_text(uri)) or None
                    qualifier = fixed_qualifier or (qualifier and clean_text(qualifier)) or None
                    normal = fixed_normal or (normal and clean_text(normal)) or None
                    kind = fixed_kind or (kind and _KNOWN[kind])
                    if normal and is_title and edit:
                        normal = edit(normal) or None
                if "&" in text and ";" in text:
                    text = decode_entities(text, brackets=False)
                    text = decode_entities(edit(text) if edit and text else text)
                elif edit and text:
                    text = edit(text)
                if text:
                    if normalise and not normal:
                        scheme, normal = normalise(text, scheme, uri)
                    parts = attribute, text, lang, scheme, uri, normal, qualifier, kind
                    values.append(_new(Value, parts))
            return values

        return make
