"""Changing the list of private fields, and bringing stored records into line with it.

Originals are cut as they are sent, so they follow at once. Values, the index and datestamps follow
in a *review*, which any process can carry on with.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import msgspec

from crosswalks import Crosswalk
from crosswalks.formats.marc.serialising import marc21_in
from crosswalks.mapping.syntax import Document
from crosswalks.privacy import Privacy, PrivacyError, cut, mappable
from gateway.catalogue.privacy import privacy_of, public_original, save_privacy
from gateway.catalogue.revisions import corrected, with_values
from gateway.records.corrections import crosswalk_of, mapped_values, with_correction
from gateway.records.query_sets import with_withheld_marked
from gateway.records.sync import catch_up
from gateway.store.stored import StoredRecord
from schemas import GatewayError, clean_text

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["change_private_fields", "review"]

_REVIEW = "privacy-review"
_BATCH = 200
_WORD = re.compile(r"\w+")


class _Review(msgspec.Struct, frozen=True):
    """The records with change numbers in (`after`, `last`] are still to be looked at."""

    earlier: tuple[tuple[str, ...] | None, ...]
    """The lists that they may have been served under. None is format 1, which hid nothing."""
    after: int
    last: int


def change_private_fields(
    gateway: "Gateway", *, add: Iterable[str] = (), remove: Iterable[str] = ()
) -> None:
    """Change the list. Call `review` afterwards, or leave that to `gateway serve`."""
    store, remove = gateway.store, list(remove)
    with store.transaction():
        old = privacy_of(gateway).fields
        if unknown := [each for each in remove if each not in old]:
            raise PrivacyError(
                f"{unknown[0]!r} is not in the list. `gateway private list` shows what is."
            )
        fields = dict.fromkeys((*old, *map(clean_text, add)))
        new = Privacy(tuple(each for each in fields if each not in remove))
        new.check()
        if new.fields != old:
            save_privacy(gateway, new)
            earlier = due.earlier if (due := _due(gateway)) else ()
            _keep(gateway, _Review((*earlier, old), 0, store.changes.state().change))


def review(gateway: "Gateway", should_stop: Callable[[], bool] = lambda: False) -> int:
    """Give a new datestamp to each record whose public form has changed. Returns how many."""
    store, changed = gateway.store, 0
    while not should_stop() and _due(gateway):
        with store.transaction():
            if (due := _due(gateway)) is None:
                break
            rows = [row for row in store.records.after(due.after, _BATCH) if row.change <= due.last]
            revised = [new for row in rows if (new := _reviewed(gateway, row, due))]
            store.changes.publish(revised, None)
            if rows:
                _keep(gateway, msgspec.structs.replace(due, after=rows[-1].change))
            else:
                store.documents.remove(_REVIEW, "")
        changed += len(revised)
    if changed:
        catch_up(gateway)
    return changed


def is_review_due(gateway: "Gateway") -> bool:
    """Whether values from a field that is private now may still be stored."""
    return _due(gateway) is not None


def is_upgrade_unreviewed(gateway: "Gateway") -> bool:
    """Whether values that format 1 made from private fields may still be stored."""
    return (due := _due(gateway)) is not None and None in due.earlier


def without_private_values(gateway: "Gateway", row: StoredRecord) -> StoredRecord:
    """`row`, mapped again if a value of it comes from a field that is private now."""
    if (original := row.original) is None:
        return row
    try:
        crosswalk = crosswalk_of(gateway, row)
        whole = crosswalk.parse(original)
        public = mappable(original, whole, privacy_of(gateway), crosswalk.parse)
    except GatewayError:
        return row
    if public is whole or (said := mapped_values(crosswalk, row)) is None:
        return row
    unguarded = Crosswalk(crosswalk.attributes, crosswalk.mapping, None)
    texts = {value.text for value in said}
    private = {value.text for value in mapped_values(unguarded, row) or ()} - texts
    # An earlier mapping may have read what the present one does not.
    words = _words(whole) - _words(public)
    if not any(
        value.text in private
        or (value.text not in texts and not words.isdisjoint(_WORD.findall(value.text)))
        for value in row.values
    ):
        return row
    correction = {
        key: [each for each in values if each.text not in private]
        for key, values in row.correction.items()
    }
    values = corrected(said, correction)
    return with_values(with_correction(row, correction), values, crosswalk.attributes)


def _reviewed(gateway: "Gateway", row: StoredRecord, due: _Review) -> StoredRecord | None:
    """The row to publish, if its public form is not what it was."""
    is_upgrade = None in due.earlier
    new = with_withheld_marked(gateway, row) if is_upgrade else row
    if original := row.original:
        earlier = [None if each is None else Privacy(each) for each in due.earlier]
        now = cut(original, privacy_of(gateway))
        differs = any(now != (cut(original, each) if each else original) for each in earlier)
        if differs or now is None:
            new = without_private_values(gateway, _with_released_values(gateway, new, earlier))
        if differs or (is_upgrade and _served_a_removed_value(gateway, row)):
            return new
    return None if new == row else new


def _served_a_removed_value(gateway: "Gateway", row: StoredRecord) -> bool:
    """Whether harvesters of format 1 could get what a correction took out.

    Their ``marc21`` lacked it already, if the built-in mapping reads the field that it came from.
    """
    if not (row.correction_json and row.original and marc21_in(row.original)):
        return False
    if public_original(gateway, row) is None:
        return True
    own = mapped_values(crosswalk_of(gateway, row), row) or ()
    built_in = mapped_values(Crosswalk(gateway.attributes), row) or ()
    known = {value[:2] for value in (*built_in, *row.values)}
    return any(value.attribute in row.correction and value[:2] not in known for value in own)


def _with_released_values(
    gateway: "Gateway", row: StoredRecord, earlier: Sequence[Privacy | None]
) -> StoredRecord:
    """`row`, mapped again if a field that was private gives values now."""
    crosswalk = crosswalk_of(gateway, row)
    said = mapped_values(crosswalk, row) or ()
    for each in earlier:
        if each and set(each.fields) - set(privacy_of(gateway).fields):
            before = mapped_values(Crosswalk(crosswalk.attributes, crosswalk.mapping, each), row)
            if set(said) - set(before or ()):
                return with_values(row, corrected(said, row.correction), crosswalk.attributes)
    return row


def _words(document: Document) -> set[str]:
    parts = (part for field in document.fields(None) for part in document.parts(*field))
    return {word for part in parts for word in _WORD.findall(clean_text(part.text))}


def _due(gateway: "Gateway") -> _Review | None:
    stored = gateway.store.documents.get(_REVIEW)
    return msgspec.json.decode(stored, type=_Review) if stored else None


def _keep(gateway: "Gateway", due: _Review) -> None:
    gateway.store.documents.put(_REVIEW, "", msgspec.json.encode(due).decode())
