"""`Record`, `Value` and `Original`: a record's ordered values and its source bytes.

These are named tuples because millions are built, compared and sent between processes.
"""

from typing import NamedTuple

DETAILS = {
    "edition": "Edition",
    "place": "Place of publication",
    "volume": "Volume",
    "issue": "Issue",
    "pages": "Pages",
    "degree": "Degree",
    "holding": "Holding",
}
"""Facts that Dublin Core has no term for, with their English labels.

Each is a value in the ``description`` role with one of these qualifiers. Formats that have a
place for them (MARC, MODS, RIS) use it; plain Dublin Core writes "Label: text".
"""


class Value(NamedTuple):
    """One statement about a resource."""

    attribute: str
    """The `Attribute.id` that the value is filed under."""
    text: str
    """The text as given: NFC, legal in XML, never empty."""
    lang: str | None = None
    """The language of the text, as a tag fit for ``xml:lang``."""
    scheme: str | None = None
    """The encoding scheme or vocabulary: ``LCSH``, ``ISBN``, ``DOI``, ``URI``, ..."""
    uri: str | None = None
    """The authority that the text names."""
    normal: str | None = None
    """The form for comparing and sorting, where a normaliser found one.

    A date gives ``1850`` or ``1914/1918``, a language its ISO 639 code, a type its DCMI term, a
    standard number its canonical spelling, and a title its text without non-filing characters.
    """
    qualifier: str | None = None
    """A shade of meaning within the attribute: a relator term, ``series``, or one of `DETAILS`."""
    kind: str | None = None
    """What the text stands for, in the words of `schemas.kinds`; one word for each of its parts.

    A name is a ``person`` or a ``body``, a heading ``topic place time``, a type a ``book``, a link
    a ``thumbnail``. Read it through `crosswalks.meaning`, which also copes where there is none.
    """


class Original(NamedTuple):
    """One record as its source gave it, complete enough to be mapped again by itself."""

    format: str
    """The syntax of `data`, such as ``iso2709`` or ``xml``."""
    data: bytes
    encoding: str | None = None
    """The encoding that the user or the rest of the file decided on, if `data` cannot tell."""


class Record(NamedTuple):
    """A description of one resource."""

    values: tuple[Value, ...]
    identifier: str | None = None
    """The source's own identifier."""
    original: Original | None = None
    edited: frozenset[str] = frozenset()
    """Attributes whose values were corrected by hand, and so overrule the original."""

    @property
    def links(self) -> tuple[Value, ...]:
        """Those of its values that are its ARK or lead to its files. See `LinkedRecord`."""
        return ()


class LinkedRecord(Record):
    """A record on its way out, with an ARK or links to files, which its original does not have.

    They are not a field of `Record`, since programs unpack that.
    """

    links: tuple[Value, ...] = ()
