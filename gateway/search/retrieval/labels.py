"""Showing the index's folded keys as text.

The index holds no display text. A key's label is read from a record that the store shows to the
audience now, so not even a stale index can name a value that only hidden records have.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from gateway.search.index.schema import LOCAL
from gateway.search.index.view import View
from gateway.search.text.folding import abridge, fold_all, key_of, to_key
from gateway.search.text.titles import without_any_article
from gateway.store.stored import StoredRecord


class Entry(NamedTuple):
    """One key of one dictionary."""

    key: str
    field: str
    code: str
    role: str


def labels(view: View, entries: Iterable[Entry]) -> dict[Entry, str]:
    """The spelling of each entry in the first record to have it. Unseen entries are left out."""
    memory, state = view.snapshot.samples, (view.scope, view.change, view.attributes)
    # A label is kept only until the store next changes, which may hide the record that it is from.
    known = {entry: memory.get((state, entry)) for entry in entries}
    for entry, label in _read(view, [entry for entry in known if not known[entry]]).items():
        memory.keep((state, entry), label)
        known[entry] = label
    return {entry: label for entry, label in known.items() if label}


def _read(view: View, entries: Iterable[Entry]) -> dict[Entry, str]:
    samples = {entry: view.sample(entry.field, entry.code + entry.key)[1] for entry in entries}
    found: dict[Entry, str] = {}
    # Nearly always the first sample will do, so the others are fetched only when it does not.
    for turn in range(3):
        waiting = {e: ids[turn] for e, ids in samples.items() if e not in found and ids[turn:]}
        rows = view.rows(waiting.values())
        for entry, record_id in waiting.items():
            if record_id in rows and (label := _spelling(view, rows[record_id], entry)):
                found[entry] = label
    return found


def _spelling(view: View, row: StoredRecord, entry: Entry) -> str | None:
    roles = view.attributes.roles
    values = [each for each in row.values if roles.get(each.attribute, LOCAL) == entry.role]
    if entry.field in ("type", "language"):
        texts: Sequence[str] = [value.normal or value.text for value in values]
    else:
        texts = [value.text for value in values]
    for value, text, folded in zip(values, texts, fold_all(texts), strict=True):
        if entry.key in (key := to_key(folded), abridge(key)):
            return text
        if entry.role in ("title", "alternative"):
            filed = key_of(value.normal) if value.normal else to_key(without_any_article(folded))
            if filed == entry.key:
                return text
    return None
