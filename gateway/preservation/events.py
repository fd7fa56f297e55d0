"""Noting what happens to a record's files, and telling it to those who may know."""

import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from uuid import NAMESPACE_URL, uuid4, uuid5

import msgspec
from msgspec.structs import replace

from gateway.catalogue.base import Catalogue
from gateway.catalogue.editions import files_of, readable_editions
from gateway.model.audience import Access, Audience
from gateway.model.events import Event, Kind
from gateway.store.stored import StoredRecord

_decode = msgspec.json.Decoder(Event).decode


def events_of(catalogue: Catalogue, record_id: str) -> list[Event]:
    """Oldest first, closed ones too. One that cannot be read is left to the audit."""
    events = []
    for body in catalogue.store.events.bodies(record_id):
        with suppress(msgspec.DecodeError):
            events.append(_decode(body))
    return sorted(events, key=lambda each: each.time)


def readable_events(catalogue: Catalogue, stored: StoredRecord, audience: Audience) -> list[Event]:
    """Others than staff get no actor or note, and nothing of files that they may not read."""
    if not (stored.editions_json and stored.shown_to(audience)):
        return []
    events = events_of(catalogue, stored.id)
    if audience.clearance(stored.sets) == Access.PRIVATE:
        return events
    editions = {e.number: files for e, files in readable_editions(catalogue, stored, audience)}
    digests = {each.sha256 for files in editions.values() for each in files}
    shown = []
    for event in events if editions else ():
        assets = tuple(each for each in event.assets if each in digests)
        if (assets or not event.assets) and (not event.edition or event.edition in editions):
            shown.append(replace(event, assets=assets, actor="", note=""))
    return shown


def note(
    catalogue: Catalogue,
    record_id: str,
    kind: Kind,
    *,
    failed: bool = False,
    edition: int = 0,
    assets: Iterable[str] = (),
    text: str = "",
    summary: str = "",
) -> None:
    """Note an event. Those of one `summary` become one, which covers all their assets."""
    name = f"{record_id} {kind} {failed} {edition} {text} {summary}"
    event_id = str(uuid5(NAMESPACE_URL, name) if summary else uuid4())
    with catalogue.store.transaction():
        earlier = (
            [e for e in events_of(catalogue, record_id) if e.id == event_id] if summary else []
        )
        covered = tuple(sorted(set(assets).union(*(each.assets for each in earlier))))
        if not earlier or earlier[0].assets != covered:
            event = Event(event_id, int(time.time()), kind, "fail" if failed else "success")
            event = replace(event, edition=edition, assets=covered, note=text)
            catalogue.store.events.put(record_id, [event])


def note_derivations(
    catalogue: Catalogue, record_id: str, edition: int, outcomes: Mapping[str, bool]
) -> None:
    """`outcomes` says of each asset whether it could be read. An edition gets up to two events."""
    events = (each for each in events_of(catalogue, record_id) if each.kind == "creation")
    known = {(digest, each.outcome == "success") for each in events for digest in each.assets}
    if not (new := set(outcomes.items()) - known):
        return
    with catalogue.store.transaction():
        held = catalogue.store.files.digests(record_id)  # A file may have been erased meanwhile.
        for was_read in (True, False):
            if assets := held & {digest for digest, outcome in new if outcome == was_read}:
                note(
                    catalogue,
                    record_id,
                    "creation",
                    failed=not was_read,
                    edition=edition,
                    assets=assets,
                    text="The files were read for their text and pages.",
                    summary="derivatives",
                )


def note_versions(catalogue: Catalogue, stored: StoredRecord) -> None:
    """Give each version of a record with files its events, whatever made that version."""
    noted = max((each.version for each in events_of(catalogue, stored.id)), default=0)
    if noted >= stored.version:
        return
    earlier = catalogue.store.versions.before(stored.id, stored.version, stored.version - noted)
    before = None
    for row in (*reversed(earlier), stored):
        if row.version > noted and row.editions_json:
            catalogue.store.events.put(stored.id, _events_between(catalogue, before, row))
        before = row


def _events_between(
    catalogue: Catalogue, before: StoredRecord | None, row: StoredRecord
) -> Iterator[Event]:
    def event(kind: Kind, text: str, edition: int = 0, assets: Iterable[str] = ()) -> Event:
        name = f"{row.id} {row.version} {row.modified} {kind} {edition} {text}"
        covered = tuple(sorted(set(assets) - {""}))
        event_id = str(uuid5(NAMESPACE_URL, name))
        return Event(
            event_id, row.modified, kind, "success", edition, covered, row.actor, text, row.version
        )

    old = {each.number: each for each in before.editions} if before else {}
    seen = None
    for edition in (each for each in row.editions if each != old.get(each.number)):
        if seen is None:
            seen = {(f.path, f.sha256) for e in old.values() for f in files_of(catalogue, row, e)}
        files, was = files_of(catalogue, row, edition), old.get(edition.number)
        if new := [each.sha256 for each in files if (each.path, each.sha256) not in seen]:
            yield event("ingestion", "Files were deposited.", edition.number, new)
        if was and (was.state, was.published) != (edition.state, edition.published):
            yield event("modification", f"The edition's state is {edition.state}.", edition.number)
        elif not new:
            differing = set(files).difference(files_of(catalogue, row, was)) if was else ()
            text = "The list of files, or who may read them, changed."
            yield event("modification", text, edition.number, (f.sha256 for f in differing))
    if before and bool(before.deleted) != bool(row.deleted):
        yield event("modification", f"The record was {'deleted' if row.deleted else 'restored'}.")
    elif before and before.editions_json and before.values_json != row.values_json:
        yield event("metadata modification", "The description changed.")
