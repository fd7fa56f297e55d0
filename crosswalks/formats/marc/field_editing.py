"""Changing the subfields of one MARC field that a value came from, and no others."""

from collections.abc import Callable, Collection, Sequence
from unicodedata import normalize

from crosswalks.formats.marc.record import SUBFIELD, Field, linked_tag
from crosswalks.formats.marc.rewording import in_one, reworded
from crosswalks.normalisers import marc_language
from schemas import Value

Gives = Callable[[Field], Sequence[Value]]
"""What the mapping's rules make of a field."""

# In these a subfield means something without the others; elsewhere the rest only qualify it.
_SELF_STANDING = {
    **dict.fromkeys(("245", "260", "264"), "abcefghknps"),
    **dict.fromkeys(("010", "020", "022", "024", "035"), "alyz"),
    "041": "abdefghjkmn",
}
_NAMES = ("100", "110", "111", "700", "710", "711", "720")
_SUBDIVIDED = ("600", "610", "611", "630", "647", "650", "651", "655", "656", "657")
_AUTHORITY_CODES = "01"


class EditedField:
    """A field, and what the mapping makes of it as it changes."""

    def __init__(self, field: Field, gives: Gives) -> None:
        self._tag, content = field
        self._head, *self._parts = content.split(SUBFIELD)
        self._gives = gives
        self._meaning = (linked_tag(content) if self._tag == "880" else None) or self._tag
        self.values = list(gives(field))
        """What it gave before any change."""

    @property
    def field(self) -> Field:
        return self._made_of(self._parts)

    @property
    def is_gone(self) -> bool:
        return not self._parts and bool(self.values)

    def present(self) -> Sequence[Value]:
        return () if self.is_gone else self._gives(self.field)

    def sources(self, value: Value) -> list[int]:
        """The places of the subfields without which the field would not give the value's text."""

        def gives_text(parts: Sequence[str]) -> bool:
            return bool(parts) and any(
                v.text == value.text for v in self._gives(self._made_of(parts))
            )

        if not gives_text(self._parts):
            return []
        # Twins go together, or each would stand in for the other.
        needed = [
            place
            for place, part in enumerate(self._parts)
            if part[:1].isalpha()
            and not gives_text([p for p in self._parts if not _twins(p, part)])
        ]
        # Subfields of different codes may each give it by themselves, as 041 $a and $d do.
        return needed or [place for place, part in enumerate(self._parts) if gives_text([part])]

    def replace(self, old: Value, new: Value, role: str | None) -> None:
        if old.text != new.text and (places := self.sources(old)):
            self._reword(places, old, new, role)
        if new.uri != old.uri and old.uri != old.text:
            self._set(_AUTHORITY_CODES, "0", new.uri, when=old.uri)
        if self._meaning in _NAMES and new.qualifier != old.qualifier:
            # The command line cannot give a relator, so a retyped name keeps its own.
            term = "j" if self._meaning.endswith("11") else "e"
            if new.qualifier or old.text == new.text:
                self._set(term + "4", term, new.qualifier, when=old.qualifier)
        if self._meaning == "245" and role == "title":
            self._file_under(old, new)

    def remove(self, value: Value, wanted: Collection[Value]) -> None:
        """The field goes too, unless what is left gives a `wanted` value or stands by itself."""
        if not (places := self.sources(value)):
            return
        self._parts = [part for place, part in enumerate(self._parts) if place not in places]
        standing = _SELF_STANDING.get(self._meaning, "")
        is_wanted = self._parts and any(each in wanted for each in self.present())
        if not is_wanted and not any(part[:1] in standing for part in self._parts if part):
            self._parts = []

    def insert(self, part: str) -> None:
        """Add a subfield after the last one whose code sorts no later."""
        earlier = [place for place, each in enumerate(self._parts) if each[:1] <= part[0]]
        self._parts.insert(earlier[-1] + 1 if earlier else 0, part)

    def _reword(self, places: list[int], old: Value, new: Value, role: str | None) -> None:
        text = new.text
        if self._meaning == "041" and role == "language":
            text = marc_language(new.normal or "") or text
        parts = [self._parts[place] for place in places]
        subdivided = role in ("subject", "type") and self._meaning in _SUBDIVIDED
        repeats = all(self._gives_alone(part, old) for part in parts)
        groups = [[part] for part in parts] if repeats else [parts]
        changed = [
            each
            for some in groups
            for each in reworded(some, old.text, text, subdivided=subdivided)
        ]
        for attempt in (changed, in_one(parts, text)):
            trial = self._with(dict(zip(places, attempt, strict=True)))
            if any(each.text == text for each in self._gives(self._made_of(trial))):
                self._parts = trial
                return
        # The mapping tidies the new text, as it would any other.
        self._parts = self._with(dict(zip(places, changed, strict=True)))

    def _gives_alone(self, part: str, value: Value) -> bool:
        return any(each.text == value.text for each in self._gives(self._made_of([part])))

    def _with(self, changed: dict[int, list[str]]) -> list[str]:
        return [new for at, part in enumerate(self._parts) for new in changed.get(at, [part])]

    def _set(self, codes: str, code: str, text: str | None, *, when: str | None) -> None:
        """Put `text` in place of the subfields with `codes`, if those gave something."""
        if when:
            self._parts = [part for part in self._parts if part[:1] not in codes]
        if text:
            self._parts.append(code + text)

    def _file_under(self, old: Value, new: Value) -> None:
        """The second indicator counts the characters of a leading article."""
        if new.normal and new.text.endswith(new.normal):
            skip = len(normalize("NFD", new.text.removesuffix(new.normal)))
        elif old.normal and not new.text.startswith(old.text.removesuffix(old.normal)):
            skip = 0
        else:
            return
        self._head = self._head[:1] + str(skip if skip < 10 else 0)

    def _made_of(self, parts: Sequence[str]) -> Field:
        return self._tag, SUBFIELD.join([self._head, *parts])


def _twins(one: str, other: str) -> bool:
    return one.rstrip(" .,:;/") == other.rstrip(" .,:;/")
