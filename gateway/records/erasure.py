"""Erasing records: removing all that the home holds of them, for good.

What stays is a tombstone with the record's id, source and sets. It tells harvesters to drop the
record, and keeps it from being taken in again. If an erasure is cut short, repeating it finishes
the work.
"""

import secrets
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gateway.catalogue.identifiers import one_record
from gateway.model.sets import source_set
from gateway.records.asset_removal import forget_files, remove_erased
from gateway.records.erased_files import forget_erased
from gateway.records.sync import catch_up
from gateway.records.traces import Traces, blank_logs
from gateway.relations.directory import Directory
from gateway.store import Store
from gateway.store.quarantine import Quarantined
from gateway.store.sources import SourceError
from gateway.store.stored import Author

if TYPE_CHECKING:
    from gateway.application import Gateway

__all__ = ["Erasure", "erase_records", "erase_source"]

_LATEST = "erasure"
"""The document that names the latest erasure, and the index's file that says it has followed."""
_BATCH = 500


@dataclass(frozen=True, slots=True)
class Erasure:
    """What an erasure did."""

    erased: int
    """How many records, not counting those that were erased already."""
    warnings: Sequence[str] = ()
    """Where a trace may be left, and what to do about it."""


def erase_records(gateway: "Gateway", names: Iterable[str], actor: str = "") -> Erasure:
    """Erase records, live or deleted. If any name is wrong, none is erased."""
    store = gateway.store
    found = {row.id: row.source for row in (one_record(gateway, name) for name in names)}
    traces = Traces(version for each in found for version in store.records.history(each))
    # First, since afterwards nothing is left to recognise the records by.
    blank_logs(store, traces)
    for source in set(found.values()):
        _discard_quarantined(store, source, traces.held_by)
    ids = list(found)
    erased = sum(
        _erase(gateway, ids[start : start + _BATCH], actor) for start in range(0, len(ids), _BATCH)
    )
    return Erasure(erased, clear_copies(gateway))


def erase_source(
    gateway: "Gateway", name: str, actor: str = "", on_progress: Callable[[int], object] = int
) -> Erasure:
    """Erase every record that a source has or had. The source stays, even if it was removed."""
    store, erased = gateway.store, 0
    if store.sources.find(name, removed=True) is None:
        raise SourceError(f"There is no source {name!r}. `gateway source list` names them.")
    blank_logs(store, Traces(store.erasing.made_by_hand(name)), whole_source=name)
    _discard_quarantined(store, name, bool)
    for rows in store.records.batches(spec=source_set(name), original=False):
        erased += _erase(gateway, [row.id for row in rows if not row.erased], actor)
        on_progress(erased)
    return Erasure(erased, clear_copies(gateway))


def purge_index(gateway: "Gateway") -> None:
    """Rebuild this machine's index and graph, unless that was done since the latest erasure.

    An index only marks a record as deleted, and keeps its terms until its segment is merged.
    """
    latest, noted = gateway.store.documents.get(_LATEST), gateway.home / "index" / _LATEST
    if latest and not (noted.exists() and noted.read_bytes() == latest.encode()):
        Directory(gateway.home).discard()
        gateway.index.rebuild()
        noted.write_bytes(latest.encode())


def _erase(gateway: "Gateway", ids: Sequence[str], actor: str) -> int:
    """One transaction. Whatever else the store keeps by a record's id is removed here."""
    store = gateway.store
    with store.transaction():
        rows = [row for row in store.records.many(ids).values() if not row.erased]
        store.erasing.retire_dictionaries(rows)
        store.changes.publish([row.erasure() for row in sorted(rows)], Author(actor, "erased"))
        store.erasing.drop_past(ids)
        for row in rows:
            if row.editions_json:
                forget_files(gateway, row.id)
                forget_erased(store, row.id)
        if rows:
            note_erasure(gateway)
    return len(rows)


def note_erasure(gateway: "Gateway") -> None:
    """Have every machine purge its index."""
    gateway.store.documents.put(_LATEST, "", secrets.token_hex(8))


def _discard_quarantined(store: Store, source: str, chosen: Callable[[Quarantined], bool]) -> None:
    after = 0
    while entries := store.quarantine.entries(source=source, after=after):
        after = entries[-1].id
        store.quarantine.discard([entry.id for entry in entries if chosen(entry)])


def clear_copies(gateway: "Gateway") -> list[str]:
    """Remove the copies that lie outside the records' own rows. Gives warnings."""
    warnings = _remove_uploads(gateway.store) + remove_erased(gateway)
    if not gateway.store.erasing.drop_retired_dictionaries():
        warnings.append(
            "A dictionary that may hold pieces of the records is kept, because a damaged record is "
            "packed with it. Run `gateway verify`."
        )
    purge_index(gateway)
    catch_up(gateway)
    if not gateway.store.erasing.purge():
        warnings.append(
            "A long reading of the store, such as an export or a backup, kept its log from being "
            "emptied. Erase again when that has ended."
        )
    return warnings


def _remove_uploads(store: Store) -> list[str]:
    """Any upload may hold the records, packed or in another encoding, so all of them go."""
    needed = {job.arguments.get("upload"): job.id for job in store.jobs.open()}
    warnings = []
    for upload_id in store.uploads.older_than(int(time.time()) + 1):
        if upload_id in needed:
            warnings.append(
                f"Job {needed[upload_id]} still needs an uploaded file, which may hold the "
                "records. Erase again when it has ended."
            )
        elif store.uploads.find(upload_id):
            store.uploads.remove(upload_id)
    return warnings
