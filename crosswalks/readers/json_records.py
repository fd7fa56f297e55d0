"""Finding the records in JSON: one after another, in an array, or inside a wrapper."""

import json
from collections.abc import Iterator
from typing import Any, BinaryIO

from crosswalks.readers.base import MAX_RECORD_BYTES, ReadError, Reading
from crosswalks.readers.decoding import open_text
from crosswalks.readers.json_scanner import JsonScanner, Scanned
from schemas import Item, Original

_DEEPEST_WRAPPER = 4
_LISTS = frozenset(
    (
        *("records", "items", "results", "docs", "documents", "hits", "data", "entries", "rows"),
        *("works", "objects", "resources", "value", "content", "list", "record", "result"),
    )
)
_SINGLES = ("message", "data", "record", "result", "item", "response")
_PAYLOADS = ("_source", "metadata", "fields", "bibjson")
_TITLES = ("title", "titles", "tytuł", "tytul", "titel", "titre", "titulo", "título")
_KEYS = ("id", "doi", "identifier", "isbn")
# Lists of things that have titles, and yet belong to one record.
_OWN_LISTS = ("titles", "reference", "references", "relatedItems", "files", "links", "attributes")


def json_items(stream: BinaryIO, reading: Reading, original_format: str) -> Iterator[Item]:
    """An item for each record, on as many lines as it likes."""
    told = False
    for scanned, is_alone in _values(JsonScanner(open_text(stream, reading), reading)):
        position = f"{reading.name}, line {scanned.line}"
        value = scanned.value
        found = _unwrapped(value, is_alone) if isinstance(value, dict) else {}
        if not found:
            yield _item(scanned, position, original_format)
            continue
        if not told:
            told = True
            places = ", ".join(f"{path or '/'!r:.60}" for path in list(found)[:5])
            reading.notify(f"{position}: the records are under {places}; the rest is not read.")
        for path, records in found.items():
            for number, record in enumerate(records, 1):
                inner = Scanned(record, "", scanned.line)
                yield _item(inner, f"{position}, {path or 'record'} {number}", original_format)


def _values(scanner: JsonScanner) -> Iterator[tuple[Scanned, bool]]:
    """Each value, and whether it is all that the file holds."""
    is_first = True
    while first := scanner.peek():
        if first == "[":
            scanner.skip(1)
            yield from ((each, False) for each in scanner.elements())
        else:
            scanned = scanner.value()
            yield scanned, is_first and not scanner.peek()
        is_first = False


def _item(scanned: Scanned, position: str, original_format: str) -> Item:
    value, text, _, problem = scanned
    lifted = _lifted(value) if isinstance(value, dict) else value
    if not problem and (not text or "\n" in text or lifted is not value):
        try:
            text = json.dumps(lifted, ensure_ascii=False, separators=(",", ":"))
        except RecursionError:
            raise ReadError(f"{position}: the JSON is nested too deeply to be read.") from None
    if len(text) > MAX_RECORD_BYTES:
        problem = problem or f"The object is larger than the limit of {MAX_RECORD_BYTES >> 20} MB."
    elif not problem and not isinstance(value, dict):
        problem = "This is not a JSON object. Remove it and import the file again."
    data = text[:MAX_RECORD_BYTES].encode(errors="replace")
    is_unread = problem and original_format == "jsonl"
    original = Original("table-unread" if is_unread else original_format, data)
    return Item(original, position, problem=problem)


def _has_title(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    names = (key.lower().replace(":", ".").replace("_", ".").split(".") for key in value)
    return any(name[-1] in _TITLES or name[0] == "title" for name in names)


def _is_record(value: Any) -> bool:
    return isinstance(value, dict) and (
        _has_title(value) or any(_has_title(value.get(key)) for key in (*_PAYLOADS, "attributes"))
    )


def _lifted(record: dict[str, Any]) -> dict[str, Any]:
    """A search engine's hit keeps the description one level down, beside its id and score."""
    key = next((key for key in _PAYLOADS if _has_title(record.get(key))), None)
    if key is None or (_has_title(record) and record.get("title") != record[key].get("title")):
        return record
    return {**record[key], **{name: each for name, each in record.items() if name != key}}


def _unwrapped(value: dict[str, Any], is_alone: bool) -> dict[str, list[Any]]:
    """The records in a wrapper, by their path. Nothing if `value` is a record itself."""
    is_keyed = any(key.lower() in _KEYS for key in value)
    if not _is_record(value):
        if isinstance(value.get("attributes"), dict) or (is_keyed and not is_alone):
            return {}
        return _lists(value, "", 1, is_named=any(key.lower() == "name" for key in value))
    if is_keyed or not is_alone:
        return {}
    # A feed has a title of its own.
    return {k: v for k, v in value.items() if k.lower() in _LISTS and _are_records(v)}


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and 0 < len(value) <= 2 * sum(map(_is_record, value))


def _lists(
    wrapper: dict[str, Any], path: str, depth: int, *, is_named: bool = False
) -> dict[str, list[Any]]:
    """What has a name may be a record, and is only a wrapper if it lists things with titles."""
    members = list(wrapper.values())
    if len(members) > 1 and all(map(_is_record, members)) and (path or _are_ids(wrapper)):
        return {path.rstrip("/"): [{"id": key} | each for key, each in wrapper.items()]}
    found: dict[str, list[Any]] = {}
    untitled: dict[str, list[Any]] = {}
    for key, value in wrapper.items():
        if _are_records(value) and key not in _OWN_LISTS:
            found[path + key] = value
        elif isinstance(value, list) and key.lower() in _LISTS:
            if all(isinstance(each, dict) for each in value):
                untitled[path + key] = value
        elif _is_record(value):
            if key.lower() in _SINGLES or len(wrapper) == 1:
                found[path + key] = [value]
        elif isinstance(value, dict) and depth < _DEEPEST_WRAPPER:
            found |= _lists(value, f"{path}{key}/", depth + 1)
    return found if found or is_named else untitled


def _are_ids(wrapper: dict[str, Any]) -> bool:
    return any(character.isdigit() for key in wrapper for character in key)
