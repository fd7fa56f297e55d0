"""Checking one stored record for damage."""

from collections.abc import Iterator
from hashlib import sha256
from itertools import chain

from msgspec import DecodeError

from gateway.operations.findings import Finding
from gateway.store.checksums import Checksums
from gateway.store.integrity import Unpackable
from gateway.store.stored import StoredRecord, public_id
from schemas.xml_repair import XmlError, parse_strict

RESTORE = "Restore the latest backup into a new home, then import and harvest what came since."

_AFRESH = "Import its file again, or run `gateway harvest --full` on its source."
_REMAP = "Run `gateway remap` on its source, which derives this again from the original."
_HISTORY = "Only the history is affected. A backup from before the damage has this version."
_UNREADABLE = (ValueError, TypeError, AttributeError, RecursionError, DecodeError, XmlError)


def examine(row: StoredRecord, stored: Checksums | None, *, current: bool) -> Finding | None:
    """The first fault of a record, or of an earlier version if it is not `current`."""
    for problem, advice in chain(_faults(row), _changes(row, stored, current)):
        return _finding(row, problem, advice, current)
    return None


def unpacking_fault(row: Unpackable, *, current: bool) -> Finding:
    problem = "cannot be unpacked: its bytes are damaged, or their dictionary is damaged or missing"
    return _finding(row, problem, RESTORE, current)


def _finding(row: StoredRecord | Unpackable, problem: str, advice: str, current: bool) -> Finding:
    name = f"{row.id} ({row.identifier} in {row.source})"
    if current:
        return Finding("record", str(row.id), f"The record {name} {problem}.", advice)
    return Finding("version", str(row.id), f"Version {row.version} of {name} {problem}.", _HISTORY)


def _faults(row: StoredRecord) -> Iterator[tuple[str, str]]:
    original = row.original_data
    if row.checksum and not original:
        yield "has lost its original", _AFRESH
    if original and not (isinstance(original, bytes) and _digest(original) == row.checksum):
        yield "has an original that differs from its SHA-256", _AFRESH
    if not row.erased and row.id != public_id(row.source, row.identifier):
        yield "has an id that does not follow from its key", RESTORE
    for part, name, advice in (
        ("values", "values", _REMAP if original else RESTORE),
        ("origin", "a provenance", RESTORE),
        ("correction", "a correction", RESTORE),
    ):
        try:
            getattr(row, part)
        except _UNREADABLE:
            yield f"has {name} that cannot be decoded", advice
    try:
        if row.oai_dc:
            parse_strict(row.oai_dc)
    except _UNREADABLE:
        yield "has an oai_dc form that is not well-formed", _REMAP if original else RESTORE


def _changes(
    row: StoredRecord, stored: Checksums | None, current: bool
) -> Iterator[tuple[str, str]]:
    """A row that was replaced since it was read has no checksums any more."""
    if stored is None:
        return
    advice = _REMAP if row.original_data and not row.correction_json else RESTORE
    try:
        found = Checksums.of(row)
    except TypeError:
        yield "has values that are not stored as they were written", advice
        return
    if found.content != stored.content:
        yield "has values or a provenance that differ from their checksum", advice
    if current and found.oai_dc != stored.oai_dc:
        yield "has an oai_dc form that differs from its checksum", advice


def _digest(data: bytes) -> str:
    return sha256(data).hexdigest()
