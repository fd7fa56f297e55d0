"""A decoded MARC record, whichever serialisation it came in."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from crosswalks.mapping.syntax import RecordError

FIELD_END = "\x1e"
SUBFIELD = "\x1f"

Field = tuple[str, str]
"""A tag and its content, spelt as in ISO 2709: indicators, then each subfield after `SUBFIELD`.

Most fields of a record are never looked into, so they are not taken apart until a rule asks.
"""

_NOT_BIBLIOGRAPHIC = {
    **dict.fromkeys("uvxy", "holdings"),
    "z": "authority",
    "w": "classification",
    "q": "community information",
}
_UNIMARC_CODED_DATA = re.compile(r"..\x1fa[\d #|-]{8}[a-z|][^\x1f]{12}")


class MarcError(RecordError):
    """A record is damaged beyond repair."""


class MarcRecord(NamedTuple):
    """A leader of 24 characters, and the tags and contents of the fields in their order."""

    leader: str
    tags: Sequence[str]
    contents: Sequence[str]
    repairs: tuple[str, ...] = ()

    def fields(self) -> Iterator[Field]:
        return zip(self.tags, self.contents, strict=True)

    def first(self, tag: str) -> str:
        """The content of the first field with `tag`; empty if there is none."""
        return self.contents[self.tags.index(tag)] if tag in self.tags else ""

    @property
    def identifier(self) -> str | None:
        return self.first("001").strip() or None

    @property
    def flavour(self) -> Literal["marc21", "unimarc"]:
        """Told by the fields: namespaces and leaders say MARC 21 of much that is UNIMARC."""
        tags = self.tags
        if "245" in tags and "200" not in tags:
            return "marc21"
        if _UNIMARC_CODED_DATA.match(self.first("100")):
            return "unimarc"
        return "unimarc" if "200" in tags and "245" not in tags else "marc21"

    @property
    def deleted(self) -> bool:
        # Aleph leaves the leader alone and adds a field.
        return self.leader[5] == "d" or "DEL" in self.tags

    @property
    def other_kind(self) -> str | None:
        """What the record is if it is not bibliographic, such as ``holdings``."""
        kind = _NOT_BIBLIOGRAPHIC.get(self.leader[6])
        if kind and self.leader[6] in "xy" and self.flavour == "unimarc":
            return "authority"
        return kind


def leading_controls(body: str, odd_start: re.Pattern[str]) -> int:
    """How many fields of a joined `body` come before the first with subfields, in one scan.

    Zero if there are none, or if `odd_start` finds fault with the start of any later field.
    """
    end = body.rfind(FIELD_END, 0, body.find(SUBFIELD) + 1)
    if end < 0 or odd_start.search(body, end):
        return 0
    return body.count(FIELD_END, 0, end) + 1


def subfields(content: str) -> list[tuple[str, str]]:
    """The code and text of each subfield of a data field."""
    return [(part[:1], part[1:]) for part in content.split(SUBFIELD)[1:]]


def subfield(content: str, code: str) -> str:
    """The text of the first subfield with `code`; empty if there is none."""
    return content.partition(SUBFIELD + code)[2].partition(SUBFIELD)[0]


def linked_tag(content: str) -> str | None:
    """The tag of the field that an 880 gives in another script, if it says."""
    tag = subfield(content, "6").strip(" \u200e\u200f")[:3]
    return tag if len(tag) == 3 and tag.isdigit() and tag >= "010" and tag != "880" else None


def data_field(tag: str, indicators: str, *pairs: tuple[str, str | None]) -> Field:
    """A field of those subfields that have a text."""
    return tag, indicators + "".join([SUBFIELD + code + text for code, text in pairs if text])
