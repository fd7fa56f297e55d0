"""`StoredRecord`: one row of the table of records."""

from collections.abc import Iterable
from hashlib import sha256
from typing import NamedTuple, Self

import msgspec

from gateway.model.audience import Audience, Visibility
from gateway.model.editions import Edition, decode_editions
from gateway.model.set_marks import marked_set
from gateway.model.sets import with_ancestors
from schemas import Original, Record, Value

_ID_LENGTH = 20
_ERASED = 2
decode_values = msgspec.json.Decoder(tuple[Value, ...]).decode
_decode_correction = msgspec.json.Decoder(dict[str, tuple[Value, ...]]).decode


def unpack_original(original_format: str, encoding: str, data: bytes) -> Original | None:
    return Original(original_format, data, encoding or None) if data else None


def unpack_record(
    values_json: bytes, identifier: str, original: Original | None, correction_json: str
) -> Record:
    edited = frozenset(_decode_correction(correction_json) if correction_json else ())
    return Record(decode_values(values_json) if values_json else (), identifier, original, edited)


def public_id(source: str, identifier: str) -> str:
    """The id in links and OAI identifiers. It depends on the key alone, and never changes."""
    return sha256(f"{source}\0{identifier}".encode()).hexdigest()[:_ID_LENGTH]


class Origin(NamedTuple):
    """Where a record that came in an OAI-PMH envelope was served, for its provenance."""

    base_url: str | None
    datestamp: str | None
    namespace: str | None
    harvested: int
    provenance: str | None
    """The ``originDescription`` that came with it, as XML."""


decode_origin = msgspec.json.Decoder(Origin).decode


class Author(NamedTuple):
    """Who makes a version, and why."""

    actor: str
    reason: str
    run: int = 0


class Indexed(NamedTuple):
    """The fields of a `StoredRecord` that the search index is made from."""

    change: int
    id: str
    source: str
    identifier: str
    datestamp: int
    deleted: int
    visibility: int
    set_list: str
    created: int
    version: int
    values_json: bytes


class StoredRecord(NamedTuple):
    """One row, column for column. Encoded columns are decoded by properties, only when asked.

    What is absent is empty or zero rather than NULL. Times are seconds since 1970.
    """

    change: int
    """Zero until the record is first published."""
    id: str
    source: str
    identifier: str
    datestamp: int = 0
    deleted: int = 0
    """1 for a tombstone, and 2 for one that is `erased`."""
    visibility: int = 0
    """A `Visibility`: the stricter of the record's own and its source's."""
    own_visibility: int = 0
    set_list: str = ""
    origin_json: str = ""
    created: int = 0
    version: int = 0
    modified: int = 0
    """When this version was made. The datestamp also moves for changes that make no version."""
    run: int = 0
    actor: str = ""
    reason: str = ""
    mapping: str = ""
    """The library's own mapping that was chosen for the record, if any."""
    repair_list: str = ""
    checksum: str = ""
    """SHA-256 of the original."""
    correction_json: str = ""
    original_format: str = ""
    original_encoding: str = ""
    openaire: int = 0
    """A bit for each of `FORMAT_SETS` that it ever met. In one that it fails, it is a tombstone."""
    editions_json: str = ""
    oai_dc: bytes = b""
    values_json: bytes = b""
    original_data: bytes = b""

    @property
    def sets(self) -> tuple[str, ...]:
        """The sets that the record is directly in."""
        return tuple(spec for spec in self.set_list.split() if spec[0] != "~")

    @property
    def marks(self) -> tuple[str, ...]:
        """See `gateway.model.set_marks`."""
        return tuple(spec for spec in self.set_list.split() if spec[0] == "~")

    @property
    def repairs(self) -> tuple[str, ...]:
        return tuple(self.repair_list.splitlines())

    @property
    def origin(self) -> Origin | None:
        return decode_origin(self.origin_json) if self.origin_json else None

    @property
    def values(self) -> tuple[Value, ...]:
        return decode_values(self.values_json) if self.values_json else ()

    @property
    def correction(self) -> dict[str, tuple[Value, ...]]:
        """Values set by hand, by attribute id. They replace what the mapping gives there."""
        return _decode_correction(self.correction_json) if self.correction_json else {}

    @property
    def editions(self) -> tuple[Edition, ...]:
        """Oldest first, drafts and withdrawn ones too."""
        return decode_editions(self.editions_json) if self.editions_json else ()

    @property
    def original(self) -> Original | None:
        """None if there is none, or it was not loaded."""
        return unpack_original(self.original_format, self.original_encoding, self.original_data)

    @property
    def record(self) -> Record:
        return unpack_record(self.values_json, self.identifier, self.original, self.correction_json)

    @property
    def erased(self) -> bool:
        """Whether this is a tombstone for good, which nothing may bring back."""
        return self.deleted == _ERASED

    def shown_to(self, audience: Audience) -> bool:
        """Whether the record is live, and `audience` may see it."""
        hidden = self.visibility >= Visibility.HIDDEN and not audience.sees_hidden
        return not self.deleted and not hidden and audience.admits(self.sets)

    def in_sets(self, sets: Iterable[str]) -> Self:
        specs = set(sets)
        if "~" in self.set_list:
            listed = with_ancestors(tuple(specs))
            specs.update(mark for mark in self.marks if marked_set(mark) in listed)
        return self._replace(set_list=" ".join(sorted(specs)))

    def erasure(self) -> Self:
        """The record erased. Even its identifier goes, which may be somebody's name."""
        return self.tombstone()._replace(
            deleted=_ERASED,
            identifier="",
            origin_json="",
            mapping="",
            correction_json="",
            editions_json="",
        )

    def tombstone(self) -> Self:
        """The record deleted. It keeps its sets, correction and editions, in case it comes back."""
        return self._replace(
            deleted=self.deleted or 1,
            repair_list="",
            checksum="",
            original_format="",
            original_encoding="",
            oai_dc=b"",
            values_json=b"",
            original_data=b"",
        )
