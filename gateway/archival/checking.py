"""Checking what a package says of its record. Anybody can write one that looks like ours."""

import re

from gateway.archival.model import ArchivalError, EditionEntry, RecordDocument, RecordEntry
from gateway.model.editions import File
from gateway.model.set_marks import CLOSED, HIDDEN
from gateway.model.sets import LONGEST_SPEC, source_set, within
from gateway.records.new_files import clean_path
from gateway.store.sources import check_source_name
from gateway.store.stored import public_id
from schemas import Value
from schemas.text import is_web_link, legal_xml

_SPEC = re.compile(r"[\w\-.!~*'():/]+", re.ASCII)
_DIGEST = re.compile(r"[0-9a-f]{64}")
_MEDIA_TYPE = re.compile(r"[\w.+-]+/[\w.+-]+", re.ASCII)
_LAST_PAGE, _LAST_TIME = 1_000_000, 253_402_300_799


def check_document(document: RecordDocument) -> None:
    """Raise a `GatewayError` unless the gateway could have stored this record by itself."""
    entry, library = document.record, document.library
    # An erased record has no identifier left from which its id could follow.
    is_keyed = entry.state == "erased" or entry.id == public_id(entry.source, entry.identifier)
    _require(is_keyed, "an id that does not follow from its source and identifier")
    _require([each.name for each in library.sources] == [entry.source], "a source not its own")
    check_source_name(entry.source)
    collections = {each.spec for each in library.collections}
    for spec in entry.sets:
        is_own = within(spec, source_set(entry.source)) or spec in collections
        is_mark = spec.startswith((f"{HIDDEN}/", f"{CLOSED}/"))
        is_spec = bool(_SPEC.fullmatch(spec)) and len(spec) <= LONGEST_SPEC + len(HIDDEN) + 1
        _require(is_spec and (is_own or is_mark), f"the set {spec!r:.80}, which is not its own")
    _require(any(within(s, source_set(entry.source)) for s in entry.sets), "no set of its source")
    for spec in (*library.restricted, *collections):
        _require(any(within(each, spec) for each in entry.sets), f"nothing to do with {spec!r:.80}")
    _require(all(map(_is_text, all_values(entry))), "a value that is empty, or illegal in XML")
    if entry.state != "live":
        _require(not (entry.values or entry.original), "a description, though it is deleted")
    if entry.state == "erased":
        _require(not (entry.identifier or entry.correction or entry.editions), "what was erased")
    numbers = [each.number for each in entry.editions]
    _require(len(set(numbers)) == len(numbers), "two editions of one number")
    for edition in entry.editions:
        _check_edition(edition, entry)


def all_values(entry: RecordEntry) -> list[Value]:
    return [*entry.values, *(each for values in entry.correction.values() for each in values)]


def _is_text(value: Value) -> bool:
    return bool(value.text) and all(legal_xml(part) == part for part in value if part)


def _check_edition(edition: EditionEntry, entry: RecordEntry) -> None:
    paths = {each.path for each in edition.files}
    _require(len(paths) == len(edition.files), "two files of one path")
    _require(edition.main is None or edition.main in paths, "a main file that it does not list")
    for file in edition.files:
        _require(_is_sound(file, entry), f"a faulty entry for the file {file.path!r:.80}")


def _is_sound(file: File, entry: RecordEntry) -> bool:
    if file.url:
        is_placed = is_web_link(file.url) and legal_xml(file.url) == file.url and not file.sha256
    else:
        is_placed = bool(_DIGEST.fullmatch(file.sha256)) and file.sha256 in entry.assets
    return (
        is_placed
        and clean_path(file.path) == file.path
        and bool(_MEDIA_TYPE.fullmatch(file.media_type))
        and legal_xml(file.label + file.pronom) == file.label + file.pronom
        and 0 <= file.size < 2**63
        and 0 <= file.page <= _LAST_PAGE
        and 0 <= file.embargo <= _LAST_TIME
    )


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise ArchivalError(f"The record has {fault}. No export writes that, so it is refused.")
